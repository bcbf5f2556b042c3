#include "nameserver/core/net/announce.h"

#include <string.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/times.h"
#include "nameserver/core/net/transmit.h"
#include "nameserver/core/picture/picture.h"
#include "proto/lan/exchange.h"

enum {
    /* Unlike an announcement, a request crosses every gateway; so it is sent only twice. */
    ROUNDS_WITH_REQUESTS = 2,
    /* Telling every network of every interface costs the square of their number. */
    FEW_NETWORKS = 16,
};

/* The second round is soon enough to make up for a lost first within the 2 s that we promise. */
static const uint32_t early_gaps_ms[ANNOUNCE_EARLY_ROUNDS] = {FIRST_GAP_MS, SECOND_GAP_MS};

/* Begins the generation of a daemon that sends cards. Release 0.1 sees no meaning in it. */
static const uint8_t cards_mark[] = {'c', 'a', 'r', 'd', 's'};

bool announce_is_with_cards(const struct nonce *generation)
{
    return memcmp(generation->bytes, cards_mark, sizeof cards_mark) == 0;
}

uint32_t announce_gap_ms(const struct context *context, size_t round)
{
    return round < ANNOUNCE_EARLY_ROUNDS
               ? early_gaps_ms[round]
               : context_random_between(context, PERIOD_LEAST_MS, PERIOD_MOST_MS);
}

/* A host with a long name goes by an alias that fits, or else stays silent. */
static void send_announcement(const struct announce *announce, const struct host *host,
                              const struct ifaddress *link, struct addr to)
{
    const struct envelope envelope = {announce->generation,
                                      {.type = WIRE_ANSWER, .host = wire_part(host)}};

    if (envelope.message.host.name_count > 0)
        transmit(announce->context, &envelope, NULL, link, to, announce->context->config.port);
}

/*
 * Whether the network is to hear of all our interfaces, and not only of its own. That is for hosts
 * without our record: those that we have met there, and after a change any that we may not have.
 */
static bool is_told_in_full(const struct announce *announce, const struct ifaddress *speaker)
{
    const struct link *link = links_find(announce->links, speaker->net);
    struct addr older;

    return !link || picture_has_older_host(link, &older) ||
           (announce->round <= ANNOUNCE_EARLY_ROUNDS &&
            own_network_count(announce->own) <= FEW_NETWORKS);
}

/* The address on that network goes first, to be the first that a waiting neighbour gets. */
static void announce_on(struct announce *announce, const struct own_entry *speaker)
{
    const bool all = is_told_in_full(announce, speaker->link);

    /* Release 0.1 believes no signed announcement. It asks, and so shows that it is there. */
    if (links_is_closed(announce->links, speaker->link)) {
        struct host nameless = {.addr = speaker->host.addr};

        host_add_name(&nameless, text_span(CARD_NO_NAME));
        send_announcement(announce, &nameless, speaker->link, speaker->link->broadcast);
        return;
    }
    send_announcement(announce, &speaker->host, speaker->link, speaker->link->broadcast);
    for (size_t i = 0; all && i < announce->own->entry_count; i++) {
        const struct own_entry *entry = &announce->own->entries[i];

        if (entry != speaker && addr_family(entry->host.addr) == FAMILY_IPV4)
            send_announcement(announce, &entry->host, speaker->link, speaker->link->broadcast);
    }
}

static struct query query_for(const char *name)
{
    struct query query = {0};

    host_add_name(&query.about, text_span(name));
    return query;
}

/* The first entry has the official name and some configured aliases. The rest are asked in
 * version 3. */
static void ask_for_names_on(struct announce *announce, const struct ifaddress *speaker)
{
    const struct own *own = announce->own;
    const bool all = is_told_in_full(announce, speaker);

    for (size_t i = 0; i < own->entry_count; i++) {
        const struct own_entry *entry = &own->entries[i];

        if (!all && i > 0 && entry->link->index != speaker->index)
            continue;
        for (uint32_t n = 0; n < entry->host.name_count; n++) {
            const struct query query = query_for(entry->host.names[n]);

            if (own_is_first_with(own, i, n) && wire_fits(&query.about))
                queries_ask_on(announce->queries, &query, speaker);
        }
    }
    for (size_t i = 0; i < announce->identity->kept.count; i++) {
        const struct query query = query_for(announce->identity->kept.names[i].name);
        const struct host *first = &own->entries[0].host;

        if (identity_offers(announce->identity, i, first->addr) &&
            !host_has_name(first, query.about.names[0]) &&
            !exchange_is_needed(&query.about, addr_family(speaker->addr)))
            queries_ask_on(announce->queries, &query, speaker);
    }
}

static void next_round(void *module, struct timer *timer)
{
    struct announce *announce = module;
    const struct own *own = announce->own;
    /* Version 3 cannot say that we yield the name, and a host without our card would believe it. */
    const bool has_name = !identity_yields(announce->identity, own->name);

    for (size_t i = 0; has_name && i < own->entry_count; i++)
        if (own->entries[i].speaks && addr_family(own->entries[i].host.addr) == FAMILY_IPV4)
            announce_on(announce, &own->entries[i]);
    for (size_t i = 0; announce->round < ROUNDS_WITH_REQUESTS && i < own->entry_count; i++)
        if (own->entries[i].speaks)
            ask_for_names_on(announce, own->entries[i].link);
    context_after(announce->context, timer, announce_gap_ms(announce->context, announce->round++),
                  next_round, announce);
}

void announce_change(struct announce *announce)
{
    if (announce->context->config.keyring)
        context_random(announce->context, &announce->generation, sizeof announce->generation);
    if (announce->context->config.keyring && !announce->context->config.settings->protocol_1989)
        memcpy(announce->generation.bytes, cards_mark, sizeof cards_mark);
    announce->round = 0;
    context_after(announce->context, &announce->timer, 0, next_round, announce);
}

void announce_opening(struct announce *announce)
{
    announce->round = 0;
    context_within(announce->context, &announce->timer, VOLLEY_MS, next_round, announce);
}

void announce_to(struct announce *announce, struct addr addr)
{
    if (own_serves_family(announce->own, FAMILY_IPV4) && addr_family(addr) == FAMILY_IPV4 &&
        !own_net_of(announce->own, addr))
        send_announcement(announce, &announce->own->entries[0].host, NULL, addr);
}

void announce_heard_while_closed(struct announce *announce, struct addr source)
{
    if (rate_allows_party(&announce->prompts, rate_party(source), RATE_PROMPTS, RATE_PARTIES,
                          announce->context->now_ms))
        queries_ask(announce->queries, &(struct query){.about.addr = source}, source);
}

void announce_heard_from_afar(struct announce *announce, const struct host *host)
{
    for (uint32_t i = 0; i < host->name_count; i++) {
        if (own_has_name(announce->own, host->names[i])) {
            const struct query query = query_for(host->names[i]);

            if (rate_allows(&announce->requests, RATE_OWN_NAMES, announce->context->now_ms))
                queries_ask(announce->queries, &query, ADDR_NONE);
            return;
        }
    }
}
