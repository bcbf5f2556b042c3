#include "nameserver/core/local/referrals.h"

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

struct referral {
    struct map_node node;
    struct timer timer; /* the end of the LAN's turn, and then of the referral */
    struct host question;
    uint64_t end_ms;
    bool answered; /* and kept only for the woken to fetch the result */
    size_t station_count;
    struct station stations[MAX_STATIONS];
    struct host result; /* without a name until there is one */
};

void referrals_init(struct referrals *referrals, const struct store *store, struct waiters *waiters)
{
    *referrals = (struct referrals){.store = store, .waiters = waiters};
    map_init(&referrals->index, &store->context->seed);
}

static struct referral *find(const struct referrals *referrals, const struct term *term)
{
    struct map_node *node = map_find(&referrals->index, term);

    return node ? OWNER_OF(node, struct referral, node) : NULL;
}

static void discard(void *module, struct timer *timer)
{
    struct referrals *referrals = module;
    struct referral *referral = OWNER_OF(timer, struct referral, timer);

    /* Without an answer, a program waits on for the LAN, as it would have in 1989. */
    waiters_end_overtime(referrals->waiters, &referral->node.term);
    timer_stop(&referrals->store->context->timers, timer);
    map_remove(&referrals->index, &referral->node);
    free(referral);
}

void referrals_release(struct referrals *referrals)
{
    for (struct map_node *node; (node = map_walk(&referrals->index, NULL));)
        discard(referrals, &OWNER_OF(node, struct referral, node)->timer);
    map_release(&referrals->index);
}

static void end_the_lans_turn(void *module, struct timer *timer)
{
    const struct referrals *referrals = module;
    struct context *context = referrals->store->context;
    const struct referral *referral = OWNER_OF(timer, struct referral, timer);
    struct verdict verdict;

    resolve_verdict(referrals->store, &referral->node.term, &verdict);
    if (verdict.outcome == OUTCOME_DONE || context->now_ms >= referral->end_ms) {
        discard(module, timer);
    } else if (verdict.pending) {
        context_after(context, timer, RETRY_MS, end_the_lans_turn, module);
    } else {
        context_after(context, timer, DNS_MS, discard, module);
        context_count(context, COUNTER_ASKED_DNS);
        if (!context->config.io->ask_dns(context->config.context, &referral->question))
            discard(module, timer);
    }
}

static struct referral *create(struct referrals *referrals, const struct term *term)
{
    struct referral *referral = context_allocate(referrals->store->context, sizeof *referral);

    if (!referral)
        return NULL;
    referral->node.term = *term;
    map_insert(&referrals->index, &referral->node);
    return referral;
}

/* Whoever floods the wire leaves this machine's programs their rate, and half of the room. */
static bool may_begin(struct referrals *referrals, bool is_new, bool for_station)
{
    return (!is_new ||
            referrals->index.count < (for_station ? MAX_REFERRALS / 2 : MAX_REFERRALS)) &&
           rate_allows(for_station ? &referrals->stations_rate : &referrals->programs_rate,
                       RATE_REFERRALS, referrals->store->context->now_ms);
}

/* One that has been answered begins again but keeps its result, which some have yet to fetch. */
static struct referral *find_or_begin(struct referrals *referrals, const struct host *question,
                                      uint64_t lan_ms, bool for_station)
{
    struct context *context = referrals->store->context;
    const struct term term = term_of_question(question);
    struct referral *referral = find(referrals, &term);

    if (referral && !referral->answered)
        return referral;
    if (!may_begin(referrals, !referral, for_station)) {
        context_count(context, COUNTER_LIMIT_LOOKUPS);
        return NULL;
    }
    if (!referral && !(referral = create(referrals, &term)))
        return NULL;

    referral->question = *question;
    referral->end_ms = context->now_ms + lan_ms + DNS_MS;
    referral->answered = false;
    referral->station_count = 0;
    context_after(context, &referral->timer, lan_ms, end_the_lans_turn, referrals);
    return referral;
}

/* One that tries again may have a new id, and be deaf to the old. */
static void add_station(struct referral *referral, const struct station *station)
{
    for (size_t i = 0; i < referral->station_count; i++) {
        struct station *known = &referral->stations[i];

        if (addr_equal(known->addr, station->addr) && known->port == station->port) {
            *known = *station;
            return;
        }
    }
    if (referral->station_count < MAX_STATIONS)
        referral->stations[referral->station_count++] = *station;
}

uint64_t referrals_start(struct referrals *referrals, const struct host *question, uint64_t lan_ms,
                         const struct station *station)
{
    struct referral *referral = find_or_begin(referrals, question, lan_ms, station != NULL);

    if (!referral)
        return 0;
    if (station)
        add_station(referral, station);
    return referral->end_ms;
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
        snprintf(host.names[0], NAME_SIZE, "%.*s.", NAME_SIZE - 2, result->names[0]);
    memcpy(host.names[1], result->names[0], NAME_SIZE);
    return host;
}

static void tell_stations(const struct store *store, const struct referral *referral)
{
    const struct host host = with_dotted_name(&referral->result);

    for (size_t i = 0; i < referral->station_count; i++) {
        const struct station *station = &referral->stations[i];
        const struct envelope answer = {
            .message = {.type = WIRE_ANSWER, .host = host, .id = station->id}};

        transmit(store->context, &answer, NULL, own_net_of(&store->own, station->addr),
                 station->addr, station->port);
        context_count(store->context, COUNTER_ANSWERED);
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

void referrals_hear_dns(struct referrals *referrals, const struct host *question,
                        const struct answer *answer)
{
    const struct term term = term_of_question(question);
    struct referral *referral = find(referrals, &term);

    if (!referral || referral->timer.fire != discard || referral->answered)
        return;

    if (!answer || addr_family(answer->addrs[0]) != FAMILY_IPV4 ||
        lan_knows_better(referrals->store, &term, answer)) {
        discard(referrals, &referral->timer);
        return;
    }

    waiters_wake(referrals->waiters, &term, WAITERS_OF_1989);
    referral->answered = true;
    referral->result = answer->host;
    referral->result.addr = term_is_name(&term) ? answer->addrs[0] : question->addr;
    tell_stations(referrals->store, referral);
    context_after(referrals->store->context, &referral->timer, PICK_UP_MS, discard, referrals);
}

bool referrals_answer(const struct referrals *referrals, const struct term *term,
                      struct answer *answer)
{
    const struct referral *referral = find(referrals, term);

    if (!referral || referral->result.name_count == 0)
        return false;
    *answer = (struct answer){0};
    host_add_to_answer(&referral->result, answer);
    return true;
}
