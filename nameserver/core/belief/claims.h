/* Decides what to believe of the announcements and answers that reach us. */
#ifndef NAMESERVER_CORE_BELIEF_CLAIMS_H
#define NAMESERVER_CORE_BELIEF_CLAIMS_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/rate.h"
#include "nameserver/core/belief/confirm.h"
#include "nameserver/core/net/announce.h"

/* "This address has these names." */
struct claim {
    struct host host;
    struct addr via;    /* the datagram's source */
    struct network net; /* our network that it came in on, or was asked for on */
    bool announced;
    struct nonce generation;
};

/* Start from all zeros, but for the pointers. */
struct claims {
    struct store *store;
    struct questions *questions;
    struct announce *announce;
    struct confirm *confirm;
    struct rate_shares prompt_rates;
};

void claims_hear(struct claims *claims, const struct claim *claim);

/* A signed announcement may be a recording, so it is only a reason to ask. */
void claims_prompt(struct claims *claims, const struct claim *claim);

/* Drops what our identity or the hosts file no longer allows to be learned. */
void claims_review(struct claims *claims);

#endif
