#include "nameserver/core/belief/identity.h"

#include "nameserver/core/base/report.h"
#include "proto/base/addr.h"

static void report_entries(struct store *store, const struct own *before)
{
    const struct own *own = &store->own;
    const bool renamed = !name_equal(own->name, before->name);

    for (size_t i = 0; i < before->entry_count; i++) {
        const struct ifaddress *link = before->entries[i].link;

        if (!own_serves_addr(own, link->addr))
            report_news(store->context, CORE_NOTICE, "removed", link->addr,
                        "no longer serving %s on %s", addr_format(link->addr).text, link->label);
    }
    for (size_t i = 0; i < own->entry_count; i++) {
        const struct ifaddress *link = own->entries[i].link;

        if (renamed || !own_serves_addr(before, link->addr))
            report_news(store->context, CORE_NOTICE, "added", link->addr, "serving %s at %s on %s",
                        own->name, addr_format(link->addr).text, link->label);
    }
    if (own->entry_count == 0)
        report_news(store->context, CORE_NOTICE, "waiting", ADDR_NONE,
                    "no network to serve; waiting for one");
}

static bool has_joined_a_network(const struct own *own, const struct own *before)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (!own_net_of(before, own->entries[i].host.addr))
            return true;
    return false;
}

enum identity_change identity_set(struct store *store, struct announce *announce, const char *name,
                                  const struct ifaddress *links, size_t count)
{
    struct own before = store->own;
    struct own next;

    if (!own_derive(&before, &store->aliases, name, links, count, &next)) {
        context_count(store->context, COUNTER_LIMIT_MEMORY);
        return IDENTITY_NO_MEMORY;
    }
    store->own = next;

    const bool changed = !own_looks_alike(&before, &next);
    if (changed) {
        report_entries(store, &before);
        if (has_joined_a_network(&next, &before))
            misses_forget_all(&store->misses);
        store_note_all(store);
        for (size_t i = 0; i < before.entry_count; i++)
            changes_note_host(&store->changes, &before.entries[i].host);
        announce_change(announce);
    }
    own_release(&before);
    return changed ? IDENTITY_CHANGED : IDENTITY_SAME;
}
