#include "nameserver/core/misses.h"

#include <stdlib.h>

#include "nameserver/core/publish.h"
#include "nameserver/core/state.h"

enum {
    REMEMBER_MS = 60000, /* one period of announcements, by which a neighbour would show anyway */
    QUIET_MS = 10000,    /* outlasts the default schedule, which is still asking meanwhile */
};

struct miss {
    struct keymap_node node;
    struct list link;
    struct timer timer;
    uint64_t ask_after_ms;
};

void misses_init(struct misses *misses, const struct key_seed *seed)
{
    keymap_init(&misses->index, seed);
    list_init(&misses->by_age);
}

static struct miss *find(const struct core *core, const struct key *key)
{
    struct keymap_node *node = keymap_find(&core->misses.index, key);

    return node ? OWNER_OF(node, struct miss, node) : NULL;
}

static void discard(struct core *core, struct miss *miss)
{
    keymap_remove(&core->misses.index, &miss->node);
    list_remove(&miss->link);
    timer_stop(&core->timers, &miss->timer);
    free(miss);
}

static void forget(struct core *core, struct miss *miss)
{
    const struct key key = miss->node.key;

    discard(core, miss);
    publish_key(core, &key);
}

static void expire(struct core *core, struct timer *timer)
{
    forget(core, OWNER_OF(timer, struct miss, timer));
}

void misses_release(struct core *core)
{
    LIST_EACH (item, &core->misses.by_age)
        discard(core, OWNER_OF(item, struct miss, link));
    keymap_release(&core->misses.index);
}

void misses_remember(struct core *core, const struct key *key)
{
    misses_cancel(core, key);
    if (core->misses.index.count == MAX_MISSES) {
        core_count(core, COUNTER_LIMIT_MISSES);
        forget(core, OWNER_OF(core->misses.by_age.next, struct miss, link));
    }

    struct miss *miss = calloc(1, sizeof *miss);
    if (miss) {
        miss->node.key = *key;
        miss->ask_after_ms = core->now_ms + QUIET_MS;
        keymap_insert(&core->misses.index, &miss->node);
        list_append(&core->misses.by_age, &miss->link);
        state_after(core, &miss->timer, REMEMBER_MS, expire);
    } else {
        core_count(core, COUNTER_LIMIT_MEMORY);
    }
    publish_key(core, key);
}

void misses_cancel(struct core *core, const struct key *key)
{
    struct miss *miss = find(core, key);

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
        const struct key key = OWNER_OF(item, struct miss, link)->node.key;

        publish_key(core, &key);
    }
}

uint64_t misses_ask_after(const struct core *core, const struct key *key)
{
    const struct miss *miss = find(core, key);

    return miss ? miss->ask_after_ms : 0;
}
