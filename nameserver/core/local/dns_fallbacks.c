#include "nameserver/core/local/dns_fallbacks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/net/transmit.h"
#include "nameserver/core/store/resolve.h"

enum {
    DNS_MS = 6000,    /* the shell promises a result within five seconds */
    PICK_UP_MS = 500, /* for the woken to fetch the answer */
    RETRY_MS = 100,   /* while an old entry for the term is being confirmed */
    MAX_STATIONS = 4, /* for one term at one time; any more will ask again */
};

enum stage {
    STAGE_LANS_TURN,
    STAGE_ASKED,
    STAGE_ANSWERED, /* and kept only for the woken to fetch the result */
};

struct dns_fallback {
    struct map_node node;
    struct timer timer; /* the end of the LAN's turn, and then of the fallback */
    struct host question;
    uint64_t end_ms;
    enum stage stage;
    size_t station_count;
    struct station stations[MAX_STATIONS];
    struct host result; /* without a name until there is one */
};

void dns_fallbacks_init(struct dns_fallbacks *dns_fallbacks, struct context *context,
                        const struct store *store, struct waiters *waiters)
{
    *dns_fallbacks = (struct dns_fallbacks){context, store, .waiters = waiters};
    map_init(&dns_fallbacks->index, &context->seed);
}

static struct dns_fallback *find(const struct dns_fallbacks *dns_fallbacks, const struct term *term)
{
    struct map_node *node = map_find(&dns_fallbacks->index, term);

    return node ? OWNER_OF(node, struct dns_fallback, node) : NULL;
}

static void discard(void *module, struct timer *timer)
{
    struct dns_fallbacks *dns_fallbacks = module;
    struct dns_fallback *dns_fallback = OWNER_OF(timer, struct dns_fallback, timer);

    /* Without an answer, a program waits on for the LAN, as it would have in 1989. */
    waiters_end_overtime(dns_fallbacks->waiters, &dns_fallback->node.term);
    timer_stop(&dns_fallbacks->context->timers, timer);
    map_remove(&dns_fallbacks->index, &dns_fallback->node);
    free(dns_fallback);
}

void dns_fallbacks_release(struct dns_fallbacks *dns_fallbacks)
{
    for (struct map_node *node; (node = map_walk(&dns_fallbacks->index, NULL));)
        discard(dns_fallbacks, &OWNER_OF(node, struct dns_fallback, node)->timer);
    map_release(&dns_fallbacks->index);
}

static void end_the_lans_turn(void *module, struct timer *timer)
{
    const struct dns_fallbacks *dns_fallbacks = module;
    struct context *context = dns_fallbacks->context;
    struct dns_fallback *dns_fallback = OWNER_OF(timer, struct dns_fallback, timer);
    struct selection selection;
    struct verdict verdict;

    resolve_verdict(dns_fallbacks->store, &dns_fallback->node.term, &verdict, &selection);
    if (verdict.outcome == OUTCOME_DONE || context->now_ms >= dns_fallback->end_ms) {
        discard(module, timer);
    } else if (verdict.pending) {
        context_after(context, timer, RETRY_MS, end_the_lans_turn, module);
    } else {
        dns_fallback->stage = STAGE_ASKED;
        context_after(context, timer, DNS_MS, discard, module);
        context_count(context, COUNTER_ASKED_DNS);
        if (!context->config.io->ask_dns(context->config.context, &dns_fallback->question))
            discard(module, timer);
    }
}

static struct dns_fallback *create(struct dns_fallbacks *dns_fallbacks, const struct term *term)
{
    struct dns_fallback *dns_fallback =
        context_allocate(dns_fallbacks->context, sizeof *dns_fallback);

    if (!dns_fallback)
        return NULL;
    dns_fallback->node.term = *term;
    map_insert(&dns_fallbacks->index, &dns_fallback->node);
    return dns_fallback;
}

/* Whoever floods the wire leaves this machine's programs their rate, and half of the room. */
static bool may_begin(struct dns_fallbacks *dns_fallbacks, bool is_new, bool for_station)
{
    return (!is_new || dns_fallbacks->index.count <
                           (for_station ? MAX_DNS_FALLBACKS / 2 : MAX_DNS_FALLBACKS)) &&
           rate_allows(for_station ? &dns_fallbacks->stations_rate : &dns_fallbacks->programs_rate,
                       RATE_DNS_FALLBACKS, dns_fallbacks->context->now_ms);
}

/* One that has been answered begins again but keeps its result, which some have yet to fetch. */
static struct dns_fallback *find_or_begin(struct dns_fallbacks *dns_fallbacks,
                                          const struct host *question, uint64_t lan_ms,
                                          bool for_station)
{
    struct context *context = dns_fallbacks->context;
    const struct term term = term_of_question(question);
    struct dns_fallback *dns_fallback = find(dns_fallbacks, &term);

    if (dns_fallback && dns_fallback->stage != STAGE_ANSWERED)
        return dns_fallback;
    if (!may_begin(dns_fallbacks, !dns_fallback, for_station)) {
        context_count(context, COUNTER_LIMIT_LOOKUPS);
        return NULL;
    }
    if (!dns_fallback && !(dns_fallback = create(dns_fallbacks, &term)))
        return NULL;

    dns_fallback->question = *question;
    dns_fallback->end_ms = context->now_ms + lan_ms + DNS_MS;
    dns_fallback->stage = STAGE_LANS_TURN;
    dns_fallback->station_count = 0;
    context_after(context, &dns_fallback->timer, lan_ms, end_the_lans_turn, dns_fallbacks);
    return dns_fallback;
}

/* One that tries again may have a new id, and be deaf to the old. */
static void add_station(struct dns_fallback *dns_fallback, const struct station *station)
{
    for (size_t i = 0; i < dns_fallback->station_count; i++) {
        struct station *known = &dns_fallback->stations[i];

        if (addr_equal(known->addr, station->addr) && known->port == station->port) {
            *known = *station;
            return;
        }
    }
    if (dns_fallback->station_count < MAX_STATIONS)
        dns_fallback->stations[dns_fallback->station_count++] = *station;
}

uint64_t dns_fallbacks_start(struct dns_fallbacks *dns_fallbacks, const struct host *question,
                             uint64_t lan_ms, const struct station *station)
{
    struct dns_fallback *dns_fallback =
        find_or_begin(dns_fallbacks, question, lan_ms, station != NULL);

    if (!dns_fallback)
        return 0;
    if (station)
        add_station(dns_fallback, station);
    return dns_fallback->end_ms;
}

/*
 * A daemon without a card can pass for a station, but drops an answer whose official name has a
 * dot. So a short name goes as an alias: of its name in DNS, or else of itself with a final dot.
 */
static struct host with_dotted_name(const struct host *result)
{
    struct host host = {.addr = result->addr, .name_count = 2};

    if (strchr(result->names[0], '.'))
        return *result;
    if (result->name_count > 1)
        memcpy(host.names[0], result->names[1], NAME_SIZE);
    else
        snprintf(host.names[0], WIRE_NAME_SIZE, "%.*s.", WIRE_NAME_SIZE - 2, result->names[0]);
    memcpy(host.names[1], result->names[0], NAME_SIZE);
    return host;
}

static void tell_stations(struct context *context, const struct store *store,
                          const struct dns_fallback *dns_fallback)
{
    const struct host host = with_dotted_name(&dns_fallback->result);

    for (size_t i = 0; i < dns_fallback->station_count; i++) {
        const struct station *station = &dns_fallback->stations[i];
        const struct envelope answer = {
            .message = {.type = WIRE_ANSWER, .host = host, .id = station->id}};

        transmit(context, &answer, NULL, own_net_of(&store->own, station->addr), station->addr,
                 station->port);
        context_count(context, COUNTER_ANSWERED);
    }
}

/* The name that DNS has for an address may be a LAN host's, and a station would remember it. */
static bool lan_knows_better(const struct store *store, const struct term *term,
                             const struct answer *from_dns)
{
    const struct term name = term_of_name(from_dns->host.names[0]);
    struct answer from_lan;

    return resolve_answer(store, term, &from_lan) || resolve_answer(store, &name, &from_lan) ||
           name_is_reserved(name.name);
}

void dns_fallbacks_hear_dns(struct dns_fallbacks *dns_fallbacks, const struct host *question,
                            const struct answer *answer)
{
    const struct term term = term_of_question(question);
    struct dns_fallback *dns_fallback = find(dns_fallbacks, &term);

    if (!dns_fallback || dns_fallback->stage != STAGE_ASKED)
        return;

    if (!answer || addr_family(answer->addrs[0]) != FAMILY_IPV4 ||
        lan_knows_better(dns_fallbacks->store, &term, answer)) {
        discard(dns_fallbacks, &dns_fallback->timer);
        return;
    }

    waiters_wake(dns_fallbacks->waiters, &term, WAITERS_OF_1989);
    dns_fallback->stage = STAGE_ANSWERED;
    dns_fallback->result = answer->host;
    dns_fallback->result.addr = term_is_name(&term) ? answer->addrs[0] : question->addr;
    tell_stations(dns_fallbacks->context, dns_fallbacks->store, dns_fallback);
    context_after(dns_fallbacks->context, &dns_fallback->timer, PICK_UP_MS, discard, dns_fallbacks);
}

bool dns_fallbacks_answer(const struct dns_fallbacks *dns_fallbacks, const struct term *term,
                          struct answer *answer)
{
    const struct dns_fallback *dns_fallback = find(dns_fallbacks, term);

    if (!dns_fallback || dns_fallback->result.name_count == 0)
        return false;
    *answer = (struct answer){0};
    host_add_to_answer(&dns_fallback->result, answer);
    return true;
}
