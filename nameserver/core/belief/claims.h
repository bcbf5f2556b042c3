/*
 * Makes nodes of what hosts say outside a record: announcements, answers and the entries of cards.
 * Version 3 has no ids, so this is also where we guess which addresses are one host's.
 */
#ifndef NAMESERVER_CORE_BELIEF_CLAIMS_H
#define NAMESERVER_CORE_BELIEF_CLAIMS_H

#include "nameserver/core/belief/lifetime.h"
#include "nameserver/core/net/announce.h"

/* Start from all zeros, but for the pointers. */
struct claims {
    struct context *context;
    struct store *store;
    struct site *site;
    const struct proof *proof;
    struct queries *queries;
    struct announce *announce;
    struct reachability *reachability;
    struct lifetime *lifetime;
    struct rate_shares prompt_rates;
};

/* "This address has these names." */
struct claim {
    struct host host;
    struct addr via;             /* the datagram's source */
    const struct ifaddress *net; /* ours that it came in on, or was asked for on */
    const struct match *match;   /* NULL for an announcement or a card */
    const struct sender *sender; /* NULL for version 3 */
    bool hearsay;                /* by the sender's own word */
    bool announced;              /* or asked for because it was */
    struct nonce generation;
};

/* An announcement, or an answer to an open query. */
void claims_hear(struct claims *claims, const struct claim *told);

/* The hosts file has changed: forgets guessed nodes that it hides, as we will hear no more of them.
 */
void claims_review(struct claims *claims);

/* The answer has come through NAT: drops it, and what was learned from one like it. */
void claims_refute(struct claims *claims, const struct claim *claim);

/* The node with an id of its own that has this address and is not down, or NULL. */
struct node *claims_speaker_at(const struct claims *claims, struct addr source);

/* The official name and the configured aliases on a card or an answer. Returns how many. */
size_t claims_names_of(const struct claims *claims, const struct sender *sender,
                       const struct host *entries, size_t entry_count,
                       struct node_name names[HOST_MAX_NAMES]);

/* What a card that we believe is to what we hold of its node. */
enum card_novelty {
    CARD_OVERTAKEN, /* it shows only that the node is alive */
    CARD_REPEATED,
    CARD_NEWS, /* on this link */
};

void claims_hear_card(struct claims *claims, struct node *node, const struct card *card,
                      struct addr source, const struct ifaddress *net, enum card_novelty novelty);

/* Forgets any node that we had guessed at, and that turns out to be this one. */
void claims_absorb(struct claims *claims, struct node *node);

#endif
