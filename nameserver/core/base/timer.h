/* Deadlines in a pairing heap, threaded through their owners: setting one cannot fail. */
#ifndef NAMESERVER_CORE_BASE_TIMER_H
#define NAMESERVER_CORE_BASE_TIMER_H

#include <stdbool.h>
#include <stdint.h>

struct timer;

typedef void timer_fn(void *module, struct timer *timer);

/* Start from all zeros. */
struct timer {
    uint64_t due_ms;
    uint64_t ordinal; /* of those that are due together, the one set first fires first */
    timer_fn *fire;   /* NULL while stopped */
    void *module;
    struct timer *child;
    struct timer *sibling;
    struct timer **link; /* the pointer that leads here */
};

struct timers {
    struct timer *first;
    uint64_t last_ordinal;
};

/* Replaces any earlier setting. */
void timer_set(struct timers *timers, struct timer *timer, uint64_t due_ms, timer_fn *fire,
               void *module);
void timer_stop(struct timers *timers, struct timer *timer);
bool timer_is_set(const struct timer *timer);

/* Stops the earliest timer and fires it. False if none is due. */
bool timer_fire_next(struct timers *timers, uint64_t now_ms);

#endif
