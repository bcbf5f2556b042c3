/*
 * Replies that can be long: the database, the counters, the facts. They are made an item at a
 * time, as the client reads, so a client that stops reading holds nothing but a position.
 */
#ifndef NAMESERVER_CORE_LOCAL_LISTING_H
#define NAMESERVER_CORE_LOCAL_LISTING_H

#include <stdbool.h>

#include "nameserver/core/local/frames.h"
#include "nameserver/core/net/outsiders.h"
#include "nameserver/core/picture/picture.h"
#include "nameserver/core/store/facts.h"
#include "nameserver/core/store/store.h"

/* What listings are made from. */
struct listings {
    const struct context *context;
    const struct store *store;
    const struct facts *facts;
    const struct outsiders *outsiders;
    const struct picture *picture;
};

/* Start from all zeros, but for the first two. */
struct listing {
    enum local_type type;
    bool long_names;      /* the client takes them */
    enum family families; /* that the client can take */
    unsigned section;
    size_t position;
    uint64_t device_cursor;
    uint64_t id; /* of the node that `position` is in */
};

/* Adds one item, which is a few frames. False, having added none, at the end. */
bool listing_next(const struct listings *listings, struct listing *listing, struct frames *out);

/* To follow an entry, for a client that takes long names. */
void listing_add_aliases(const struct store *store, const struct host *entry, struct frames *out);

#endif
