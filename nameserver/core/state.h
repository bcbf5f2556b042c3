/* The core's state, which its modules share. Each part belongs to the module of its name. */
#ifndef NAMESERVER_CORE_STATE_H
#define NAMESERVER_CORE_STATE_H

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/report.h"
#include "nameserver/core/base/timer.h"
#include "nameserver/core/belief/claims.h"
#include "nameserver/core/belief/confirm.h"
#include "nameserver/core/core.h"
#include "nameserver/core/net/announce.h"
#include "nameserver/core/net/questions.h"
#include "nameserver/core/net/repeats.h"
#include "nameserver/core/net/responder.h"
#include "nameserver/core/net/searches.h"
#include "nameserver/core/store/hosts.h"
#include "nameserver/core/store/learned.h"
#include "nameserver/core/store/misses.h"
#include "nameserver/core/store/own.h"

struct core {
    struct core_config config;
    uint64_t started_ms;
    uint64_t now_ms;
    struct timers timers;

    /* The database, strongest source first. */
    struct own own;
    struct hosts *hosts;
    struct learned learned;
    struct misses misses;

    struct announce announce;
    struct asks asks;
    struct checks checks;
    struct claims claims;
    struct lookups lookups;
    struct responder responder;
    struct seen seen;
    struct report report;
};

static inline void state_random(const struct core *core, void *out, size_t size)
{
    core->config.io->random(core->config.context, out, size);
}

/* From `least` to `most`, both included. */
static inline uint32_t state_random_between(const struct core *core, uint32_t least, uint32_t most)
{
    uint32_t number;

    state_random(core, &number, sizeof number);
    return least + number % (most - least + 1);
}

static inline void state_after(struct core *core, struct timer *timer, uint64_t ms, timer_fn *fire)
{
    timer_set(&core->timers, timer, core->now_ms + ms, fire);
}

#endif
