/* The words of a gateway's list of far networks: for each, a summary and the way to it. */
#ifndef NAMESERVER_CORE_PICTURE_ROUTES_H
#define NAMESERVER_CORE_PICTURE_ROUTES_H

#include "nameserver/core/picture/doubt.h"
#include "nameserver/core/picture/lists.h"

enum {
    ROUTE_MAX_HOPS = 32
};

struct route {
    uint32_t origin;          /* the gateway that first told of the network, and that network */
    struct list_name summary; /* the digests of all that is answered for on that network */
    enum doubt_cause doubt;   /* about that network */
    uint32_t hop_count;
    const uint32_t *hops; /* network numbers, the far one first */
};

/* With one more hop, unless that is 0. */
void routes_write(struct words *words, const struct route *route, uint32_t next_hop);

/* Reads the route at *at, which starts from 0, and steps over it. False at the end. */
bool routes_read(const uint32_t *words, size_t count, size_t *at, struct route *route);

bool routes_passes(const struct route *route, uint32_t net_number);

#endif
