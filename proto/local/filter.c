#include "proto/local/filter.h"

#include <stdatomic.h>
#include <stddef.h>

/* Any odd numbers with well-mixed bits would do. */
static const uint32_t probes[] = {0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f};

static uint32_t bit_of(uint32_t digest, size_t probe)
{
    return digest * probes[probe] >> (32 - FILTER_INDEX_BITS);
}

void filter_add(struct filter *filter, uint32_t digest)
{
    for (size_t i = 0; i < sizeof probes / sizeof *probes; i++) {
        const uint32_t bit = bit_of(digest, i);

        filter->words[bit / 32] |= UINT32_C(1) << bit % 32;
    }
}

bool filter_may_hold(const _Atomic uint32_t words[FILTER_WORDS], uint32_t digest)
{
    for (size_t i = 0; i < sizeof probes / sizeof *probes; i++) {
        const uint32_t bit = bit_of(digest, i);

        if ((atomic_load_explicit(&words[bit / 32], memory_order_acquire) >> bit % 32 & 1) == 0)
            return false;
    }
    return true;
}
