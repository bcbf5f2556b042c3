#include "nameserver/core/store/store.h"

#include "nameserver/core/base/report.h"

bool store_init(struct store *store, struct context *context)
{
    *store = (struct store){
        .context = context,
        .hosts = hosts_new(&context->seed),
        .aliases = {.context = context, .hosts = &store->hosts, .identity = &store->identity},
        .changes.context = context,
    };
    if (context->config.yielded)
        store->aliases.yielded = *context->config.yielded;
    if (context->config.full_name)
        store->full_name = *context->config.full_name;
    identity_init(&store->identity, context);
    lines_init(&store->lines, context, &store->changes);
    nodes_init(&store->nodes, context, &store->changes, &store->lines);
    misses_init(&store->misses, context, &store->changes);
    domain_init(&store->domain, context, &store->changes);
    dns_verdicts_init(&store->dns_verdicts, context, &store->changes, &store->domain,
                      store->own.name);
    devices_init(&store->devices, context, &store->changes, &store->own, &store->dns_verdicts);
    return store->hosts != NULL;
}

void store_release(struct store *store)
{
    devices_release(&store->devices);
    dns_verdicts_release(&store->dns_verdicts);
    domain_release(&store->domain);
    misses_release(&store->misses);
    nodes_release(&store->nodes);
    lines_release(&store->lines);
    hosts_free(store->hosts);
    own_release(&store->own);
    changes_release(&store->changes);
}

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
                    "no network to serve; waiting for one (namedbg doctor says why)");
}

static bool has_joined_a_network(const struct own *own, const struct own *before)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (!own_net_of(before, own->entries[i].host.addr))
            return true;
    return false;
}

bool store_set_own(struct store *store, const char *name, const struct ifaddress *links,
                   size_t count, bool *changed)
{
    struct own before = store->own;
    struct own next;

    if (!own_derive(&before, &store->aliases, name, links, count, &next)) {
        context_count(store->context, COUNTER_LIMIT_MEMORY);
        return false;
    }
    store->own = next;
    store_note_names(store);
    *changed = identity_set_names(&store->identity, next.name, links, count);
    *changed |= !own_looks_alike(&before, &next);
    if (*changed) {
        report_entries(store, &before);
        if (has_joined_a_network(&next, &before))
            misses_forget_all(&store->misses);
        store_note_all(store);
        for (size_t i = 0; i < before.entry_count; i++)
            changes_note_host(&store->changes, &before.entries[i].host);
    }
    own_release(&before);
    return true;
}

void store_describe_sender(const struct store *store, struct addr source, const struct host *entry,
                           struct sender *sender)
{
    identity_describe(&store->identity, entry, sender);
    sender->source = source;
    sender->domain = store->domain.id;
    sender->has_ipv4 = own_serves_family(&store->own, FAMILY_IPV4);
}

void store_note_names(struct store *store)
{
    for (size_t i = 0; i < store->identity.kept.count; i++) {
        const struct term term = term_of_name(store->identity.kept.names[i].name);

        changes_note(&store->changes, &term);
    }
}

void store_note_own(struct store *store)
{
    store_note_names(store);
    for (size_t i = 0; i < store->own.entry_count; i++)
        changes_note_host(&store->changes, &store->own.entries[i].host);
}

void store_note_all(struct store *store)
{
    store_note_own(store);
    nodes_note_all(&store->nodes);
    lines_note_all(&store->lines, false);
    changes_note_map(&store->changes, &store->misses.index);
}
