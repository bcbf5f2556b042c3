#include "nameserver/core/net/announce.h"

#include "nameserver/core/net/transmit.h"
#include "nameserver/core/state.h"

enum {
    /* The jitter keeps hosts that were switched on together from staying in step. */
    PERIOD_LEAST_MS = 52000,
    PERIOD_MOST_MS = 68000,
    /* Unlike an announcement, a request crosses every gateway; so it is sent only twice. */
    ROUNDS_WITH_PROBES = 2,
};

/* The second round is soon enough to make up for a lost first within the 2 s that we promise. */
static const uint32_t early_gaps_ms[] = {500, 1500};

static struct envelope announcement(const struct core *core, const struct host *host)
{
    return (struct envelope){core->announce.generation, {.type = WIRE_ANSWER, .host = *host}};
}

/* The address on that network goes first, to be the first that a waiting neighbour gets. */
static void announce_on(struct core *core, const struct own_entry *speaker)
{
    struct envelope envelope = announcement(core, &speaker->host);

    transmit_broadcast(core, &envelope, speaker->link);
    for (size_t i = 0; i < core->own.entry_count; i++) {
        envelope.message.host = core->own.entries[i].host;
        if (&core->own.entries[i] != speaker)
            transmit_broadcast(core, &envelope, speaker->link);
    }
}

static bool is_on_an_earlier_entry(const struct own *own, size_t index, const char *name)
{
    for (size_t i = 0; i < index; i++)
        if (host_has_name(&own->entries[i].host, name))
            return true;
    return false;
}

static void probe(struct core *core, const char *name)
{
    struct question question = {0};

    host_add_name(&question.about, text_span(name));
    asks_send(core, &question, 0);
}

static void probe_all_names(struct core *core)
{
    const struct own *own = &core->own;

    for (size_t i = 0; i < own->entry_count; i++)
        for (uint32_t n = 0; n < own->entries[i].host.name_count; n++)
            if (!is_on_an_earlier_entry(own, i, own->entries[i].host.names[n]))
                probe(core, own->entries[i].host.names[n]);
}

static void next_round(struct core *core, struct timer *timer)
{
    const size_t round = core->announce.round++;

    for (size_t i = 0; i < core->own.entry_count; i++)
        if (core->own.entries[i].first_on_net)
            announce_on(core, &core->own.entries[i]);
    if (round < ROUNDS_WITH_PROBES)
        probe_all_names(core);

    const uint32_t gap_ms = round < sizeof early_gaps_ms / sizeof *early_gaps_ms
                                ? early_gaps_ms[round]
                                : state_random_between(core, PERIOD_LEAST_MS, PERIOD_MOST_MS);
    state_after(core, timer, gap_ms, next_round);
}

void announce_change(struct core *core)
{
    if (core->config.keyring)
        state_random(core, &core->announce.generation, sizeof core->announce.generation);
    core->announce.round = 0;
    state_after(core, &core->announce.timer, 0, next_round);
}

void announce_to(struct core *core, uint32_t addr)
{
    if (core->own.entry_count == 0 || own_net_of(&core->own, addr))
        return;

    const struct envelope envelope = announcement(core, &core->own.entries[0].host);
    transmit(core, &envelope, NULL, addr, core->config.port);
}

void announce_heard_from_afar(struct core *core, const struct host *host)
{
    if (own_has_name(&core->own, host->names[0]) &&
        rate_allows(&core->announce.probes, RATE_OWN_PROBES, core->now_ms))
        probe(core, host->names[0]);
}
