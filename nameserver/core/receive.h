/* The one way in for a datagram: checks it, and hands it to the module that it is for. */
#ifndef NAMESERVER_CORE_RECEIVE_H
#define NAMESERVER_CORE_RECEIVE_H

#include "nameserver/core/belief/neighbours.h"
#include "nameserver/core/belief/twins.h"
#include "nameserver/core/local/lookup.h"
#include "nameserver/core/net/fetch.h"
#include "nameserver/core/net/outsiders.h"
#include "nameserver/core/net/peers.h"
#include "nameserver/core/net/responder.h"
#include "nameserver/core/net/supply.h"
#include "nameserver/core/store/facts.h"

struct receive {
    struct context *context;
    const struct store *store;
    struct facts *facts;
    struct links *links;
    const struct picture *picture;
    const struct proof *proof;
    const struct updates *updates;
    struct outsiders *outsiders;
    struct peers *peers;
    struct probes *probes;
    struct sync *sync;
    struct supply *supply;
    struct fetch *fetch;
    struct queries *queries;
    struct responder *responder;
    struct announce *announce;
    struct reachability *reachability;
    struct claims *claims;
    struct records *records;
    struct twins *twins;
    struct v3_hosts *v3_hosts;
    struct neighbours *neighbours;
    const struct lookups *lookups;
};

void receive_datagram(const struct receive *receive, const struct datagram *datagram);

#endif
