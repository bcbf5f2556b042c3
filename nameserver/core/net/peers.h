/*
 * Links to single hosts, for where broadcast does not go. There is one to each peer that the
 * settings name, and one to each host that has named us and shown that it has the key. This file
 * opens them, keeps them alive and turns recordings away. What passes is then handled as on a LAN.
 */
#ifndef NAMESERVER_CORE_NET_PEERS_H
#define NAMESERVER_CORE_NET_PEERS_H

#include "nameserver/core/net/cards.h"
#include "proto/lan/hello.h"

/* Start from all zeros, but for the pointers. */
struct peers {
    struct context *context;
    struct store *store;
    struct links *links;
    struct site *site;
    const struct proof *proof;
    struct cards *cards;
    struct rate_shares rates;
};

/*
 * The settings or our addresses may have changed, or a link has started over. Adds and removes
 * links to match, and calls at once on each that is new, or named and silent.
 */
void peers_follow(struct peers *peers);

/* The link that a message from a peer has come by; or NULL if nothing more is to be done. */
struct link *peers_admit(struct peers *peers, uint16_t kind, const struct hello *hello,
                         const struct datagram *datagram);

/* That message has been dealt with. Decides when to call next. */
void peers_after_contact(struct peers *peers, struct link *link);

#endif
