#include "nameserver/core/keymap.h"

#include <stdlib.h>

static size_t bucket_of(const struct keymap *map, const struct key *key)
{
    return key_hash(key, &map->seed) & (map->bucket_count - 1);
}

static void push(struct keymap *map, struct keymap_node *node)
{
    struct keymap_node **bucket = &map->buckets[bucket_of(map, &node->key)];

    node->next = *bucket;
    *bucket = node;
}

static void grow(struct keymap *map)
{
    struct keymap_node **old = map->buckets;
    const size_t old_count = map->bucket_count;
    struct keymap_node **buckets = calloc(2 * old_count, sizeof(struct keymap_node *));

    if (!buckets)
        return;
    map->buckets = buckets;
    map->bucket_count = 2 * old_count;
    for (size_t i = 0; i < old_count; i++) {
        for (struct keymap_node *node = old[i], *next; node; node = next) {
            next = node->next;
            push(map, node);
        }
    }
    if (old != &map->only_bucket)
        free(old);
}

void keymap_init(struct keymap *map, const struct key_seed *seed)
{
    *map = (struct keymap){.seed = *seed, .buckets = &map->only_bucket, .bucket_count = 1};
}

void keymap_release(struct keymap *map)
{
    if (map->buckets != &map->only_bucket)
        free(map->buckets);
}

void keymap_insert(struct keymap *map, struct keymap_node *node)
{
    if (++map->count > map->bucket_count)
        grow(map);
    push(map, node);
}

void keymap_remove(struct keymap *map, struct keymap_node *node)
{
    struct keymap_node **link = &map->buckets[bucket_of(map, &node->key)];

    while (*link != node)
        link = &(*link)->next;
    *link = node->next;
    map->count--;
}

static struct keymap_node *scan(struct keymap_node *node, const struct key *key)
{
    while (node && !key_equal(&node->key, key))
        node = node->next;
    return node;
}

struct keymap_node *keymap_find(const struct keymap *map, const struct key *key)
{
    return scan(map->buckets[bucket_of(map, key)], key);
}

struct keymap_node *keymap_find_next(const struct keymap_node *node)
{
    return scan(node->next, &node->key);
}

struct keymap_node *keymap_walk(const struct keymap *map, const struct keymap_node *node)
{
    if (node && node->next)
        return node->next;
    for (size_t i = node ? bucket_of(map, &node->key) + 1 : 0; i < map->bucket_count; i++)
        if (map->buckets[i])
            return map->buckets[i];
    return NULL;
}
