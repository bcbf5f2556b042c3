/*
 * A hash table threaded through the items themselves. Several items may have the same term.
 * Inserting cannot fail: without memory to grow, the chains get longer.
 */
#ifndef NAMESERVER_CORE_BASE_MAP_H
#define NAMESERVER_CORE_BASE_MAP_H

#include <stddef.h>

#include "proto/base/term.h"

/* Visits the nodes that have a term, in no particular order. */
#define MAP_EACH(node, map, term)                                                                  \
    for (struct map_node * (node) = map_find(map, term); (node); (node) = map_find_next(node))

struct map_node {
    struct map_node *next;
    struct term term;
};

/* Must stay where it was initialised. */
struct map {
    struct hash_seed seed;
    struct map_node **buckets;
    struct map_node *only_bucket;
    size_t bucket_count; /* a power of two */
    size_t count;
};

void map_init(struct map *map, const struct hash_seed *seed);

/* Frees the buckets. The nodes are their owners' to free. */
void map_release(struct map *map);

/* Set node->term first. */
void map_insert(struct map *map, struct map_node *node);
void map_remove(struct map *map, struct map_node *node);

struct map_node *map_find(const struct map *map, const struct term *term);
struct map_node *map_find_next(const struct map_node *node);

/* Walks the whole map: returns the node after `node`, or the first one after NULL. */
struct map_node *map_walk(const struct map *map, const struct map_node *node);

#endif
