/* Searches for what the database lacks: when to broadcast, and who waits for the result. */
#ifndef NAMESERVER_CORE_NET_SEARCHES_H
#define NAMESERVER_CORE_NET_SEARCHES_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/list.h"
#include "nameserver/core/base/map.h"
#include "nameserver/core/base/rate.h"
#include "nameserver/core/base/timer.h"

enum pace {
    PACE_SCHEDULE, /* -r broadcasts, -t apart */
    PACE_SWITCH,   /* a burst within --nss-wait and then a remembered miss, while that goes on */
};

/* Start from all zeros. The owner is woken when the term is found or its time is up. */
struct waiter {
    void *owner;
    struct list link;
    struct timer timer; /* set as long as it waits */
};

struct lookups {
    struct map index;
    struct map by_user;
    struct rate_shares rates;
    uint64_t serials;
};

void lookups_init(struct lookups *lookups, const struct hash_seed *seed);
void lookups_release(struct core *core);

/* Starts a lookup or joins the running one. The waiter may be NULL. False if over a limit. */
bool lookups_start(struct core *core, const struct host *question, enum pace pace, uint32_t uid,
                   struct waiter *waiter);

/* The lookup goes on without it. Harmless if it does not wait. */
void lookups_leave(struct core *core, struct waiter *waiter);

/* Ends the lookup of that term, if there is one, and wakes its waiters. */
void lookups_finish(struct core *core, const struct term *term);

/* A number that no other lookup has had, or 0 if the term is not being looked up. */
uint64_t lookups_serial(const struct core *core, const struct term *term);

#endif
