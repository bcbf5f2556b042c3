/* Decides what to believe of the announcements and answers that reach us. */
#ifndef NAMESERVER_CORE_BELIEF_CLAIMS_H
#define NAMESERVER_CORE_BELIEF_CLAIMS_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/rate.h"
#include "nameserver/core/belief/confirm.h"
#include "nameserver/core/belief/record.h"
#include "nameserver/core/net/announce.h"
#include "nameserver/core/net/cards.h"

/* Start from all zeros, but for the pointers. */
struct claims {
    struct store *store;
    struct questions *questions;
    struct announce *announce;
    struct confirm *confirm;
    const struct cards *cards;
    struct rate_shares prompt_rates;
};

/* An answer to an open question, an entry of a card that is proven, or an announcement. */
void claims_hear(struct claims *claims, const struct claim *claim);

/* The answer has come through NAT: drops it, and what was learned from one like it. */
void claims_refute(struct claims *claims, const struct claim *claim);

/* Drops what our identity or the hosts file no longer allows to be learned. */
void claims_review(struct claims *claims);

/* The interface, or each if that is 0, may be on another LAN: all learned there becomes stale. */
void claims_distrust(struct claims *claims, uint32_t interface);

#endif
