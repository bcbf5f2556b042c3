#include "nameserver/core/net/searches.h"

#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/quota.h"
#include "nameserver/core/net/queries.h"

enum {
    BURST_BROADCASTS = 3, /* with a fifth lost each way, all three fail one time in twenty */
    GLANCE_MS = 4,        /* a round trip on a wire, within 6 ms on a clock that rounds */
};

struct search {
    struct map_node node;
    char name[NAME_SIZE]; /* as it was typed, since a station may mind the case; or empty */
    struct addr addr;
    uint32_t uid;
    uint64_t began_ms; /* or its latest burst */

    struct timer schedule; /* the next of the -r broadcasts, or the end */
    uint64_t end_ms;

    struct timer burst; /* the next quick broadcast, or the miss */
    uint64_t burst_end_ms;
    uint32_t burst_left;
};

void searches_init(struct searches *searches, struct context *context, struct queries *queries,
                   struct misses *misses)
{
    *searches = (struct searches){.context = context, .queries = queries, .misses = misses};
    map_init(&searches->index, &context->seed);
    map_init(&searches->by_user, &context->seed);
}

static struct search *find(const struct searches *searches, const struct term *term)
{
    struct map_node *node = map_find(&searches->index, term);

    return node ? OWNER_OF(node, struct search, node) : NULL;
}

static void finish(struct searches *searches, struct search *search)
{
    timer_stop(&searches->context->timers, &search->schedule);
    timer_stop(&searches->context->timers, &search->burst);
    map_remove(&searches->index, &search->node);
    quota_return(&searches->by_user, term_of_number(search->uid));
    free(search);
}

void searches_release(struct searches *searches)
{
    struct map *index = &searches->index;

    for (struct map_node *node = map_walk(index, NULL), *next; node; node = next) {
        next = map_walk(index, node);
        finish(searches, OWNER_OF(node, struct search, node));
    }
    map_release(index);
    map_release(&searches->by_user);
}

static void broadcast(struct searches *searches, const struct search *search)
{
    const uint64_t end_ms =
        search->end_ms > search->burst_end_ms ? search->end_ms : search->burst_end_ms;
    struct query query = {.about.addr = search->addr,
                          .began_ms = search->began_ms,
                          .open_ms = end_ms - searches->context->now_ms};

    if (search->name[0] != '\0')
        host_add_name(&query.about, text_span(search->name));
    queries_ask(searches->queries, &query, ADDR_NONE);
}

/* A latecomer puts the end off; that earns a broadcast only if an answer has time to come. */
static void continue_schedule(void *module, struct timer *timer)
{
    struct searches *searches = module;
    struct context *context = searches->context;
    struct search *search = OWNER_OF(timer, struct search, schedule);
    const uint32_t timeout_ms = context->config.settings->timeout_ms;

    if (context->now_ms >= search->end_ms) {
        /* The two may end at once, and the miss must not be lost. */
        if (timer_is_set(&search->burst))
            timer_set(&context->timers, timer, search->burst_end_ms + 1, continue_schedule, module);
        else
            finish(searches, search);
        return;
    }

    const uint64_t left_ms = search->end_ms - context->now_ms;
    if (left_ms > timeout_ms / 2)
        broadcast(searches, search);
    context_after(context, timer, left_ms < timeout_ms ? left_ms : timeout_ms, continue_schedule,
                  module);
}

static void continue_burst(void *module, struct timer *timer);

static void space_burst(struct searches *searches, struct search *search)
{
    const uint64_t left_ms = search->burst_end_ms - searches->context->now_ms;

    context_after(searches->context, &search->burst, left_ms / (search->burst_left + 1),
                  continue_burst, searches);
}

static void continue_burst(void *module, struct timer *timer)
{
    struct searches *searches = module;
    struct search *search = OWNER_OF(timer, struct search, burst);

    if (searches->context->now_ms >= search->burst_end_ms) {
        misses_remember(searches->misses, &search->node.term);
        return;
    }
    search->burst_left--;
    broadcast(searches, search);
    space_burst(searches, search);
}

/* Glances, as in a sweep of addresses, leave half of the room for what is likely to exist. */
static bool take_room(struct searches *searches, enum pace pace, uint32_t uid)
{
    const uint32_t share = pace == PACE_GLANCE ? 2 : 1;

    if (searches->index.count >= MAX_SEARCHES / share ||
        !quota_take(&searches->by_user, term_of_number(uid), MAX_SEARCHES_PER_USER / share))
        return false;
    if (rate_allows_party(&searches->rates, uid, RATE_SEARCHES, RATE_PARTIES,
                          searches->context->now_ms))
        return true;
    quota_return(&searches->by_user, term_of_number(uid));
    return false;
}

static struct search *create(struct searches *searches, const struct host *about, enum pace pace,
                             uint32_t uid)
{
    struct context *context = searches->context;

    if (!take_room(searches, pace, uid)) {
        context_count(context, COUNTER_LIMIT_LOOKUPS);
        return NULL;
    }

    struct search *search = context_allocate(context, sizeof *search);
    if (!search) {
        quota_return(&searches->by_user, term_of_number(uid));
        return NULL;
    }
    search->node.term = term_of_question(about);
    search->addr = about->addr;
    if (about->name_count > 0)
        memcpy(search->name, about->names[0], NAME_SIZE);
    search->uid = uid;
    map_insert(&searches->index, &search->node);
    context_count(context, COUNTER_LOOKUPS);
    return search;
}

/* An address waits for nothing: a program such as netstat asks for dozens in a row. */
static void begin_burst(struct searches *searches, struct search *search, enum pace pace)
{
    uint32_t wait_ms = searches->context->config.settings->nss_wait_ms;

    if (pace == PACE_GLANCE) {
        if (wait_ms > GLANCE_MS)
            wait_ms = GLANCE_MS;
        if (!term_is_name(&search->node.term))
            wait_ms = 0;
        search->burst_left = 0;
    } else {
        search->burst_left = BURST_BROADCASTS - 1;
    }
    search->burst_end_ms = searches->context->now_ms + wait_ms;
    space_burst(searches, search);
}

uint64_t searches_start(struct searches *searches, const struct host *about, enum pace pace,
                        uint32_t uid)
{
    struct context *context = searches->context;
    const struct settings *settings = context->config.settings;
    const struct term term = term_of_question(about);
    struct search *running = find(searches, &term);
    struct search *search = running ? running : create(searches, about, pace, uid);

    if (!search)
        return 0;

    const bool new_burst = pace != PACE_SCHEDULE && !timer_is_set(&search->burst);
    const uint64_t tries = pace == PACE_GLANCE ? 1 : settings->tries;
    const uint64_t end_ms = context->now_ms + tries * settings->timeout_ms;
    if (end_ms > search->end_ms)
        search->end_ms = end_ms;
    if (new_burst)
        begin_burst(searches, search, pace);
    if (!running || new_burst) {
        search->began_ms = context->now_ms;
        broadcast(searches, search);
    }
    if (!running)
        context_after(context, &search->schedule, settings->timeout_ms, continue_schedule,
                      searches);
    return pace == PACE_SCHEDULE ? end_ms : search->burst_end_ms;
}

bool searches_is_bursting(const struct searches *searches, const struct term *term)
{
    const struct search *search = find(searches, term);

    return search && timer_is_set(&search->burst);
}

void searches_finish(struct searches *searches, const struct term *term)
{
    struct search *search = find(searches, term);

    if (search)
        finish(searches, search);
}
