#include "nameserver/core/store/deference.h"

#include <stdio.h>

const char *deference_own_full_name(const struct store *store, struct addr addr)
{
    const struct full_name *full = &store->full_name;

    if (store->dns_setup.place == DNS_UNUSED || !name_equal(full->host, store->own.name))
        return NULL;
    for (size_t i = 0; i < full->addr_count; i++)
        if (addr_is_none(addr) ? own_has_addr(&store->own, full->addrs[i])
                               : addr_equal(addr, full->addrs[i]))
            return full->text;
    return NULL;
}

/* An address that DNS lacks keeps the short name, which does lead back to it. */
static const char *full_name_of(const struct store *store, const struct term *term,
                                const struct candidate *winner)
{
    const char *name = winner->node->full_name;

    if (!name || winner->is_shared_line || !(term_is_name(term) || winner->address->is_in_dns))
        return NULL;
    for (size_t i = 0; i < store->dns_setup.domain_count; i++)
        if (name_is_within(name, store->dns_setup.domains[i]))
            return name;
    return NULL;
}

static enum fallback own_fallback(const struct store *store, const struct term *term)
{
    return term_is_name(term) && !name_equal(term->name, store->own.name) &&
                   !aliases_is_configured(&store->aliases, term->name)
               ? FALLBACK_ALIAS
               : FALLBACK_NONE;
}

static void follow_dns(enum dns_verdict dns, uint64_t renew_ms, struct verdict *verdict)
{
    if (dns == VERDICT_AWAITED)
        *verdict = (struct verdict){.known = true, .pending = true, .outcome = OUTCOME_NOT_FOUND};
    else if (dns == VERDICT_HAS || dns == VERDICT_MAY_HAVE)
        *verdict =
            (struct verdict){.known = true, .outcome = OUTCOME_NOT_OURS, .until_ms = renew_ms};
    else if (renew_ms < verdict->until_ms)
        verdict->until_ms = renew_ms;
}

struct ruling deference_apply(const struct store *store, const struct term *term,
                              enum source source, const struct selection *selection,
                              struct verdict *verdict)
{
    struct ruling ruling = {.source = source};
    const char *full_name = NULL;

    if (source == SOURCE_OWN) {
        ruling.fallback = own_fallback(store, term);
        full_name =
            deference_own_full_name(store, term_is_name(term) ? ADDR_NONE : term_addr(term));
    } else if (source == SOURCE_NETWORK) {
        ruling.fallback = selection->fallback;
        full_name = full_name_of(store, term, selection->winner);
    }
    if (!store->context->config.settings->defer_to_dns || store->dns_setup.place == DNS_UNUSED)
        return ruling;

    if (full_name)
        snprintf(verdict->answer.full_name, FULL_NAME_SIZE, "%s", full_name);
    ruling.defers = ruling.fallback != FALLBACK_NONE && store->dns_setup.place == DNS_BEHIND;
    if (ruling.defers) {
        uint64_t renew_ms;

        ruling.dns = dns_verdicts_get(&store->dns_verdicts, term, &renew_ms);
        follow_dns(ruling.dns, renew_ms, verdict);
    }
    return ruling;
}

struct ruling deference_verdict(const struct store *store, const struct term *term,
                                struct verdict *verdict, struct selection *selection)
{
    return deference_apply(store, term, resolve_verdict(store, term, verdict, selection), selection,
                           verdict);
}
