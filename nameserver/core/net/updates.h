/* Passes changed records on: broadcasts them to each link where they may be news. */
#ifndef NAMESERVER_CORE_NET_UPDATES_H
#define NAMESERVER_CORE_NET_UPDATES_H

#include "nameserver/core/net/cards.h"

struct updates {
    struct context *context;
    const struct store *store;
    struct links *links;
    const struct site *site;
    const struct proof *proof;
    struct cards *cards;
};

/* How a record came to us. */
struct arrival {
    struct link *link;  /* NULL if we made it ourselves */
    uint64_t sender_id; /* of the neighbour */
    struct addr source;
    bool was_broadcast;
    bool was_pulled; /* by a SYNC of ours */
};

/* The node's record is news. Call it once that is stored. */
void updates_spread(struct updates *updates, const struct node *node,
                    const struct arrival *arrival);

/* Somebody else has broadcast the record that we hold, so we need not. */
void updates_cancel(struct link *link, const struct node *node);

/* Sends these nodes' records to one neighbour. */
void updates_send(const struct updates *updates, const struct link *link, struct addr to,
                  uint64_t echo, const uint64_t *ids, size_t count);

/* For a message that leaves on the link. */
struct stamp updates_stamp(const struct updates *updates, const struct link *link, uint64_t echo);

#endif
