#include "nameserver/core/base/rate.h"

bool rate_allows(struct rate_bucket *bucket, struct rate rate, uint64_t now_ms)
{
    const uint64_t now_us = now_ms * 1000;
    const uint64_t cost_us = UINT64_C(60000000) / rate.per_minute;
    const uint64_t debt_us = bucket->full_at_us > now_us ? bucket->full_at_us - now_us : 0;

    if (debt_us + cost_us > rate.burst * cost_us)
        return false;
    bucket->full_at_us = now_us + debt_us + cost_us;
    return true;
}

uint32_t rate_party(struct addr addr)
{
    uint32_t party = 0;

    for (int i = 0; i < ADDR_SIZE; i++)
        party = (party << 8 | addr.bytes[i]) % RATE_SHARES;
    return party;
}

bool rate_allows_party(struct rate_shares *shares, uint32_t party, struct rate rate,
                       uint32_t parties, uint64_t now_ms)
{
    const struct rate together = {rate.per_minute * parties, rate.burst * parties};

    /* In this order, so that a party over its own limit uses up nothing of the others'. */
    return rate_allows(&shares->each[party % RATE_SHARES], rate, now_ms) &&
           rate_allows(&shares->all, together, now_ms);
}
