/* A set of terms as a Bloom filter: it may hold more than was added, and never less. */
#ifndef PROTO_LOCAL_FILTER_H
#define PROTO_LOCAL_FILTER_H

#include <stdbool.h>
#include <stdint.h>

enum {
    /* With the 10,000 terms of 2,500 hosts, one other term in 200 seems to be held. */
    FILTER_INDEX_BITS = 17,
    FILTER_WORDS = (1 << FILTER_INDEX_BITS) / 32,
};

/* Start from all zeros. */
struct filter {
    uint32_t words[FILTER_WORDS];
};

/* A term goes by its term_digest. */
void filter_add(struct filter *filter, uint32_t digest);

/* Reads a copy of a filter that others share. */
bool filter_may_hold(const _Atomic uint32_t words[FILTER_WORDS], uint32_t digest);

#endif
