/* Tells the neighbours who we are, and finds out whether anybody else has our names. */
#ifndef NAMESERVER_CORE_NET_ANNOUNCE_H
#define NAMESERVER_CORE_NET_ANNOUNCE_H

#include <stdint.h>

#include "nameserver/core/base/rate.h"
#include "nameserver/core/net/queries.h"
#include "nameserver/core/picture/links.h"
#include "nameserver/core/store/identity.h"
#include "proto/lan/envelope.h"

enum {
    ANNOUNCE_EARLY_ROUNDS = 2 /* after a change, besides the first */
};

/* Start from all zeros, but for the pointers. */
struct announce {
    struct context *context;
    const struct own *own;
    const struct identity *identity;
    struct queries *queries;
    const struct links *links;
    struct timer timer;
    size_t round; /* since the last change */
    struct nonce generation;
    struct rate_bucket requests;
    struct rate_shares prompts;
};

/* How long after this round, counted from 0 at a change, the next is due. */
uint32_t announce_gap_ms(const struct context *context, size_t round);

/* Our entries have changed: announces now, twice more soon, and then about once a minute. */
void announce_change(struct announce *announce);

/* A link has opened: the same, but after a moment in which others may open too. */
void announce_opening(struct announce *announce);

/* Whether a signed announcement is from a daemon that sends cards, and so need not be asked. */
bool announce_is_with_cards(const struct nonce *generation);

/* Sends an announcement to one distant host that has our name, which prompts it to ask. */
void announce_to(struct announce *announce, struct addr addr);

/* Asks a version-3 host on a closed link for its own address. Its answer would open the link. */
void announce_heard_while_closed(struct announce *announce, struct addr source);

/* The other end of announce_to. Nothing in the message is believed. */
void announce_heard_from_afar(struct announce *announce, const struct host *host);

#endif
