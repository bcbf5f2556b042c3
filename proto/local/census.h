/* A set of terms as a Bloom filter: it may hold more than was added, and never less. */
#ifndef PROTO_LOCAL_CENSUS_H
#define PROTO_LOCAL_CENSUS_H

#include <stdbool.h>
#include <stdint.h>

enum {
    /* With the 10,000 terms of 2,500 hosts, one other term in 200 seems to be held. */
    CENSUS_INDEX_BITS = 17,
    CENSUS_WORDS = (1 << CENSUS_INDEX_BITS) / 32,
};

/* Start from all zeros. */
struct census {
    uint32_t words[CENSUS_WORDS];
};

/* A term goes by its term_digest. */
void census_add(struct census *census, uint32_t digest);

/* Reads a copy of a census that others share. */
bool census_may_hold(const _Atomic uint32_t words[CENSUS_WORDS], uint32_t digest);

#endif
