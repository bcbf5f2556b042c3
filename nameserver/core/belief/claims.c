#include "nameserver/core/belief/claims.h"

#include <string.h>

#include "nameserver/core/belief/disputes.h"
#include "nameserver/core/belief/identity.h"
#include "nameserver/core/publish.h"
#include "nameserver/core/state.h"
#include "nameserver/core/store/resolve.h"

enum {
    ANNOUNCED_FRESH_MS = 150000, /* two periods of announcements, with their jitter */
    ASKED_FRESH_MS = 30000,      /* such a host will not tell us when it moves */
    /* Half an entry's life: rare enough to keep a signed LAN quiet. */
    REPROMPT_MS = 1800000,
};

static bool could_learn_name(const struct core *core, const char *name)
{
    const struct term term = term_of_name(name);

    return !name_is_localhost(name) && !hosts_mentions(core->hosts, &term);
}

/* Copies the host without aliases that it may not have. False if it may not be learned at all. */
static bool admit(const struct core *core, const struct host *claimed, struct host *host)
{
    const struct term addr = term_of_addr(claimed->addr);

    *host = (struct host){.addr = claimed->addr};
    host_add_name(host, text_span(claimed->names[0]));
    for (uint32_t i = 1; i < claimed->name_count; i++)
        if (could_learn_name(core, claimed->names[i]) && !host_has_name(host, claimed->names[i]))
            host_add_name(host, text_span(claimed->names[i]));

    /* A claim to what is ours never resolves, but is kept so that it can be shown. */
    if (disputes_with_us(core, host))
        return own_sees_as_host(&core->own, host->addr);
    return could_learn_name(core, host->names[0]) && resolve_could_learn(core, &addr);
}

static bool is_our_echo(const struct core *core, const struct host *host)
{
    return name_equal(host->names[0], core->own.name) &&
           own_had_addr(&core->own, host->addr, core->now_ms);
}

/* An answer does not say whether it comes from the host itself or from a hosts file. */
static bool is_firsthand(const struct core *core, const struct claim *claim)
{
    struct entries namesakes;

    if (claim->announced || claim->via == claim->host.addr)
        return true;

    learned_find_named(core, claim->host.names[0], &namesakes);
    for (size_t i = 0; i < namesakes.count; i++) {
        const struct entry *entry = namesakes.items[i];

        if (entry->host.addr == claim->via || (entry->firsthand && entry->via == claim->via))
            return true;
    }
    return false;
}

static bool is_live_and_firsthand(const struct entry *entry)
{
    return entry && entry->firsthand && !entry->down;
}

/* Somebody's hosts file counts for nothing against a host that speaks for itself. */
static bool is_outranked(const struct core *core, const struct host *hearsay)
{
    struct entries rivals;

    learned_find_rivals(core, hearsay, &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        if (is_live_and_firsthand(rivals.items[i]))
            return true;
    return is_live_and_firsthand(learned_find_same(core, hearsay)) ||
           disputes_with_us(core, hearsay);
}

static struct entry *add(struct core *core, const struct host *host)
{
    struct entry *oldest = learned_next_to_evict(core);

    if (oldest) {
        core_count(core, COUNTER_LIMIT_LEARNED);
        disputes_remove(core, oldest);
    }

    struct entry *entry = learned_add(core, host);
    if (!entry)
        return NULL;
    /* Until disputes_settle finds otherwise. */
    entry->name_taken = true;
    entry->addr_taken = true;
    entry->against_us = disputes_with_us(core, host);
    entry->created_ms = core->now_ms;
    report_entry(core, "added", host);
    return entry;
}

static void rename_entry(struct core *core, struct entry *entry, const struct host *host)
{
    const struct host before = entry->host;

    if (!host_equal(&before, host) && learned_set_names(core, entry, host)) {
        report_entry(core, "changed", host);
        publish_host(core, &before);
    }
}

static void record(struct core *core, struct entry *entry, const struct claim *claim,
                   bool firsthand)
{
    const struct link *home = own_net_of(&core->own, entry->host.addr);
    const uint64_t fresh_until_ms =
        core->now_ms + (claim->announced ? ANNOUNCED_FRESH_MS : ASKED_FRESH_MS);

    if (entry->down)
        report_entry(core, "up", &entry->host);
    entry->down = false;
    entry->via = claim->via;
    entry->net = home ? link_net(home) : claim->net;
    entry->firsthand = firsthand;
    entry->heard_ms = core->now_ms;
    if (claim->announced) {
        entry->announced = true;
        entry->generation = claim->generation;
    }
    if (fresh_until_ms > entry->fresh_until_ms)
        entry->fresh_until_ms = fresh_until_ms;
    entry->ask_after_ms = entry->fresh_until_ms;
    learned_establish(core, entry);
}

/* Rivals that are down, or mere hearsay against the host's own word, go without a check. */
static void displace_weaker_rivals(struct core *core, const struct entry *entry)
{
    struct entries rivals;

    learned_find_rivals(core, &entry->host, &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        if (rivals.items[i]->down || (entry->firsthand && !rivals.items[i]->firsthand))
            disputes_remove(core, rivals.items[i]);
}

static bool is_same_generation(const struct entry *entry, const struct claim *claim)
{
    return memcmp(&entry->generation, &claim->generation, sizeof claim->generation) == 0;
}

/* Also those of the same host: it tells of a lost address only by leaving it out. */
static void doubt_rivals(struct core *core, const struct claim *claim, bool is_blocked)
{
    struct entries rivals;

    learned_find_rivals(core, &claim->host, &rivals);
    for (size_t i = 0; i < rivals.count; i++) {
        struct entry *rival = rivals.items[i];
        const bool same_volley =
            core->now_ms - rival->heard_ms <= CHECKS_VOLLEY_MS && is_same_generation(rival, claim);

        if (is_blocked || !same_volley)
            checks_doubt(core, rival);
    }
}

/* A host that has taken a name or an address from our hosts file has still left its old one. */
static void refuse(struct core *core, const struct claim *claim)
{
    report_drop(core, COUNTER_DROPPED_RESERVED, claim->via);
    if (claim->announced)
        doubt_rivals(core, claim, false);
}

static void defend_our_names(struct core *core, struct entry *entry, bool is_new)
{
    if (entry->against_us && !entry->conflict)
        disputes_judge(core, entry);
    /* Beyond a gateway, it has not heard our announcements. */
    if (entry->firsthand && !entry->announced && host_has_name(&entry->host, core->own.name) &&
        (is_new || !entry->against_us))
        announce_to(core, entry->via);
}

void claims_hear(struct core *core, const struct claim *claim)
{
    struct host host;

    if (is_our_echo(core, &claim->host))
        return;
    if (!admit(core, &claim->host, &host)) {
        refuse(core, claim);
        return;
    }
    const bool firsthand = is_firsthand(core, claim);
    if (!firsthand && is_outranked(core, &host)) {
        report_drop(core, COUNTER_DROPPED_HEARSAY, claim->via);
        return;
    }

    struct entry *known = learned_find_same(core, &host);
    struct entry *entry = known ? known : add(core, &host);
    if (!entry)
        return;

    record(core, entry, claim, firsthand);
    rename_entry(core, entry, &host);
    displace_weaker_rivals(core, entry);
    disputes_settle(core, &host);
    if (!known || claim->announced)
        doubt_rivals(core, claim, learned_is_blocked(entry));
    defend_our_names(core, entry, !known);
    checks_after_hearing(core, entry);
    publish_host(core, &host);

    /* Last, because a change of our identity may remove entries. */
    if (!entry->name_taken && !entry->conflict)
        identity_yield_alias(core, &host);
}

static bool is_up_to_date(const struct core *core, const struct claim *claim)
{
    const struct entry *entry = learned_find_same(core, &claim->host);

    return entry && !entry->down && core->now_ms - entry->heard_ms < REPROMPT_MS &&
           is_same_generation(entry, claim);
}

void claims_prompt(struct core *core, const struct claim *claim)
{
    const struct term addr = term_of_addr(claim->host.addr);
    const struct question question = {
        .about.addr = claim->host.addr,
        .prompter = claim->via,
        .generation = claim->generation,
    };
    struct host host;
    struct entries at_addr;

    if (is_our_echo(core, &claim->host) || is_up_to_date(core, claim))
        return;
    if (!admit(core, &claim->host, &host)) {
        refuse(core, claim);
        return;
    }
    if (!rate_allows_party(&core->claims.prompt_rates, claim->via, RATE_PROMPTS, RATE_PARTIES,
                           core->now_ms)) {
        report_drop(core, COUNTER_LIMIT_CHECKS, claim->via);
        return;
    }

    /* Only a broadcast reaches both of two hosts that share an address. */
    learned_find(core, &addr, &at_addr);
    const bool shared = at_addr.count > (learned_find_same(core, &host) ? 1 : 0);
    asks_send(core, &question, shared ? 0 : claim->via);
}

void claims_review(struct core *core)
{
    for (size_t i = 0; i < core->learned.slot_count; i++) {
        struct entry *entry = core->learned.slots[i];
        struct host host;

        if (!entry)
            continue;

        /* A dispute with us that has just begun or ended is found out afresh. */
        const bool disputed = disputes_with_us(core, &entry->host);
        const bool has_net = own_net_of(&core->own, entry->net) != NULL;
        if (!has_net || !admit(core, &entry->host, &host) || disputed != entry->against_us ||
            is_our_echo(core, &host))
            disputes_remove(core, entry);
        else
            rename_entry(core, entry, &host);
    }
}
