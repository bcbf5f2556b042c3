#include "nameserver/core/belief/own_full_name.h"

#include <string.h>

#include "nameserver/core/base/report.h"

enum {
    LEAST_GAP_MS = 2000,
    MOST_GAP_MS = 300000,
    OUTAGE_GAP_MS = 60000,
};

static void check(void *module, struct timer *timer)
{
    struct own_full_name *own_full_name = module;
    struct store *store = own_full_name->store;
    const uint64_t gap_ms = own_full_name->gap_ms;

    /* With ask-dns alone, the check shows `namedbg doctor` whether there is anybody to ask. */
    if ((store->dns_setup.place == DNS_UNUSED && !store->context->config.settings->ask_dns) ||
        store->own.entry_count == 0)
        return;
    dns_verdicts_check_own_name(&store->dns_verdicts);
    own_full_name->gap_ms = 2 * gap_ms < MOST_GAP_MS ? 2 * gap_ms : MOST_GAP_MS;
    context_after(store->context, timer, gap_ms, check, module);
}

void own_full_name_begin(struct own_full_name *own_full_name)
{
    own_full_name->gap_ms = LEAST_GAP_MS;
    context_after(own_full_name->store->context, &own_full_name->timer, 0, check, own_full_name);
}

static bool lists(const struct dns_finding *finding, struct addr addr)
{
    for (size_t i = 0; i < finding->addr_count; i++)
        if (addr_equal(finding->addrs[i], addr))
            return true;
    return false;
}

/* The addresses go in our own order, since a server may shuffle them. */
static void derive(const struct own *own, const struct dns_finding *finding, struct full_name *full)
{
    *full = (struct full_name){0};
    for (size_t i = 0; i < own->link_count && full->addr_count < ANSWER_MAX_ADDRS; i++)
        if (finding->name[0] != '\0' && addr_is_unicast(own->links[i].addr) &&
            lists(finding, own->links[i].addr))
            full->addrs[full->addr_count++] = own->links[i].addr;
    if (full->addr_count > 0) {
        memcpy(full->host, own->name, NAME_SIZE);
        memcpy(full->text, finding->name, FULL_NAME_SIZE);
    }
}

static bool is_same(const struct full_name *a, const struct full_name *b)
{
    return name_equal(a->host, b->host) && name_equal(a->text, b->text) &&
           a->addr_count == b->addr_count &&
           memcmp(a->addrs, b->addrs, a->addr_count * sizeof *a->addrs) == 0;
}

bool own_full_name_hear(struct own_full_name *own_full_name, const struct term *term,
                        const struct dns_finding *finding)
{
    struct store *store = own_full_name->store;
    const struct core_config *config = &store->context->config;
    struct full_name full;

    if (!name_equal(term->name, store->own.name))
        return false;
    if (!dns_is_news(finding->result)) {
        context_within(store->context, &own_full_name->timer, OUTAGE_GAP_MS, check, own_full_name);
        return false;
    }
    derive(&store->own, finding, &full);
    if (is_same(&full, &store->full_name))
        return false;

    if (full.addr_count > 0)
        report_news(store->context, CORE_NOTICE, "changed", full.addrs[0],
                    "DNS has this host as %s", full.text);
    else
        report_news(store->context, CORE_NOTICE, "changed", ADDR_NONE,
                    "DNS no longer has this host as %s", store->full_name.text);
    store->full_name = full;
    if (config->io->keep_full_name)
        config->io->keep_full_name(config->context, &full);
    store_note_own(store);
    return true;
}
