/* Tells the neighbours who we are, and finds out whether anybody else has our names. */
#ifndef NAMESERVER_CORE_NET_ANNOUNCE_H
#define NAMESERVER_CORE_NET_ANNOUNCE_H

#include <stdint.h>

#include "nameserver/core/base/rate.h"
#include "nameserver/core/net/questions.h"
#include "proto/lan/envelope.h"

/* Start from all zeros, but for the first three. */
struct announce {
    struct context *context;
    const struct own *own;
    struct questions *questions;
    struct timer timer;
    size_t round; /* since the last change */
    struct nonce generation;
    struct rate_bucket probes;
};

/* Our entries have changed: announces now, twice more soon, and then about once a minute. */
void announce_change(struct announce *announce);

/* Sends an announcement to one distant host that has our name, which prompts it to ask. */
void announce_to(struct announce *announce, struct addr addr);

/* The other end of announce_to. Nothing in the message is believed. */
void announce_heard_from_afar(struct announce *announce, const struct host *host);

#endif
