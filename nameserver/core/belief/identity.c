#include "nameserver/core/belief/identity.h"

#include "nameserver/core/publish.h"
#include "nameserver/core/state.h"
#include "proto/base/addr.h"

static void report_entries(struct core *core, const struct own *before)
{
    const struct own *own = &core->own;
    const bool renamed = !name_equal(own->name, before->name);

    for (size_t i = 0; i < before->entry_count; i++) {
        const struct link *link = before->entries[i].link;

        if (!own_serves_addr(own, link->addr))
            report_news(core, CORE_NOTICE, "removed", link->addr, "no longer serving %s on %s",
                        addr_format(link->addr).text, link->label);
    }
    for (size_t i = 0; i < own->entry_count; i++) {
        const struct link *link = own->entries[i].link;

        if (renamed || !own_serves_addr(before, link->addr))
            report_news(core, CORE_NOTICE, "added", link->addr, "serving %s at %s on %s", own->name,
                        addr_format(link->addr).text, link->label);
    }
    if (own->entry_count == 0)
        report_news(core, CORE_NOTICE, "waiting", 0, "no network to serve; waiting for one");
}

static bool has_joined_a_network(const struct own *own, const struct own *before)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (!own_net_of(before, own->entries[i].host.addr))
            return true;
    return false;
}

bool identity_set(struct core *core, const char *name, const struct link *links, size_t count)
{
    struct own before = core->own;
    struct own next;

    if (!own_derive(core, name, links, count, &next)) {
        core_count(core, COUNTER_LIMIT_MEMORY);
        return false;
    }
    core->own = next;
    /* Even an address that we do not serve is one that nobody else may claim. */
    claims_review(core);

    if (!own_looks_alike(&before, &next)) {
        report_entries(core, &before);
        if (has_joined_a_network(&next, &before))
            misses_forget_all(core);
        /* Our entries hide parts of the hosts file, and our networks order every answer. */
        core_publish_all(core);
        for (size_t i = 0; i < before.entry_count; i++)
            publish_host(core, &before.entries[i].host);
        announce_change(core);
    }
    own_release(&before);
    return true;
}

void identity_refresh(struct core *core)
{
    if (core->own.name[0] != '\0')
        identity_set(core, core->own.name, core->own.links, core->own.link_count);
}

void identity_yield_alias(struct core *core, const struct host *host)
{
    if (!own_yield(&core->own, host->names[0]))
        return;
    report_news(core, CORE_NOTICE, "changed", host->addr,
                "giving up the alias %s, which is the name of %s", host->names[0],
                addr_format(host->addr).text);
    identity_refresh(core);
}
