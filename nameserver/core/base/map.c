#include "nameserver/core/base/map.h"

#include <stdlib.h>

static size_t bucket_of(const struct map *map, const struct term *term)
{
    return term_hash(term, &map->seed) & (map->bucket_count - 1);
}

static void push(struct map *map, struct map_node *node)
{
    struct map_node **bucket = &map->buckets[bucket_of(map, &node->term)];

    node->next = *bucket;
    *bucket = node;
}

static void grow(struct map *map)
{
    struct map_node **old = map->buckets;
    const size_t old_count = map->bucket_count;
    struct map_node **buckets = calloc(2 * old_count, sizeof(struct map_node *));

    if (!buckets)
        return;
    map->buckets = buckets;
    map->bucket_count = 2 * old_count;
    for (size_t i = 0; i < old_count; i++) {
        for (struct map_node *node = old[i], *next; node; node = next) {
            next = node->next;
            push(map, node);
        }
    }
    if (old != &map->only_bucket)
        free(old);
}

void map_init(struct map *map, const struct hash_seed *seed)
{
    *map = (struct map){.seed = *seed, .buckets = &map->only_bucket, .bucket_count = 1};
}

void map_release(struct map *map)
{
    if (map->buckets != &map->only_bucket)
        free(map->buckets);
}

void map_insert(struct map *map, struct map_node *node)
{
    if (++map->count > map->bucket_count)
        grow(map);
    push(map, node);
}

void map_remove(struct map *map, struct map_node *node)
{
    struct map_node **link = &map->buckets[bucket_of(map, &node->term)];

    while (*link != node)
        link = &(*link)->next;
    *link = node->next;
    map->count--;
}

static struct map_node *scan(struct map_node *node, const struct term *term)
{
    while (node && !term_equal(&node->term, term))
        node = node->next;
    return node;
}

struct map_node *map_find(const struct map *map, const struct term *term)
{
    return scan(map->buckets[bucket_of(map, term)], term);
}

struct map_node *map_find_next(const struct map_node *node)
{
    return scan(node->next, &node->term);
}

struct map_node *map_walk(const struct map *map, const struct map_node *node)
{
    if (node && node->next)
        return node->next;
    for (size_t i = node ? bucket_of(map, &node->term) + 1 : 0; i < map->bucket_count; i++)
        if (map->buckets[i])
            return map->buckets[i];
    return NULL;
}
