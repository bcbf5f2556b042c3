/* Looking for a term that we lack: when to ask the network, and when to call it a miss. */
#ifndef NAMESERVER_CORE_NET_SEARCHES_H
#define NAMESERVER_CORE_NET_SEARCHES_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/rate.h"
#include "nameserver/core/store/misses.h"

enum pace {
    PACE_SCHEDULE, /* -r broadcasts, -t apart */
    PACE_SWITCH,   /* a burst within --nss-wait and then a remembered miss, while that goes on */
    PACE_GLANCE,   /* one broadcast and a moment's wait, for a 1989 host that we have never heard */
};

struct searches {
    struct context *context;
    struct queries *queries;
    struct misses *misses;
    struct map index;
    struct map by_user;
    struct rate_shares rates;
};

void searches_init(struct searches *searches, struct context *context, struct queries *queries,
                   struct misses *misses);
void searches_release(struct searches *searches);

/* Starts a search or joins the running one. Returns when to give up on it, or 0 if over a limit. */
uint64_t searches_start(struct searches *searches, const struct host *about, enum pace pace,
                        uint32_t uid);

/* Whether the switch is waiting for a search for the term. */
bool searches_is_bursting(const struct searches *searches, const struct term *term);

/* Ends the search for that term, if there is one. */
void searches_finish(struct searches *searches, const struct term *term);

#endif
