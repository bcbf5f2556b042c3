/* What every module of the core may use: the time, timers, randomness, counters and the log. */
#ifndef NAMESERVER_CORE_BASE_CONTEXT_H
#define NAMESERVER_CORE_BASE_CONTEXT_H

#include "nameserver/core/base/counters.h"
#include "nameserver/core/base/io.h"
#include "nameserver/core/base/list.h"
#include "nameserver/core/base/map.h"
#include "nameserver/core/base/timer.h"

struct context {
    struct core_config config;
    struct hash_seed seed; /* for every map */
    uint64_t started_ms;
    uint64_t now_ms;
    struct timers timers;
    uint64_t counters[COUNTER_COUNT];

    /* Those who read the log as it is written; see report.h. */
    struct list watchers;
    struct map watchers_by_user;
    struct events *events; /* NULL until the first watcher */
};

void context_init(struct context *context, const struct core_config *config, uint64_t now_ms);
void context_release(struct context *context);

void context_count(struct context *context, enum counter counter);
void context_wake(const struct context *context, void *owner);

/* Zeroed memory, for the caller to free; or NULL, having counted the shortage. */
void *context_allocate(struct context *context, size_t size);

void context_random(const struct context *context, void *out, size_t size);

/* Never 0. */
uint64_t context_random_id(const struct context *context);

/* From `least` to `most`, both included. */
uint32_t context_random_between(const struct context *context, uint32_t least, uint32_t most);

/* Calls fire(module, timer) after that long. Replaces any earlier setting. */
void context_after(struct context *context, struct timer *timer, uint64_t ms, timer_fn *fire,
                   void *module);

/* The same, but a timer that is due sooner stays as it is. */
void context_within(struct context *context, struct timer *timer, uint64_t ms, timer_fn *fire,
                    void *module);

/* Whether datagrams wait to be read, so that what we know may be behind. */
bool context_has_unread(const struct context *context);

/*
 * Whether to put a message off. What lies unread may make it needless, and each that we send is
 * more for all to read. So the busier the hosts, the less they send. *held_until_ms begins as 0.
 */
bool context_must_hold(const struct context *context, uint64_t *held_until_ms);

#endif
