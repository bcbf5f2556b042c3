#include "nameserver/core/base/context.h"

#include <stdlib.h>

#include "nameserver/core/base/times.h"

void context_init(struct context *context, const struct core_config *config, uint64_t now_ms)
{
    *context = (struct context){.config = *config, .started_ms = now_ms, .now_ms = now_ms};
    context_random(context, &context->seed, sizeof context->seed);
    list_init(&context->watchers);
    map_init(&context->watchers_by_user, &context->seed);
}

void context_release(struct context *context)
{
    map_release(&context->watchers_by_user);
    free(context->events);
}

void context_count(struct context *context, enum counter counter)
{
    context->counters[counter]++;
}

void context_wake(const struct context *context, void *owner)
{
    context->config.io->wake(context->config.context, owner);
}

void *context_allocate(struct context *context, size_t size)
{
    void *memory = calloc(1, size);

    if (!memory)
        context_count(context, COUNTER_LIMIT_MEMORY);
    return memory;
}

void context_random(const struct context *context, void *out, size_t size)
{
    context->config.io->random(context->config.context, out, size);
}

uint64_t context_random_id(const struct context *context)
{
    uint64_t id = 0;

    while (id == 0)
        context_random(context, &id, sizeof id);
    return id;
}

uint32_t context_random_between(const struct context *context, uint32_t least, uint32_t most)
{
    uint32_t number;

    context_random(context, &number, sizeof number);
    return least + number % (most - least + 1);
}

void context_after(struct context *context, struct timer *timer, uint64_t ms, timer_fn *fire,
                   void *module)
{
    timer_set(&context->timers, timer, context->now_ms + ms, fire, module);
}

void context_within(struct context *context, struct timer *timer, uint64_t ms, timer_fn *fire,
                    void *module)
{
    if (!timer_is_set(timer) || context->now_ms + ms < timer->due_ms)
        context_after(context, timer, ms, fire, module);
}

bool context_has_unread(const struct context *context)
{
    return context->config.io->has_unread &&
           context->config.io->has_unread(context->config.context);
}

bool context_must_hold(const struct context *context, uint64_t *held_until_ms)
{
    if (*held_until_ms == 0)
        *held_until_ms = context->now_ms + HOLD_MOST_MS;
    if (context->now_ms < *held_until_ms && context_has_unread(context))
        return true;
    *held_until_ms = 0;
    return false;
}
