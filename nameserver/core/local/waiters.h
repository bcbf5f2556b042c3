/* The programs that wait for a term. Each is woken when the term is settled or its time is up. */
#ifndef NAMESERVER_CORE_LOCAL_WAITERS_H
#define NAMESERVER_CORE_LOCAL_WAITERS_H

#include <stdbool.h>

#include "nameserver/core/base/context.h"

/* A value is also a set. */
enum waiters_kind {
    WAITERS_OF_TODAY = 1,
    WAITERS_OF_1989 = 2,   /* only these are ever given what DNS says */
    WAITERS_OF_SWITCH = 4, /* these wait no longer than we probe or burst */
    WAITERS_ALL = WAITERS_OF_TODAY | WAITERS_OF_1989 | WAITERS_OF_SWITCH,
};

/* Start from all zeros, but for the owner. */
struct waiter {
    void *owner; /* for core_io.wake */
    enum waiters_kind kind;
    struct map_node node;
    struct timer timer; /* set as long as it waits */
    uint64_t until_ms;  /* but for overtime; 0 between lookups */
};

struct waiters {
    struct context *context;
    struct map index;
};

void waiters_init(struct waiters *waiters, struct context *context);
void waiters_release(struct waiters *waiters);

void waiters_add(struct waiters *waiters, struct waiter *waiter, const struct term *term,
                 uint64_t until_ms);
bool waiters_is_waiting(const struct waiter *waiter);
bool waiters_wait_for(const struct waiters *waiters, const struct term *term);

/* Lets it wait until then, for an answer from elsewhere, unless that is called off for the term. */
void waiters_grant_overtime(struct waiters *waiters, struct waiter *waiter, uint64_t until_ms);
void waiters_end_overtime(struct waiters *waiters, const struct term *term);

/* Without waking it. Harmless if it does not wait. */
void waiters_remove(struct waiters *waiters, struct waiter *waiter);

void waiters_wake(struct waiters *waiters, const struct term *term, enum waiters_kind kinds);

#endif
