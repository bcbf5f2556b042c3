#include "nameserver/core/net/announce.h"

#include "nameserver/core/base/limits.h"
#include "nameserver/core/net/transmit.h"

enum {
    /* The jitter keeps hosts that were switched on together from staying in step. */
    PERIOD_LEAST_MS = 52000,
    PERIOD_MOST_MS = 68000,
    /* Unlike an announcement, a request crosses every gateway; so it is sent only twice. */
    ROUNDS_WITH_PROBES = 2,
};

/* The second round is soon enough to make up for a lost first within the 2 s that we promise. */
static const uint32_t early_gaps_ms[] = {500, 1500};

static struct envelope announcement(const struct announce *announce, const struct host *host)
{
    return (struct envelope){announce->generation, {.type = WIRE_ANSWER, .host = *host}};
}

/* The address on that network goes first, to be the first that a waiting neighbour gets. */
static void announce_on(struct announce *announce, const struct own_entry *speaker)
{
    struct envelope envelope = announcement(announce, &speaker->host);

    transmit_broadcast(announce->context, &envelope, speaker->link);
    for (size_t i = 0; i < announce->own->entry_count; i++) {
        envelope.message.host = announce->own->entries[i].host;
        if (&announce->own->entries[i] != speaker)
            transmit_broadcast(announce->context, &envelope, speaker->link);
    }
}

static void probe(struct announce *announce, const char *name)
{
    struct question question = {0};

    host_add_name(&question.about, text_span(name));
    questions_ask(announce->questions, &question, ADDR_NONE);
}

static void probe_all_names(struct announce *announce)
{
    const struct own *own = announce->own;

    for (size_t i = 0; i < own->entry_count; i++)
        for (uint32_t n = 0; n < own->entries[i].host.name_count; n++)
            if (own_is_first_with(own, i, n))
                probe(announce, own->entries[i].host.names[n]);
}

static void next_round(void *module, struct timer *timer)
{
    struct announce *announce = module;
    const size_t round = announce->round++;

    for (size_t i = 0; i < announce->own->entry_count; i++)
        if (announce->own->entries[i].speaks)
            announce_on(announce, &announce->own->entries[i]);
    if (round < ROUNDS_WITH_PROBES)
        probe_all_names(announce);

    const uint32_t gap_ms =
        round < sizeof early_gaps_ms / sizeof *early_gaps_ms
            ? early_gaps_ms[round]
            : context_random_between(announce->context, PERIOD_LEAST_MS, PERIOD_MOST_MS);
    context_after(announce->context, timer, gap_ms, next_round, announce);
}

void announce_change(struct announce *announce)
{
    if (announce->context->config.keyring)
        context_random(announce->context, &announce->generation, sizeof announce->generation);
    announce->round = 0;
    context_after(announce->context, &announce->timer, 0, next_round, announce);
}

void announce_to(struct announce *announce, struct addr addr)
{
    if (announce->own->entry_count == 0 || own_net_of(announce->own, addr))
        return;

    const struct envelope envelope = announcement(announce, &announce->own->entries[0].host);
    transmit(announce->context, &envelope, NULL, addr, announce->context->config.port);
}

void announce_heard_from_afar(struct announce *announce, const struct host *host)
{
    if (own_has_name(announce->own, host->names[0]) &&
        rate_allows(&announce->probes, RATE_OWN_PROBES, announce->context->now_ms))
        probe(announce, host->names[0]);
}
