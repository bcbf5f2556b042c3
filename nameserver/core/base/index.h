/*
 * A hash table for items that hold their terms themselves. It keeps only each term's hash, in half
 * the room of a map, so whoever finds a posting must check it. Inserting cannot fail.
 */
#ifndef NAMESERVER_CORE_BASE_INDEX_H
#define NAMESERVER_CORE_BASE_INDEX_H

#include <stddef.h>

#include "proto/base/term.h"

/* Visits the postings that may be for a term, in no particular order. */
#define INDEX_EACH(posting, index, term)                                                           \
    for (struct posting * (posting) = index_find(index, term); (posting);                          \
         (posting) = index_find_next(posting))

struct posting {
    struct posting *next;
    void *owner;
    uint32_t hash;
    uint32_t at; /* for the owner: where in it the term is */
};

/* Must stay where it was initialised. */
struct index {
    const struct hash_seed *seed;
    struct posting **buckets;
    struct posting *only_bucket;
    size_t bucket_count; /* a power of two */
    size_t count;
};

void index_init(struct index *index, const struct hash_seed *seed);
void index_release(struct index *index);

void index_insert(struct index *index, struct posting *posting, const struct term *term,
                  void *owner, uint32_t at);
void index_remove(struct index *index, struct posting *posting);

struct posting *index_find(const struct index *index, const struct term *term);
struct posting *index_find_next(const struct posting *posting);

#endif
