#include "nameserver/core/local/waiters.h"

void waiters_init(struct waiters *waiters, struct context *context)
{
    waiters->context = context;
    map_init(&waiters->index, &context->seed);
}

void waiters_release(struct waiters *waiters)
{
    map_release(&waiters->index);
}

static void on_timeout(void *module, struct timer *timer)
{
    struct waiters *waiters = module;
    struct waiter *waiter = OWNER_OF(timer, struct waiter, timer);

    map_remove(&waiters->index, &waiter->node);
    context_wake(waiters->context, waiter->owner);
}

void waiters_add(struct waiters *waiters, struct waiter *waiter, const struct term *term,
                 uint64_t until_ms)
{
    waiter->node.term = *term;
    waiter->until_ms = until_ms;
    map_insert(&waiters->index, &waiter->node);
    timer_set(&waiters->context->timers, &waiter->timer, until_ms, on_timeout, waiters);
}

void waiters_grant_overtime(struct waiters *waiters, struct waiter *waiter, uint64_t until_ms)
{
    if (until_ms > waiter->until_ms)
        timer_set(&waiters->context->timers, &waiter->timer, until_ms, on_timeout, waiters);
}

void waiters_end_overtime(struct waiters *waiters, const struct term *term)
{
    MAP_EACH (node, &waiters->index, term) {
        struct waiter *waiter = OWNER_OF(node, struct waiter, node);

        timer_set(&waiters->context->timers, &waiter->timer, waiter->until_ms, on_timeout, waiters);
    }
}

bool waiters_is_waiting(const struct waiter *waiter)
{
    return timer_is_set(&waiter->timer);
}

bool waiters_wait_for(const struct waiters *waiters, const struct term *term)
{
    return map_find(&waiters->index, term);
}

void waiters_remove(struct waiters *waiters, struct waiter *waiter)
{
    if (!waiters_is_waiting(waiter))
        return;
    map_remove(&waiters->index, &waiter->node);
    timer_stop(&waiters->context->timers, &waiter->timer);
}

void waiters_wake(struct waiters *waiters, const struct term *term, enum waiters_kind kinds)
{
    for (struct map_node *node = map_find(&waiters->index, term), *next; node; node = next) {
        struct waiter *waiter = OWNER_OF(node, struct waiter, node);

        next = map_find_next(node);
        if (waiter->kind & kinds) {
            waiters_remove(waiters, waiter);
            context_wake(waiters->context, waiter->owner);
        }
    }
}
