#include "nameserver/core/net/searches.h"

#include <stdlib.h>

#include "nameserver/core/base/quota.h"
#include "nameserver/core/state.h"

enum {
    BURST_BROADCASTS = 3 /* with a fifth lost each way, all three fail one time in twenty */
};

struct lookup {
    struct map_node node;
    struct question question;
    uint32_t uid;
    struct list waiters;

    struct timer schedule; /* the next of the -r broadcasts, or the end */
    uint64_t end_ms;

    struct timer burst; /* the next quick broadcast, or the miss */
    uint64_t burst_end_ms;
    uint32_t burst_left;
};

void lookups_init(struct lookups *lookups, const struct hash_seed *seed)
{
    map_init(&lookups->index, seed);
    map_init(&lookups->by_user, seed);
}

static struct lookup *find(const struct core *core, const struct term *term)
{
    struct map_node *node = map_find(&core->lookups.index, term);

    return node ? OWNER_OF(node, struct lookup, node) : NULL;
}

void lookups_leave(struct core *core, struct waiter *waiter)
{
    if (waiter->link.next)
        list_remove(&waiter->link);
    timer_stop(&core->timers, &waiter->timer);
}

static void release_waiter(struct core *core, struct waiter *waiter)
{
    lookups_leave(core, waiter);
    core->config.io->wake(core->config.context, waiter->owner);
}

static void give_up_waiting(struct core *core, struct timer *timer)
{
    release_waiter(core, OWNER_OF(timer, struct waiter, timer));
}

static void finish(struct core *core, struct lookup *lookup)
{
    LIST_EACH (item, &lookup->waiters)
        release_waiter(core, OWNER_OF(item, struct waiter, link));
    timer_stop(&core->timers, &lookup->schedule);
    timer_stop(&core->timers, &lookup->burst);
    map_remove(&core->lookups.index, &lookup->node);
    quota_return(&core->lookups.by_user, lookup->uid);
    free(lookup);
}

void lookups_release(struct core *core)
{
    struct map *index = &core->lookups.index;

    for (struct map_node *node = map_walk(index, NULL), *next; node; node = next) {
        next = map_walk(index, node);
        finish(core, OWNER_OF(node, struct lookup, node));
    }
    map_release(index);
    map_release(&core->lookups.by_user);
}

/* A latecomer puts the end off; that earns a broadcast only if an answer has time to come. */
static void continue_schedule(struct core *core, struct timer *timer)
{
    struct lookup *lookup = OWNER_OF(timer, struct lookup, schedule);
    const uint32_t timeout_ms = core->config.settings->timeout_ms;

    if (core->now_ms >= lookup->end_ms) {
        /* The two may end at once, and the miss must not be lost. */
        if (timer_is_set(&lookup->burst))
            timer_set(&core->timers, timer, lookup->burst_end_ms + 1, continue_schedule);
        else
            finish(core, lookup);
        return;
    }

    const uint64_t left_ms = lookup->end_ms - core->now_ms;
    if (left_ms > timeout_ms / 2)
        asks_send(core, &lookup->question, 0);
    state_after(core, timer, left_ms < timeout_ms ? left_ms : timeout_ms, continue_schedule);
}

static void continue_burst(struct core *core, struct timer *timer);

static void space_burst(struct core *core, struct lookup *lookup)
{
    const uint64_t left_ms = lookup->burst_end_ms - core->now_ms;

    state_after(core, &lookup->burst, left_ms / (lookup->burst_left + 1), continue_burst);
}

static void continue_burst(struct core *core, struct timer *timer)
{
    struct lookup *lookup = OWNER_OF(timer, struct lookup, burst);

    if (core->now_ms >= lookup->burst_end_ms) {
        const struct term term = lookup->node.term;

        misses_remember(core, &term);
        return;
    }
    lookup->burst_left--;
    asks_send(core, &lookup->question, 0);
    space_burst(core, lookup);
}

static struct lookup *create(struct core *core, const struct host *question, uint32_t uid)
{
    struct lookups *lookups = &core->lookups;

    if (lookups->index.count == MAX_LOOKUPS ||
        !rate_allows_party(&lookups->rates, uid, RATE_LOOKUPS, RATE_PARTIES, core->now_ms) ||
        !quota_take(&lookups->by_user, uid, MAX_LOOKUPS_PER_USER)) {
        core_count(core, COUNTER_LIMIT_LOOKUPS);
        return NULL;
    }

    struct lookup *lookup = calloc(1, sizeof *lookup);
    if (!lookup) {
        quota_return(&lookups->by_user, uid);
        core_count(core, COUNTER_LIMIT_MEMORY);
        return NULL;
    }
    lookup->node.term = term_of_question(question);
    lookup->question = (struct question){.about = *question, .lookup = ++lookups->serials};
    lookup->uid = uid;
    list_init(&lookup->waiters);
    map_insert(&lookups->index, &lookup->node);
    core_count(core, COUNTER_LOOKUPS);
    return lookup;
}

bool lookups_start(struct core *core, const struct host *question, enum pace pace, uint32_t uid,
                   struct waiter *waiter)
{
    const struct settings *settings = core->config.settings;
    const struct term term = term_of_question(question);
    struct lookup *running = find(core, &term);
    struct lookup *lookup = running ? running : create(core, question, uid);

    if (!lookup)
        return false;

    const bool new_burst = pace == PACE_SWITCH && !timer_is_set(&lookup->burst);
    const uint64_t end_ms = core->now_ms + (uint64_t)settings->tries * settings->timeout_ms;
    if (end_ms > lookup->end_ms)
        lookup->end_ms = end_ms;
    if (!running || new_burst)
        asks_send(core, &lookup->question, 0);
    if (!running)
        state_after(core, &lookup->schedule, settings->timeout_ms, continue_schedule);
    if (new_burst) {
        lookup->burst_end_ms = core->now_ms + settings->nss_wait_ms;
        lookup->burst_left = BURST_BROADCASTS - 1;
        space_burst(core, lookup);
    }

    if (waiter) {
        list_append(&lookup->waiters, &waiter->link);
        timer_set(&core->timers, &waiter->timer,
                  pace == PACE_SWITCH ? lookup->burst_end_ms : end_ms, give_up_waiting);
    }
    return true;
}

void lookups_finish(struct core *core, const struct term *term)
{
    struct lookup *lookup = find(core, term);

    if (lookup)
        finish(core, lookup);
}

uint64_t lookups_serial(const struct core *core, const struct term *term)
{
    const struct lookup *lookup = find(core, term);

    return lookup ? lookup->question.lookup : 0;
}
