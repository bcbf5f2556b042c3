#include "nameserver/core/belief/claims.h"

#include <string.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/report.h"
#include "nameserver/core/belief/admit.h"
#include "nameserver/core/belief/clashes.h"
#include "nameserver/core/belief/disputes.h"

enum {
    /* Half an entry's life: rare enough to keep a signed LAN quiet. */
    REPROMPT_MS = 1800000
};

static void find_rivals(const struct claims *claims, const struct claim *claim,
                        struct entries *rivals)
{
    const bool aside =
        !record_is_near(&claims->store->own, claim->net, claim->host.addr, claim->via) &&
        !addr_equal(claim->host.addr, claim->via);

    disputes_find_rivals(claims->store, &claim->host, aside, rivals);
}

/* An answer of version 3 does not say whether it comes from the host or from a hosts file. */
static bool is_firsthand(const struct claims *claims, const struct claim *claim)
{
    struct entries namesakes;

    if (claim->sender)
        return !claim->hearsay;
    if (claim->announced || addr_equal(claim->via, claim->host.addr))
        return true;

    learned_find_named(&claims->store->learned, claim->host.names[0], &namesakes);
    for (size_t i = 0; i < namesakes.count; i++) {
        const struct entry *entry = namesakes.items[i];

        if (addr_equal(entry->host.addr, claim->via) ||
            (entry->firsthand && addr_equal(entry->via, claim->via)))
            return true;
    }
    return false;
}

static bool is_live_and_firsthand(const struct entry *entry)
{
    return entry && entry->firsthand && !entry->down;
}

/* Somebody's hosts file counts for nothing against a host that speaks for itself. */
static bool is_outranked(const struct claims *claims, const struct claim *hearsay)
{
    struct entries rivals;

    find_rivals(claims, hearsay, &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        if (is_live_and_firsthand(rivals.items[i]))
            return true;
    return is_live_and_firsthand(learned_find_same(&claims->store->learned, &hearsay->host)) ||
           disputes_with_us(claims->store, &hearsay->host);
}

static struct entry *add(struct store *store, const struct host *host)
{
    struct entry *oldest = learned_next_to_evict(&store->learned);

    if (oldest) {
        context_count(store->context, COUNTER_LIMIT_LEARNED);
        disputes_remove(store, oldest);
    }

    struct entry *entry = learned_add(&store->learned, host);
    if (!entry)
        return NULL;
    /* Until disputes_settle finds otherwise. */
    entry->name_taken = true;
    entry->addr_taken = true;
    entry->against_us = disputes_with_us(store, host);
    entry->created_ms = store->context->now_ms;
    report_entry(store->context, "added", host);
    return entry;
}

static void rename_entry(struct store *store, struct entry *entry, const struct host *host)
{
    const struct host before = entry->host;

    if (host_equal(&before, host) || !learned_set_names(&store->learned, entry, host))
        return;
    report_entry(store->context, "changed", host);
    disputes_after_loss(store, &before);
}

/* Rivals that are down, or mere hearsay against the host's own word, go without a check. */
static void displace_weaker_rivals(struct claims *claims, const struct claim *claim, bool firsthand)
{
    struct entries rivals;

    find_rivals(claims, claim, &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        if (rivals.items[i]->down || (firsthand && !rivals.items[i]->firsthand))
            disputes_remove(claims->store, rivals.items[i]);
}

static bool is_same_generation(const struct entry *entry, const struct claim *claim)
{
    return memcmp(&entry->generation, &claim->generation, sizeof claim->generation) == 0;
}

/* Also those of the same host: it tells of a lost address only by leaving it out. */
static void doubt_rivals(struct claims *claims, const struct claim *claim, bool is_news,
                         bool is_blocked)
{
    const uint64_t now_ms = claims->store->context->now_ms;
    struct entries rivals;

    find_rivals(claims, claim, &rivals);
    for (size_t i = 0; i < rivals.count; i++) {
        struct entry *rival = rivals.items[i];
        const bool same_volley =
            now_ms - rival->heard_ms <= CONFIRM_VOLLEY_MS && is_same_generation(rival, claim);
        /* An entry on a card stands or falls with that card, until somebody new contests it. */
        const bool has_card = claim->sender &&
                              own_is_on(&claims->store->own, claim->net, claim->via) &&
                              rival->announced && rival->host_id != 0 &&
                              (rival->host_id == claim->sender->id || !is_news);

        if (is_blocked ||
            (!same_volley && !has_card && addr_family(rival->via) == addr_family(claim->via)))
            confirm_doubt(claims->confirm, rival);
    }
}

static void defend_our_names(struct claims *claims, struct entry *entry, bool is_new)
{
    if ((entry->against_us || entry->namings[0].yielded) && !entry->conflict)
        disputes_judge(claims->store, entry);
    standing_notice(&claims->store->standing, &entry->host);
    /* Beyond a gateway, it has not heard our announcements. */
    if (!entry->firsthand || entry->announced)
        return;
    if (host_has_name(&entry->host, claims->store->own.name)
            ? is_new || !entry->against_us
            : is_new && disputes_is_open(claims->store, entry) && !learned_is_blocked(entry))
        announce_to(claims->announce, entry->via);
}

static void believe(struct claims *claims, const struct claim *claim)
{
    struct store *store = claims->store;
    const bool firsthand = is_firsthand(claims, claim);

    if (!firsthand && is_outranked(claims, claim)) {
        report_drop(store->context, COUNTER_DROPPED_HEARSAY, claim->via);
        return;
    }

    struct entry *known = learned_find_same(&store->learned, &claim->host);
    struct entry *entry = known ? known : add(store, &claim->host);
    if (!entry)
        return;
    const bool is_news =
        !known || (claim->sender && !claim->hearsay && claim->sender->id != known->host_id);

    rename_entry(store, entry, &claim->host);
    record_claim(store, entry, claim, firsthand);
    if (!entry->namings[0].yielded)
        displace_weaker_rivals(claims, claim, firsthand);
    disputes_weigh(store, entry);

    if (!entry->namings[0].yielded && (is_news || claim->announced))
        doubt_rivals(claims, claim, is_news, learned_is_blocked(entry));
    defend_our_names(claims, entry, !known);
    confirm_after_hearing(claims->confirm, entry);
    clashes_after_hearing(claims->confirm, entry);
    changes_note_host(&store->changes, &entry->host);
}

/* We may know the address from its own network. Then both are one host's. */
static void note_kinship(struct store *store, const struct claim *claim)
{
    struct entry *entry = learned_find_same(&store->learned, &claim->host);

    if (entry) {
        entry->kin = claim->via;
        disputes_settle(store, &claim->host);
    } else if (!claim->sender || claim->match) {
        report_drop(store->context, COUNTER_DROPPED_MISPLACED, claim->via);
    }
}

static bool is_up_to_date(const struct claims *claims, const struct claim *claim)
{
    const struct context *context = claims->store->context;
    const struct entry *entry = learned_find_same(&claims->store->learned, &claim->host);

    return context->config.keyring && entry && !entry->down &&
           context->now_ms - entry->heard_ms < REPROMPT_MS && is_same_generation(entry, claim);
}

/* A misplaced address is worth a question only if it may show two entries to be one host's. */
static bool may_show_kinship(const struct claims *claims, const struct claim *claim)
{
    struct entries namesakes;

    learned_find_named(&claims->store->learned, claim->host.names[0], &namesakes);
    for (size_t i = 0; i < namesakes.count; i++)
        if (namesakes.items[i]->name_taken && !namesakes.items[i]->conflict)
            return true;
    return false;
}

/* An announcement that may be a recording is only a reason to ask. */
static void follow_up(struct claims *claims, const struct claim *claim)
{
    struct store *store = claims->store;
    const struct term addr = term_of_addr(claim->host.addr);
    const struct question question = {
        .about.addr = claim->host.addr,
        .prompter = claim->via,
        .generation = claim->generation,
    };
    struct entries at_addr;

    if (!rate_allows_party(&claims->prompt_rates, rate_party(claim->via), RATE_PROMPTS,
                           RATE_PARTIES, store->context->now_ms)) {
        report_drop(store->context, COUNTER_LIMIT_CHECKS, claim->via);
        return;
    }

    /* Only a broadcast reaches both of two hosts that share an address. */
    learned_find(&store->learned, &addr, &at_addr);
    const bool shared = record_is_near(&store->own, claim->net, claim->host.addr, claim->via) &&
                        at_addr.count > (learned_find_same(&store->learned, &claim->host) ? 1 : 0);
    questions_ask(claims->questions, &question, shared ? ADDR_NONE : claim->via);
}

void claims_hear(struct claims *claims, const struct claim *claim)
{
    struct store *store = claims->store;
    const bool proven = claim->match || claim->sender || !cards_must_prove(claims->cards);
    struct claim admitted = *claim;
    struct host claimed = claim->host;

    claimed.addr = addr_on_interface(claimed.addr, claim->net->index);
    switch (admit(store, &claimed, claim->via, claim->net, &admitted.host)) {
    case ADMISSION_GRANTED:
        if (proven)
            believe(claims, &admitted);
        else if (!is_up_to_date(claims, &admitted))
            follow_up(claims, &admitted);
        break;
    case ADMISSION_MISPLACED:
        if (proven)
            note_kinship(store, &admitted);
        else if (may_show_kinship(claims, &admitted))
            follow_up(claims, &admitted);
        break;
    case ADMISSION_RESERVED:
        /* A host that has taken a name from our hosts file has still left its old one. */
        report_drop(store->context, COUNTER_DROPPED_RESERVED, claim->via);
        if (claim->announced)
            doubt_rivals(claims, &admitted, false, false);
        break;
    case ADMISSION_ECHO:
        break;
    }
}

void claims_refute(struct claims *claims, const struct claim *claim)
{
    struct entry *entry = learned_find_same(&claims->store->learned, &claim->host);

    report_drop(claims->store->context, COUNTER_DROPPED_TRANSLATED, claim->via);
    if (entry && !entry->announced && addr_equal(entry->via, claim->via))
        disputes_remove(claims->store, entry);
}

void claims_review(struct claims *claims)
{
    struct store *store = claims->store;

    for (size_t i = 0; i < store->learned.slot_count; i++) {
        struct entry *entry = store->learned.slots[i];
        const struct ifaddress *net = entry ? own_speaker_on(&store->own, entry->net) : NULL;
        struct host host;

        if (!entry)
            continue;
        /* A dispute with us that has just begun or ended is found out afresh. */
        if (!net || admit(store, &entry->host, entry->via, net, &host) != ADMISSION_GRANTED ||
            disputes_with_us(store, &host) != entry->against_us) {
            learned_doubt_ipv6(&store->learned, entry, CORE_NEVER);
            disputes_remove(store, entry);
            continue;
        }
        rename_entry(store, entry, &host);
        entry->near = record_is_near(&store->own, net, host.addr, entry->via);
        /* The same numbers on another interface need not be the same LAN. */
        if (net->index != entry->interface)
            learned_make_stale(&store->learned, entry);
    }
}

void claims_distrust(struct claims *claims, uint32_t interface)
{
    struct store *store = claims->store;

    for (size_t i = 0; i < store->learned.slot_count; i++) {
        struct entry *entry = store->learned.slots[i];

        if (entry && (interface == 0 || entry->interface == interface))
            learned_make_stale(&store->learned, entry);
    }
    misses_forget_all(&store->misses);
    questions_close_all(claims->questions);
}
