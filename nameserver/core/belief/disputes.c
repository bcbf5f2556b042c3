#include "nameserver/core/belief/disputes.h"

#include "nameserver/core/base/report.h"
#include "proto/base/addr.h"

bool disputes_with_us(const struct store *store, const struct host *host)
{
    return name_equal(host->names[0], store->own.name) || own_serves_addr(&store->own, host->addr);
}

/*
 * No message says which addresses belong together. But a host announces all of them, and answers
 * for all of them, from the one source address that faces us.
 */
static bool are_one_host(const struct entry *a, const struct entry *b)
{
    return addr_equal(a->via, b->via) || addr_equal(a->via, b->host.addr) ||
           addr_equal(b->via, a->host.addr);
}

/* The entry that keeps this one from its name, or NULL. */
static const struct entry *name_holder(const struct entry *entry, const struct entries *rivals)
{
    const struct entry *holder = NULL;

    for (size_t i = 0; i < rivals->count; i++) {
        const struct entry *rival = rivals->items[i];

        if (addr_equal(rival->host.addr, entry->host.addr) || rival->name_taken)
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

    learned_find_rivals(&store->learned, host, &rivals);
    const bool name_freed = entry->name_taken && !name_equal(host->names[0], store->own.name) &&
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

static bool has_answered_since(const struct entry *holder, const struct entry *challenger)
{
    return holder && holder->heard_ms > challenger->created_ms && !holder->check.doubted;
}

void disputes_judge(struct store *store, struct entry *entry)
{
    const char *name = entry->host.names[0];
    const struct addr addr = entry->host.addr;
    const struct addr_text where = addr_format(addr);
    struct entries rivals;

    learned_find_rivals(&store->learned, &entry->host, &rivals);
    const struct entry *by_name = entry->name_taken ? name_holder(entry, &rivals) : NULL;
    const struct entry *by_addr = entry->addr_taken ? addr_holder(entry, &rivals) : NULL;

    if (name_equal(name, store->own.name))
        report_news(store->context, CORE_WARNING, "conflict", addr,
                    "conflict: %s also claims our name %s (rename one of the two hosts)",
                    where.text, name);
    else if (own_serves_addr(&store->own, addr))
        report_news(store->context, CORE_WARNING, "conflict", addr,
                    "conflict: %s, heard from %s, also claims our address %s", name,
                    addr_format(entry->via).text, where.text);
    else if (has_answered_since(by_name, entry))
        report_news(store->context, CORE_WARNING, "conflict", addr,
                    "conflict: both %s and %s claim the name %s; staying with the first",
                    addr_format(by_name->host.addr).text, where.text, name);
    else if (has_answered_since(by_addr, entry))
        report_news(store->context, CORE_WARNING, "conflict", addr,
                    "conflict: both %s and %s claim the address %s; staying with the first",
                    by_addr->host.names[0], name, where.text);
    else
        return;

    entry->conflict = true;
    context_count(store->context, COUNTER_CONFLICTS);
    changes_note_host(&store->changes, &entry->host);
}

bool disputes_involve(const struct store *store, const struct host *host)
{
    const struct entry *same = learned_find_same(&store->learned, host);
    struct entries rivals;

    learned_find_rivals(&store->learned, host, &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        if (rivals.items[i]->conflict)
            return true;
    return same && same->conflict;
}

void disputes_remove(struct store *store, struct entry *entry)
{
    const struct host host = entry->host;

    learned_remove(&store->learned, entry);
    report_entry(store->context, "removed", &host);
    disputes_settle(store, &host);
}
