#include "nameserver/core/core.h"

#include <stdlib.h>

#include "nameserver/core/belief/identity.h"
#include "nameserver/core/publish.h"
#include "nameserver/core/state.h"

struct core *core_new(const struct core_config *config, uint64_t now_ms)
{
    struct core *core = calloc(1, sizeof *core);
    struct hash_seed seed;

    if (!core)
        return NULL;
    core->config = *config;
    core->started_ms = now_ms;
    core->now_ms = now_ms;
    state_random(core, &seed, sizeof seed);

    core->hosts = hosts_new(&seed);
    if (!core->hosts) {
        free(core);
        return NULL;
    }
    learned_init(&core->learned, &seed);
    misses_init(&core->misses, &seed);
    asks_init(&core->asks, &seed);
    lookups_init(&core->lookups, &seed);
    responder_init(&core->responder);
    seen_init(&core->seen, &seed);
    report_init(&core->report, &seed);
    return core;
}

void core_free(struct core *core)
{
    if (!core)
        return;
    report_release(&core->report);
    seen_release(&core->seen);
    responder_release(core);
    lookups_release(core);
    asks_release(&core->asks);
    misses_release(core);
    learned_release(core);
    hosts_free(core->hosts);
    own_release(&core->own);
    free(core);
}

bool core_set_identity(struct core *core, const char *name, const struct link *links, size_t count,
                       uint64_t now_ms)
{
    core_advance(core, now_ms);
    return identity_set(core, name, links, count);
}

void core_set_hosts(struct core *core, struct hosts *hosts, uint64_t now_ms)
{
    struct hosts *before = core->hosts;

    core_advance(core, now_ms);
    core->hosts = hosts;
    identity_refresh(core);
    claims_review(core);
    /* Each term goes from its old verdict straight to its new one. */
    publish_terms(core, &hosts->mentions);
    for (const struct map_node *old = NULL; (old = map_walk(&before->mentions, old));)
        if (!hosts_mentions(hosts, &old->term))
            publish_term(core, &old->term);
    report_news(core, CORE_NOTICE, "loaded", 0, "%s: %zu %s", core->config.settings->hosts,
                hosts->line_count, hosts->line_count == 1 ? "entry" : "entries");
    hosts_free(before);
}

void core_advance(struct core *core, uint64_t now_ms)
{
    if (now_ms > core->now_ms)
        core->now_ms = now_ms;

    while (core_deadline(core) <= core->now_ms) {
        struct timer *timer = core->timers.first;
        timer_fn *fire = timer->fire;

        timer_stop(&core->timers, timer);
        fire(core, timer);
    }
}

uint64_t core_deadline(const struct core *core)
{
    return core->timers.first ? core->timers.first->due_ms : CORE_NEVER;
}

void core_publish_all(struct core *core)
{
    for (size_t i = 0; i < core->own.entry_count; i++)
        publish_host(core, &core->own.entries[i].host);
    publish_terms(core, &core->hosts->mentions);
    publish_terms(core, &core->learned.index);
    misses_publish_all(core);
}

void core_count(struct core *core, enum counter counter)
{
    core->report.counters[counter]++;
}
