/*
 * A member's side of a SYNC: it compares buckets of records with its hub, pulls those that differ,
 * and pushes what the hub wants. One request is open at a time, on one link at a time.
 */
#ifndef NAMESERVER_CORE_NET_SYNC_H
#define NAMESERVER_CORE_NET_SYNC_H

#include "nameserver/core/net/updates.h"

enum sync_state {
    SYNC_IDLE,
    SYNC_COMPARING,
    SYNC_PULLING,
};

/* Start from all zeros, but for the pointers. */
struct sync {
    struct context *context;
    const struct store *store;
    struct links *links;
    const struct site *site;
    const struct updates *updates;
    struct cards *cards;

    enum sync_state state;
    uint64_t link_number; /* the link may go meanwhile */
    uint64_t hub_id;
    struct id_range range; /* of the open request */
    unsigned tries;
    unsigned delays; /* of a try, while replies may lie unread */
    struct timer timer;
};

/* Begins the comparison that falls due next. Call it when the links have changed. */
void sync_schedule(struct sync *sync);

/* The hub's card has come, with the hash of its site. */
void sync_hear_hash(struct sync *sync, struct link *link, uint64_t hash);

/* An UPDATE that echoes our challenge has come, and its records have been taken in. */
void sync_hear(struct sync *sync, struct link *from, const struct update *update);

#endif
