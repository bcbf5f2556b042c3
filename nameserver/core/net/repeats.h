/* The requests that we have lately acted on, so that a second copy of one is not. */
#ifndef NAMESERVER_CORE_NET_REPEATS_H
#define NAMESERVER_CORE_NET_REPEATS_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/list.h"
#include "nameserver/core/base/map.h"

struct repeats {
    struct map index;
    struct list by_age;
};

void repeats_init(struct repeats *repeats, const struct hash_seed *seed);
void repeats_release(struct repeats *repeats);

/* True if this is the first sight of (from, id) for a while, which it then remembers. */
bool repeats_first_time(struct repeats *repeats, struct addr from, uint32_t id, uint64_t now_ms);

#endif
