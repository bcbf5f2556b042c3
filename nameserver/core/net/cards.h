/*
 * When our card goes out. It is advertised to a link after a change, twice more soon, and then once
 * a minute. In between, a neighbour that solicits it gets it.
 */
#ifndef NAMESERVER_CORE_NET_CARDS_H
#define NAMESERVER_CORE_NET_CARDS_H

#include "nameserver/core/net/proof.h"
#include "nameserver/core/picture/site.h"
#include "nameserver/core/store/store.h"

struct cards {
    struct context *context;
    const struct store *store;
    struct links *links;
    const struct site *site;
    const struct proof *proof;
};

/* What our card says has changed: broadcasts it now. */
void cards_advertise(struct cards *cards, struct link *link);

/* Broadcasts it after the first gap and the second, so that whoever has missed something notices.
 */
void cards_follow_up(struct cards *cards, struct link *link);

/* The site has changed: follows up wherever members rely on a hash that is no longer ours. */
void cards_tell_members(struct cards *cards);

/* Sends it to the neighbour with the echo of its challenge, at a moment that others will not
 * choose. */
void cards_reply(struct cards *cards, struct neighbour *neighbour);

/* Asks for a card in reply: of a peer, or of a version-3 host whose card we may have missed. */
void cards_solicit(struct cards *cards, struct link *link, struct addr addr);

/* Sends it to a host that will not believe it, and only needs to know that we are here. */
void cards_show(const struct cards *cards, const struct link *link, struct addr addr);

/* Says goodbye on every link. */
void cards_leave(struct cards *cards);

#endif
