/*
 * A hash table threaded through the items themselves. Several items may have the same key.
 * Inserting cannot fail: without memory to grow, the chains get longer.
 */
#ifndef NAMESERVER_CORE_KEYMAP_H
#define NAMESERVER_CORE_KEYMAP_H

#include <stddef.h>

#include "proto/key.h"

/* Visits the nodes that have a key, in no particular order. */
#define KEYMAP_EACH(node, map, key)                                                                \
    for (struct keymap_node * (node) = keymap_find(map, key); (node);                              \
         (node) = keymap_find_next(node))

struct keymap_node {
    struct keymap_node *next;
    struct key key;
};

/* Must stay where it was initialised. */
struct keymap {
    struct key_seed seed;
    struct keymap_node **buckets;
    struct keymap_node *only_bucket;
    size_t bucket_count; /* a power of two */
    size_t count;
};

void keymap_init(struct keymap *map, const struct key_seed *seed);

/* Frees the buckets. The nodes are their owners' to free. */
void keymap_release(struct keymap *map);

/* Set node->key first. */
void keymap_insert(struct keymap *map, struct keymap_node *node);
void keymap_remove(struct keymap *map, struct keymap_node *node);

struct keymap_node *keymap_find(const struct keymap *map, const struct key *key);
struct keymap_node *keymap_find_next(const struct keymap_node *node);

/* Walks the whole map: returns the node after `node`, or the first one after NULL. */
struct keymap_node *keymap_walk(const struct keymap *map, const struct keymap_node *node);

#endif
