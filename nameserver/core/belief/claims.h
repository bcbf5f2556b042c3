/* Decides what to believe of the announcements and answers that reach us. */
#ifndef NAMESERVER_CORE_BELIEF_CLAIMS_H
#define NAMESERVER_CORE_BELIEF_CLAIMS_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/rate.h"
#include "proto/lan/envelope.h"

struct core;

/* "This address has these names." */
struct claim {
    struct host host;
    uint32_t via; /* the datagram's source */
    uint32_t net; /* our network that it came in on, or was asked for on */
    bool announced;
    struct nonce generation;
};

struct claims {
    struct rate_shares prompt_rates;
};

void claims_hear(struct core *core, const struct claim *claim);

/* A signed announcement may be a recording, so it is only a reason to ask. */
void claims_prompt(struct core *core, const struct claim *claim);

/* Drops what our identity or the hosts file no longer allows to be learned. */
void claims_review(struct core *core);

#endif
