#include "nameserver/core/base/timer.h"

#include <stddef.h>

static void attach(struct timer **link, struct timer *timer)
{
    *link = timer;
    if (timer)
        timer->link = link;
}

static bool is_earlier(const struct timer *a, const struct timer *b)
{
    return a->due_ms != b->due_ms ? a->due_ms < b->due_ms : a->ordinal < b->ordinal;
}

/* Makes one heap of two. The sibling and link of the result are for the caller to set. */
static struct timer *meld(struct timer *a, struct timer *b)
{
    if (!a || !b)
        return a ? a : b;

    struct timer *earlier = is_earlier(b, a) ? b : a;
    struct timer *later = earlier == a ? b : a;
    attach(&later->sibling, earlier->child);
    attach(&earlier->child, later);
    return earlier;
}

/* In pairs from the left, then all from the right, which is what keeps the heap shallow. */
static struct timer *meld_siblings(struct timer *first)
{
    struct timer *pairs = NULL;
    struct timer *heap = NULL;

    while (first) {
        struct timer *rest = first->sibling ? first->sibling->sibling : NULL;
        struct timer *pair = meld(first, first->sibling);

        pair->sibling = pairs;
        pairs = pair;
        first = rest;
    }
    while (pairs) {
        struct timer *rest = pairs->sibling;

        heap = meld(heap, pairs);
        pairs = rest;
    }
    return heap;
}

static void insert(struct timers *timers, struct timer *heap)
{
    attach(&timers->first, meld(timers->first, heap));
    if (timers->first)
        timers->first->sibling = NULL;
}

void timer_stop(struct timers *timers, struct timer *timer)
{
    if (!timer_is_set(timer))
        return;
    attach(timer->link, timer->sibling);
    insert(timers, meld_siblings(timer->child));
    *timer = (struct timer){0};
}

void timer_set(struct timers *timers, struct timer *timer, uint64_t due_ms, timer_fn *fire,
               void *module)
{
    timer_stop(timers, timer);
    *timer = (struct timer){
        .due_ms = due_ms, .ordinal = ++timers->last_ordinal, .fire = fire, .module = module};
    insert(timers, timer);
}

bool timer_is_set(const struct timer *timer)
{
    return timer->fire != NULL;
}

bool timer_fire_next(struct timers *timers, uint64_t now_ms)
{
    struct timer *timer = timers->first;

    if (!timer || timer->due_ms > now_ms)
        return false;

    const struct timer due = *timer;
    timer_stop(timers, timer);
    due.fire(due.module, timer);
    return true;
}
