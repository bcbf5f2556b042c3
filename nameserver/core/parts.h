/* The modules of a core, from the bottom floor up. None of them sees this. */
#ifndef NAMESERVER_CORE_PARTS_H
#define NAMESERVER_CORE_PARTS_H

#include "nameserver/core/belief/own_full_name.h"
#include "nameserver/core/belief/watch.h"
#include "nameserver/core/local/dns_fallbacks.h"
#include "nameserver/core/local/listing.h"
#include "nameserver/core/publish.h"
#include "nameserver/core/receive.h"

struct core {
    struct context context;

    struct store store;
    struct facts facts;

    struct links links;
    struct site site;
    struct picture picture;

    struct proof proof;
    struct cards cards;
    struct outsiders outsiders;
    struct peers peers;
    struct updates updates;
    struct probes probes;
    struct sync sync;
    struct supply supply;
    struct fetch fetch;
    struct queries queries;
    struct searches searches;
    struct responder responder;
    struct announce announce;

    struct reachability reachability;
    struct lifetime lifetime;
    struct claims claims;
    struct records records;
    struct own_record own_record;
    struct hubs hubs;
    struct twins twins;
    struct watch watch;
    struct v3_hosts v3_hosts;
    struct neighbours neighbours;
    struct contests contests;
    struct own_full_name own_full_name;

    struct waiters waiters;
    struct dns_fallbacks dns_fallbacks;
    struct lookups lookups;
    struct listings listings;

    struct receive receive;
    struct publish publish;

    /* The settings as we last acted on them. */
    enum ipv6_use ipv6;
    enum mdns_use mdns;
    bool no_forward;
    bool defer_to_dns;
};

/* Start from all zeros. False, with nothing to release, if memory is short. */
bool parts_init(struct core *core, const struct core_config *config, uint64_t now_ms);
void parts_release(struct core *core);

#endif
