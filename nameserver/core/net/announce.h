/* Tells the neighbours who we are, and finds out whether anybody else has our names. */
#ifndef NAMESERVER_CORE_NET_ANNOUNCE_H
#define NAMESERVER_CORE_NET_ANNOUNCE_H

#include <stdint.h>

#include "nameserver/core/base/rate.h"
#include "nameserver/core/base/timer.h"
#include "proto/lan/envelope.h"

/* Start from all zeros. */
struct announce {
    struct timer timer;
    size_t round; /* since the last change */
    struct nonce generation;
    struct rate_bucket probes;
};

/* Our entries have changed: announces now, twice more soon, and then about once a minute. */
void announce_change(struct core *core);

/* Sends an announcement to one distant host that has our name, which prompts it to ask. */
void announce_to(struct core *core, uint32_t addr);

/* The other end of announce_to. Nothing in the message is believed. */
void announce_heard_from_afar(struct core *core, const struct host *host);

#endif
