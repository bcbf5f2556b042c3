/* The other side of a SYNC: answers each with one UPDATE, and keeps nothing in between. */
#ifndef NAMESERVER_CORE_NET_SUPPLY_H
#define NAMESERVER_CORE_NET_SUPPLY_H

#include "nameserver/core/net/updates.h"

/* Start from all zeros, but for the pointers. */
struct supply {
    struct context *context;
    const struct store *store;
    const struct site *site;
    const struct updates *updates;
    struct rate_shares rates;
};

/* Unless the request has echoed a challenge of ours, it gets no more than a new one. */
void supply_answer(struct supply *supply, const struct link *link, const struct stamp *stamp,
                   const struct sync_request *request, bool has_echoed);

#endif
