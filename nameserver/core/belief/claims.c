#include "nameserver/core/belief/claims.h"

#include <string.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/report.h"
#include "nameserver/core/belief/disputes.h"
#include "nameserver/core/store/resolve.h"

enum {
    ANNOUNCED_FRESH_MS = 150000, /* two periods of announcements, with their jitter */
    ASKED_FRESH_MS = 30000,      /* such a host will not tell us when it moves */
    /* Half an entry's life: rare enough to keep a signed LAN quiet. */
    REPROMPT_MS = 1800000,
};

static bool could_learn_name(const struct claims *claims, const char *name)
{
    const struct term term = term_of_name(name);

    return !name_is_localhost(name) && !hosts_mentions(claims->store->hosts, &term);
}

/* Copies the host without aliases that it may not have. False if it may not be learned at all. */
static bool admit(const struct claims *claims, const struct host *claimed, struct host *host)
{
    const struct term addr = term_of_addr(claimed->addr);

    *host = (struct host){.addr = claimed->addr};
    host_add_name(host, text_span(claimed->names[0]));
    for (uint32_t i = 1; i < claimed->name_count; i++)
        if (could_learn_name(claims, claimed->names[i]) && !host_has_name(host, claimed->names[i]))
            host_add_name(host, text_span(claimed->names[i]));

    /* A claim to what is ours never resolves, but is kept so that it can be shown. */
    if (disputes_with_us(claims->store, host))
        return own_sees_as_host(&claims->store->own, host->addr);
    return could_learn_name(claims, host->names[0]) && resolve_could_learn(claims->store, &addr);
}

static bool is_our_echo(const struct claims *claims, const struct host *host)
{
    return name_equal(host->names[0], claims->store->own.name) &&
           own_had_addr(&claims->store->own, host->addr, claims->store->context->now_ms);
}

/* An answer does not say whether it comes from the host itself or from a hosts file. */
static bool is_firsthand(const struct claims *claims, const struct claim *claim)
{
    struct entries namesakes;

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
static bool is_outranked(const struct claims *claims, const struct host *hearsay)
{
    struct entries rivals;

    learned_find_rivals(&claims->store->learned, hearsay, &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        if (is_live_and_firsthand(rivals.items[i]))
            return true;
    return is_live_and_firsthand(learned_find_same(&claims->store->learned, hearsay)) ||
           disputes_with_us(claims->store, hearsay);
}

static struct entry *add(struct claims *claims, const struct host *host)
{
    struct entry *oldest = learned_next_to_evict(&claims->store->learned);

    if (oldest) {
        context_count(claims->store->context, COUNTER_LIMIT_LEARNED);
        disputes_remove(claims->store, oldest);
    }

    struct entry *entry = learned_add(&claims->store->learned, host);
    if (!entry)
        return NULL;
    /* Until disputes_settle finds otherwise. */
    entry->name_taken = true;
    entry->addr_taken = true;
    entry->against_us = disputes_with_us(claims->store, host);
    entry->created_ms = claims->store->context->now_ms;
    report_entry(claims->store->context, "added", host);
    return entry;
}

static void rename_entry(struct claims *claims, struct entry *entry, const struct host *host)
{
    if (!host_equal(&entry->host, host) && learned_set_names(&claims->store->learned, entry, host))
        report_entry(claims->store->context, "changed", host);
}

static void record(struct claims *claims, struct entry *entry, const struct claim *claim,
                   bool firsthand)
{
    const struct link *home = own_net_of(&claims->store->own, entry->host.addr);
    const uint64_t fresh_until_ms =
        claims->store->context->now_ms + (claim->announced ? ANNOUNCED_FRESH_MS : ASKED_FRESH_MS);

    if (entry->down)
        report_entry(claims->store->context, "up", &entry->host);
    entry->down = false;
    entry->via = claim->via;
    entry->net = home ? home->net : claim->net;
    entry->firsthand = firsthand;
    entry->heard_ms = claims->store->context->now_ms;
    if (claim->announced) {
        entry->announced = true;
        entry->generation = claim->generation;
    }
    if (fresh_until_ms > entry->fresh_until_ms)
        entry->fresh_until_ms = fresh_until_ms;
    entry->ask_after_ms = entry->fresh_until_ms;
    learned_establish(&claims->store->learned, entry);
}

/* Rivals that are down, or mere hearsay against the host's own word, go without a check. */
static void displace_weaker_rivals(struct claims *claims, const struct entry *entry)
{
    struct entries rivals;

    learned_find_rivals(&claims->store->learned, &entry->host, &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        if (rivals.items[i]->down || (entry->firsthand && !rivals.items[i]->firsthand))
            disputes_remove(claims->store, rivals.items[i]);
}

static bool is_same_generation(const struct entry *entry, const struct claim *claim)
{
    return memcmp(&entry->generation, &claim->generation, sizeof claim->generation) == 0;
}

/* Also those of the same host: it tells of a lost address only by leaving it out. */
static void doubt_rivals(struct claims *claims, const struct claim *claim, bool is_blocked)
{
    struct entries rivals;

    learned_find_rivals(&claims->store->learned, &claim->host, &rivals);
    for (size_t i = 0; i < rivals.count; i++) {
        struct entry *rival = rivals.items[i];
        const bool same_volley =
            claims->store->context->now_ms - rival->heard_ms <= CONFIRM_VOLLEY_MS &&
            is_same_generation(rival, claim);

        if (is_blocked || !same_volley)
            confirm_doubt(claims->confirm, rival);
    }
}

/* A host that has taken a name or an address from our hosts file has still left its old one. */
static void refuse(struct claims *claims, const struct claim *claim)
{
    report_drop(claims->store->context, COUNTER_DROPPED_RESERVED, claim->via);
    if (claim->announced)
        doubt_rivals(claims, claim, false);
}

static void defend_our_names(struct claims *claims, struct entry *entry, bool is_new)
{
    if (entry->against_us && !entry->conflict)
        disputes_judge(claims->store, entry);
    /* Beyond a gateway, it has not heard our announcements. */
    if (entry->firsthand && !entry->announced &&
        host_has_name(&entry->host, claims->store->own.name) && (is_new || !entry->against_us))
        announce_to(claims->announce, entry->via);
}

void claims_hear(struct claims *claims, const struct claim *claim)
{
    struct host host;

    if (is_our_echo(claims, &claim->host))
        return;
    if (!admit(claims, &claim->host, &host)) {
        refuse(claims, claim);
        return;
    }
    const bool firsthand = is_firsthand(claims, claim);
    if (!firsthand && is_outranked(claims, &host)) {
        report_drop(claims->store->context, COUNTER_DROPPED_HEARSAY, claim->via);
        return;
    }

    struct entry *known = learned_find_same(&claims->store->learned, &host);
    struct entry *entry = known ? known : add(claims, &host);
    if (!entry)
        return;

    record(claims, entry, claim, firsthand);
    rename_entry(claims, entry, &host);
    displace_weaker_rivals(claims, entry);
    disputes_settle(claims->store, &host);
    if (!known || claim->announced)
        doubt_rivals(claims, claim, learned_is_blocked(entry));
    defend_our_names(claims, entry, !known);
    confirm_after_hearing(claims->confirm, entry);
    changes_note_host(&claims->store->changes, &host);

    if (!entry->name_taken && !entry->conflict && own_yield(&claims->store->own, host.names[0]))
        report_news(claims->store->context, CORE_NOTICE, "changed", host.addr,
                    "giving up the alias %s, which is the name of %s", host.names[0],
                    addr_format(host.addr).text);
}

static bool is_up_to_date(const struct claims *claims, const struct claim *claim)
{
    const struct entry *entry = learned_find_same(&claims->store->learned, &claim->host);

    return entry && !entry->down &&
           claims->store->context->now_ms - entry->heard_ms < REPROMPT_MS &&
           is_same_generation(entry, claim);
}

void claims_prompt(struct claims *claims, const struct claim *claim)
{
    const struct term addr = term_of_addr(claim->host.addr);
    const struct question question = {
        .about.addr = claim->host.addr,
        .prompter = claim->via,
        .generation = claim->generation,
    };
    struct host host;
    struct entries at_addr;

    if (is_our_echo(claims, &claim->host) || is_up_to_date(claims, claim))
        return;
    if (!admit(claims, &claim->host, &host)) {
        refuse(claims, claim);
        return;
    }
    if (!rate_allows_party(&claims->prompt_rates, rate_party(claim->via), RATE_PROMPTS,
                           RATE_PARTIES, claims->store->context->now_ms)) {
        report_drop(claims->store->context, COUNTER_LIMIT_CHECKS, claim->via);
        return;
    }

    /* Only a broadcast reaches both of two hosts that share an address. */
    learned_find(&claims->store->learned, &addr, &at_addr);
    const bool shared = at_addr.count > (learned_find_same(&claims->store->learned, &host) ? 1 : 0);
    questions_ask(claims->questions, &question, shared ? ADDR_NONE : claim->via);
}

void claims_review(struct claims *claims)
{
    for (size_t i = 0; i < claims->store->learned.slot_count; i++) {
        struct entry *entry = claims->store->learned.slots[i];
        struct host host;

        if (!entry)
            continue;

        /* A dispute with us that has just begun or ended is found out afresh. */
        const bool disputed = disputes_with_us(claims->store, &entry->host);
        const bool has_net = own_speaker_on(&claims->store->own, entry->net) != NULL;
        if (!has_net || !admit(claims, &entry->host, &host) || disputed != entry->against_us ||
            is_our_echo(claims, &host))
            disputes_remove(claims->store, entry);
        else
            rename_entry(claims, entry, &host);
    }
}
