#include "nameserver/core/store/misses.h"

#include <stdlib.h>

#include "nameserver/core/publish.h"
#include "nameserver/core/state.h"

enum {
    REMEMBER_MS = 60000, /* one period of announcements, by which a neighbour would show anyway */
    QUIET_MS = 10000,    /* outlasts the default schedule, which is still asking meanwhile */
};

struct miss {
    struct map_node node;
    struct list link;
    struct timer timer;
    uint64_t ask_after_ms;
};

void misses_init(struct misses *misses, const struct hash_seed *seed)
{
    map_init(&misses->index, seed);
    list_init(&misses->by_age);
}

static struct miss *find(const struct core *core, const struct term *term)
{
    struct map_node *node = map_find(&core->misses.index, term);

    return node ? OWNER_OF(node, struct miss, node) : NULL;
}

static void discard(struct core *core, struct miss *miss)
{
    map_remove(&core->misses.index, &miss->node);
    list_remove(&miss->link);
    timer_stop(&core->timers, &miss->timer);
    free(miss);
}

static void forget(struct core *core, struct miss *miss)
{
    const struct term term = miss->node.term;

    discard(core, miss);
    publish_term(core, &term);
}

static void expire(struct core *core, struct timer *timer)
{
    forget(core, OWNER_OF(timer, struct miss, timer));
}

void misses_release(struct core *core)
{
    LIST_EACH (item, &core->misses.by_age)
        discard(core, OWNER_OF(item, struct miss, link));
    map_release(&core->misses.index);
}

void misses_remember(struct core *core, const struct term *term)
{
    misses_cancel(core, term);
    if (core->misses.index.count == MAX_MISSES) {
        core_count(core, COUNTER_LIMIT_MISSES);
        forget(core, OWNER_OF(core->misses.by_age.next, struct miss, link));
    }

    struct miss *miss = calloc(1, sizeof *miss);
    if (miss) {
        miss->node.term = *term;
        miss->ask_after_ms = core->now_ms + QUIET_MS;
        map_insert(&core->misses.index, &miss->node);
        list_append(&core->misses.by_age, &miss->link);
        state_after(core, &miss->timer, REMEMBER_MS, expire);
    } else {
        core_count(core, COUNTER_LIMIT_MEMORY);
    }
    publish_term(core, term);
}

void misses_cancel(struct core *core, const struct term *term)
{
    struct miss *miss = find(core, term);

    if (miss)
        discard(core, miss);
}

void misses_forget_all(struct core *core)
{
    LIST_EACH (item, &core->misses.by_age)
        forget(core, OWNER_OF(item, struct miss, link));
}

void misses_publish_all(struct core *core)
{
    LIST_EACH (item, &core->misses.by_age) {
        const struct term term = OWNER_OF(item, struct miss, link)->node.term;

        publish_term(core, &term);
    }
}

uint64_t misses_ask_after(const struct core *core, const struct term *term)
{
    const struct miss *miss = find(core, term);

    return miss ? miss->ask_after_ms : 0;
}
