#include "nameserver/core/base/index.h"

#include <stdlib.h>

static struct posting **bucket_of(const struct index *index, uint32_t hash)
{
    return &index->buckets[hash & (index->bucket_count - 1)];
}

static void push(struct index *index, struct posting *posting)
{
    posting->next = *bucket_of(index, posting->hash);
    *bucket_of(index, posting->hash) = posting;
}

static void grow(struct index *index)
{
    struct index old = *index;

    index->buckets = calloc(2 * old.bucket_count, sizeof(struct posting *));
    if (!index->buckets) {
        index->buckets = old.buckets;
        return;
    }
    index->bucket_count *= 2;
    for (size_t i = 0; i < old.bucket_count; i++) {
        for (struct posting *posting = old.buckets[i], *next; posting; posting = next) {
            next = posting->next;
            push(index, posting);
        }
    }
    if (old.buckets != &index->only_bucket)
        free(old.buckets);
}

void index_init(struct index *index, const struct hash_seed *seed)
{
    *index = (struct index){.seed = seed, .buckets = &index->only_bucket, .bucket_count = 1};
}

void index_release(struct index *index)
{
    if (index->buckets != &index->only_bucket)
        free(index->buckets);
}

void index_insert(struct index *index, struct posting *posting, const struct term *term,
                  void *owner, uint32_t at)
{
    *posting = (struct posting){.owner = owner, .hash = term_hash(term, index->seed), .at = at};
    if (++index->count > index->bucket_count)
        grow(index);
    push(index, posting);
}

void index_remove(struct index *index, struct posting *posting)
{
    struct posting **place = bucket_of(index, posting->hash);

    while (*place != posting)
        place = &(*place)->next;
    *place = posting->next;
    index->count--;
}

static struct posting *scan(struct posting *posting, uint32_t hash)
{
    while (posting && posting->hash != hash)
        posting = posting->next;
    return posting;
}

struct posting *index_find(const struct index *index, const struct term *term)
{
    const uint32_t hash = term_hash(term, index->seed);

    return scan(*bucket_of(index, hash), hash);
}

struct posting *index_find_next(const struct posting *posting)
{
    return scan(posting->next, posting->hash);
}
