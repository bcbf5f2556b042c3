/* Token buckets, each kept as the one moment at which it will be full again. */
#ifndef NAMESERVER_CORE_BASE_RATE_H
#define NAMESERVER_CORE_BASE_RATE_H

#include <stdbool.h>
#include <stdint.h>

#include "proto/base/addr.h"

enum {
    /* A prime, so that neighbouring addresses and user ids do not share a bucket. */
    RATE_SHARES = 251
};

struct rate {
    uint32_t per_minute;
    uint32_t burst;
};

/* Start both from all zeros. */
struct rate_bucket {
    uint64_t full_at_us;
};

struct rate_shares {
    struct rate_bucket all;
    struct rate_bucket each[RATE_SHARES];
};

bool rate_allows(struct rate_bucket *bucket, struct rate rate, uint64_t now_ms);

/* An address as a party. A user's id is one as it stands. */
uint32_t rate_party(struct addr addr);

/* Each party has `rate`, and all together have `parties` times as much. */
bool rate_allows_party(struct rate_shares *shares, uint32_t party, struct rate rate,
                       uint32_t parties, uint64_t now_ms);

#endif
