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
    struct addr via;           /* the datagram's source */
    const struct link *net;    /* ours that it came in on, or was asked for on */
    const struct match *match; /* NULL for an announcement */
    bool announced;            /* or asked for because it was */
    struct nonce generation;
};

/* Start from all zeros, but for the pointers. */
struct claims {
    struct store *store;
    struct questions *questions;
    struct announce *announce;
    struct confirm *confirm;
    struct rate_shares prompt_rates;
    uint64_t wary_until_ms; /* what we read until then may have been sent before a suspend */
};

/* An answer to an open question, or an announcement. */
void claims_hear(struct claims *claims, const struct claim *claim);

/* Drops what our identity or the hosts file no longer allows to be learned. */
void claims_review(struct claims *claims);

/* The interface, or each if that is 0, may be on another LAN: all learned there becomes stale. */
void claims_distrust(struct claims *claims, uint32_t interface);

#endif
