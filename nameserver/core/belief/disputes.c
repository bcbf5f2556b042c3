#include "nameserver/core/belief/disputes.h"

#include "nameserver/core/base/report.h"

enum {
    /* Hosts that hear each other settle a closer race between themselves, and one yields. */
    CLEAR_LEAD_MS = 100
};

bool disputes_with_us(const struct store *store, const struct host *host)
{
    return name_equal(host->names[0], store->own.name) || own_serves_addr(&store->own, host->addr);
}

void disputes_find_rivals(const struct store *store, const struct host *host, bool aside,
                          struct entries *rivals)
{
    size_t kept = 0;

    learned_find_rivals(&store->learned, host, rivals);
    for (size_t i = 0; i < rivals->count; i++) {
        struct entry *rival = rivals->items[i];

        if (!addr_equal(rival->host.addr, host->addr) || (!aside && !learned_is_aside(rival)))
            rivals->items[kept++] = rival;
    }
    rivals->count = kept;
}

void disputes_find_rivals_of(const struct store *store, const struct entry *entry,
                             struct entries *rivals)
{
    disputes_find_rivals(store, &entry->host, learned_is_aside(entry), rivals);
}

static bool speaks_for(const struct entry *speaker, const struct entry *entry)
{
    return addr_equal(entry->via, speaker->host.addr) || addr_equal(entry->kin, speaker->via);
}

/*
 * No version-3 message says which addresses belong together. But a host announces all of them,
 * and answers for all of them, from the one source address that faces us.
 */
static bool are_one_host(const struct entry *a, const struct entry *b)
{
    if (a->host_id != 0 && b->host_id != 0)
        return a->host_id == b->host_id;
    if (addr_family(a->via) != addr_family(b->via))
        return a->has_ipv4 && b->has_ipv4;
    return addr_equal(a->via, b->via) || speaks_for(a, b) || speaks_for(b, a);
}

/* The entry that keeps this one from its name, or NULL. */
static const struct entry *name_holder(const struct entry *entry, const struct entries *rivals)
{
    const struct entry *holder = NULL;

    for (size_t i = 0; i < rivals->count; i++) {
        const struct entry *rival = rivals->items[i];

        if (addr_equal(rival->host.addr, entry->host.addr) || rival->name_taken)
            continue;
        /* Two clones may both claim one private address, which does not make them one. */
        if (are_one_host(entry, rival) && learned_is_aside(rival) && !learned_is_aside(entry))
            continue;
        if (are_one_host(entry, rival))
            return NULL;
        if (!holder || rival->heard_ms > holder->heard_ms)
            holder = rival;
    }
    return holder;
}

static const struct entry *addr_holder(const struct entry *entry, const struct entries *rivals)
{
    for (size_t i = 0; i < rivals->count; i++)
        if (addr_equal(rivals->items[i]->host.addr, entry->host.addr) &&
            !rivals->items[i]->addr_taken)
            return rivals->items[i];
    return NULL;
}

static void try_to_unblock(struct store *store, struct entry *entry)
{
    const struct host *host = &entry->host;
    struct entries rivals;

    disputes_find_rivals_of(store, entry, &rivals);
    const bool name_freed = entry->name_taken && !entry->namings[0].yielded &&
                            !name_equal(host->names[0], store->own.name) &&
                            !name_holder(entry, &rivals);
    const bool addr_freed = entry->addr_taken && !own_serves_addr(&store->own, host->addr) &&
                            !addr_holder(entry, &rivals);
    if (!name_freed && !addr_freed)
        return;

    entry->name_taken &= !name_freed;
    entry->addr_taken &= !addr_freed;
    if (entry->conflict && !learned_is_blocked(entry)) {
        entry->conflict = false;
        report_news(store->context, CORE_NOTICE, "settled", host->addr,
                    "%s is now at %s, undisputed", host->names[0], addr_format(host->addr).text);
    }
    changes_note_host(&store->changes, host);
}

void disputes_settle(struct store *store, const struct host *host)
{
    struct entry *same = learned_find_same(&store->learned, host);
    struct entries waiting;

    if (same && learned_is_blocked(same))
        try_to_unblock(store, same);

    /* The last heard goes first: after two quick moves, the one between is dead. */
    learned_find_rivals(&store->learned, host, &waiting);
    while (waiting.count > 0) {
        size_t latest = 0;

        for (size_t i = 1; i < waiting.count; i++)
            if (waiting.items[i]->heard_ms > waiting.items[latest]->heard_ms)
                latest = i;
        if (learned_is_blocked(waiting.items[latest]))
            try_to_unblock(store, waiting.items[latest]);
        waiting.items[latest] = waiting.items[--waiting.count];
    }
}

static bool is_senior(const struct entry *entry, const struct entry *rival)
{
    const struct naming *ours = &entry->namings[0];
    const struct naming *theirs = &rival->namings[0];

    return ours->has_tenure && theirs->has_tenure && !ours->yielded &&
           entry->host_id != rival->host_id && ours->since_ms + CLEAR_LEAD_MS < theirs->since_ms;
}

void disputes_weigh(struct store *store, struct entry *entry)
{
    struct entries namesakes;

    entry->name_taken |= entry->namings[0].yielded;
    learned_find_named(&store->learned, entry->host.names[0], &namesakes);
    for (size_t i = 0; entry->name_taken && i < namesakes.count; i++) {
        struct entry *rival = namesakes.items[i];

        if (!rival->name_taken && is_senior(entry, rival)) {
            rival->name_taken = true;
            changes_note_host(&store->changes, &rival->host);
        }
    }
    disputes_settle(store, &entry->host);
}

static bool has_answered_since(const struct entry *holder, const struct entry *challenger)
{
    return holder && holder->heard_ms > challenger->created_ms && !holder->check.doubted;
}

void disputes_judge(struct store *store, struct entry *entry)
{
    struct context *context = store->context;
    const char *name = entry->host.names[0];
    const struct addr addr = entry->host.addr;
    const struct addr_text where = addr_format(addr);
    struct entries rivals;

    disputes_find_rivals_of(store, entry, &rivals);
    const struct entry *by_name = entry->name_taken ? name_holder(entry, &rivals) : NULL;
    const struct entry *by_addr = entry->addr_taken ? addr_holder(entry, &rivals) : NULL;

    if (name_equal(name, store->own.name))
        report_news(context, CORE_WARNING, "conflict", addr,
                    "conflict: %s also claims our name %s (rename one of the two hosts)",
                    where.text, name);
    else if (own_serves_addr(&store->own, addr))
        report_news(context, CORE_WARNING, "conflict", addr,
                    "conflict: %s, heard from %s, also claims our address %s", name,
                    addr_format(entry->via).text, where.text);
    else if (entry->namings[0].yielded && !by_name)
        report_news(context, CORE_WARNING, "conflict", addr,
                    "conflict: %s yields the name %s to a host that has had it for longer",
                    where.text, name);
    else if (has_answered_since(by_name, entry) || entry->namings[0].yielded)
        report_news(context, CORE_WARNING, "conflict", addr,
                    "conflict: both %s and %s claim the name %s; staying with the first",
                    addr_format(by_name->host.addr).text, where.text, name);
    else if (has_answered_since(by_addr, entry))
        report_news(context, CORE_WARNING, "conflict", addr,
                    "conflict: both %s and %s claim the address %s; staying with the first",
                    by_addr->host.names[0], name, where.text);
    else
        return;

    entry->conflict = true;
    context_count(context, COUNTER_CONFLICTS);
    changes_note_host(&store->changes, &entry->host);
}

static bool has_an_alias_of_ours(const struct store *store, const struct host *host)
{
    for (uint32_t i = 0; i < host->name_count; i++)
        if (aliases_is_configured(&store->aliases, host->names[i]))
            return true;
    return false;
}

bool disputes_is_open(const struct store *store, const struct entry *entry)
{
    return learned_is_blocked(entry) ||
           (entry->firsthand && !entry->down && has_an_alias_of_ours(store, &entry->host));
}

void disputes_after_loss(struct store *store, const struct host *host)
{
    store->aliases.outdated |= has_an_alias_of_ours(store, host);
    standing_notice(&store->standing, host);
}

/* The holder is shown by its address beside the loser's, not by the one that was heard last. */
static const struct entry *nearest_of(const struct entry *holder, const struct entry *loser,
                                      const struct entries *rivals)
{
    const struct addr addr = loser->host.addr;
    const struct entry *nearest = holder;

    for (size_t i = 0; holder && i < rivals->count; i++) {
        const struct entry *rival = rivals->items[i];

        if (are_one_host(holder, rival) && !rival->name_taken && !learned_is_aside(rival) &&
            !addr_equal(rival->host.addr, addr) &&
            addr_nearness(rival->host.addr, addr) > addr_nearness(nearest->host.addr, addr))
            nearest = rival;
    }
    return nearest;
}

static void find_holder(const struct store *store, const struct entry *loser, struct host *holder)
{
    struct entries rivals;

    disputes_find_rivals_of(store, loser, &rivals);
    const struct entry *entry = loser->name_taken
                                    ? nearest_of(name_holder(loser, &rivals), loser, &rivals)
                                    : addr_holder(loser, &rivals);
    *holder = entry ? entry->host : loser->host;
    for (size_t i = store->own.entry_count; loser->against_us && i-- > 0;) {
        const struct own_entry *ours = &store->own.entries[i];

        if (loser->name_taken ? ours->speaks : addr_equal(ours->host.addr, loser->host.addr))
            *holder = ours->host;
    }
}

bool disputes_involve(const struct store *store, const struct host *host, struct host *holder)
{
    const struct entry *same = learned_find_same(&store->learned, host);
    struct entries rivals;

    *holder = *host;
    if (same && same->conflict) {
        find_holder(store, same, holder);
        return true;
    }
    disputes_find_rivals(store, host, same && learned_is_aside(same), &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        if (rivals.items[i]->conflict &&
            (rivals.items[i]->name_taken || addr_equal(rivals.items[i]->host.addr, host->addr)))
            return true;
    return false;
}

void disputes_remove(struct store *store, struct entry *entry)
{
    const struct host host = entry->host;

    learned_remove(&store->learned, entry);
    report_entry(store->context, "removed", &host);
    disputes_settle(store, &host);
    disputes_after_loss(store, &host);
}
