#include "nameserver/core/store/misses.h"

#include <stdlib.h>

#include "nameserver/core/base/limits.h"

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

void misses_init(struct misses *misses, struct context *context, struct changes *changes)
{
    *misses = (struct misses){.context = context, .changes = changes};
    map_init(&misses->index, &context->seed);
    list_init(&misses->by_age);
}

static struct miss *find(const struct misses *misses, const struct term *term)
{
    struct map_node *node = map_find(&misses->index, term);

    return node ? OWNER_OF(node, struct miss, node) : NULL;
}

static void discard(struct misses *misses, struct miss *miss)
{
    map_remove(&misses->index, &miss->node);
    list_remove(&miss->link);
    timer_stop(&misses->context->timers, &miss->timer);
    free(miss);
}

static void forget(struct misses *misses, struct miss *miss)
{
    const struct term term = miss->node.term;

    discard(misses, miss);
    changes_note(misses->changes, &term);
}

static void expire(void *module, struct timer *timer)
{
    struct misses *misses = module;
    forget(misses, OWNER_OF(timer, struct miss, timer));
}

void misses_release(struct misses *misses)
{
    LIST_EACH (item, &misses->by_age)
        discard(misses, OWNER_OF(item, struct miss, link));
    map_release(&misses->index);
}

void misses_remember(struct misses *misses, const struct term *term)
{
    /* A host that falls silent may have claimed a reserved name, which is not ours to deny. */
    if (term_is_name(term) && name_is_reserved(term->name))
        return;
    misses_cancel(misses, term);
    if (misses->index.count == MAX_MISSES) {
        context_count(misses->context, COUNTER_LIMIT_MISSES);
        forget(misses, OWNER_OF(misses->by_age.next, struct miss, link));
    }

    struct miss *miss = context_allocate(misses->context, sizeof *miss);
    if (miss) {
        miss->node.term = *term;
        miss->ask_after_ms = misses->context->now_ms + QUIET_MS;
        map_insert(&misses->index, &miss->node);
        list_append(&misses->by_age, &miss->link);
        context_after(misses->context, &miss->timer, REMEMBER_MS, expire, misses);
    }
    changes_note(misses->changes, term);
}

void misses_cancel(struct misses *misses, const struct term *term)
{
    struct miss *miss = find(misses, term);

    if (miss)
        discard(misses, miss);
}

void misses_forget_all(struct misses *misses)
{
    LIST_EACH (item, &misses->by_age)
        forget(misses, OWNER_OF(item, struct miss, link));
}

uint64_t misses_ask_after(const struct misses *misses, const struct term *term)
{
    const struct miss *miss = find(misses, term);

    return miss ? miss->ask_after_ms : 0;
}
