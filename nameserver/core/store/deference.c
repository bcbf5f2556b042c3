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
    else if (dns_verdicts_stand_aside(dns))
        *verdict =
            (struct verdict){.known = true, .outcome = OUTCOME_NOT_OURS, .until_ms = renew_ms};
    else if (renew_ms < verdict->until_ms)
        verdict->until_ms = renew_ms;
}

struct term deference_device_term(const struct store *store, const struct term *term)
{
    struct dotted dotted;

    return domain_find(&store->domain, term, &dotted) && dotted.suffix == SUFFIX_LOCAL
               ? term_of_name(dotted.name)
               : *term;
}

/* A host keeps its terms even while it is down, or a liar would only have to wait for that. */
static bool is_open_to_devices(const struct store *store, const struct term *term,
                               const struct selection *selection)
{
    return (store->context->config.settings->mdns & MDNS_ASK) && store->own.entry_count > 0 &&
           !term_is_dotted(term) && selection->candidate_count == 0 &&
           resolve_could_learn(store, term);
}

/* For a name, devices have their turn only once the LAN's hosts have missed it. */
static bool turn_to_devices(const struct store *store, const struct term *term,
                            struct verdict *verdict)
{
    const uint64_t until_ms = verdict->known ? verdict->until_ms : CORE_NEVER;
    const struct term device_term = deference_device_term(store, term);
    struct verdict device;

    devices_verdict(&store->devices, &device_term, &device);
    if (!term_is_name(term) && !device.known)
        return false;
    if (term_is_name(term) && !verdict->known)
        return true;

    *verdict = device;
    verdict->known = true;
    if (!device.known || until_ms < device.until_ms)
        verdict->until_ms = device.known ? until_ms : 0;
    return true;
}

/* By the setting, or else as DNS has it, or else under the suffix that was asked for, if any. */
static void give_full_name(const struct store *store, enum source source,
                           const struct selection *selection, const char *in_dns,
                           const struct dotted *asked, struct answer *answer)
{
    const struct domain *domain = &store->domain;
    const bool is_in_domain =
        domain->is_set && source != SOURCE_NONE && resolve_is_in_domain(store, source, selection);

    if (in_dns && !is_in_domain)
        snprintf(answer->full_name, FULL_NAME_SIZE, "%s", in_dns);
    else if ((is_in_domain || asked) &&
             (size_t)snprintf(
                 answer->full_name, FULL_NAME_SIZE, "%s.%s", answer->host.names[0],
                 domain->suffixes.items[is_in_domain ? SUFFIX_DOMAIN : asked->suffix]) >=
                 FULL_NAME_SIZE)
        answer->full_name[0] = '\0';
}

static void defer(const struct store *store, const struct term *term, bool is_local,
                  struct ruling *ruling, struct verdict *verdict)
{
    uint64_t renew_ms;

    ruling->dns = dns_verdicts_get(&store->dns_verdicts, term, &renew_ms);
    /* A resolver may well refuse .local, as that of systemd does. */
    if (is_local && ruling->dns == VERDICT_MAY_HAVE)
        ruling->dns = VERDICT_NO_DNS;
    /* While the hosts are searched for a name, neither DNS nor a device can settle it. */
    if (verdict->known || ruling->source != SOURCE_DEVICE)
        follow_dns(ruling->dns, renew_ms, verdict);
}

struct ruling deference_apply(const struct store *store, const struct term *term,
                              enum source source, const struct selection *selection,
                              struct verdict *verdict)
{
    const struct domain *domain = &store->domain;
    const bool heeds_dns =
        store->context->config.settings->defer_to_dns && store->dns_setup.place != DNS_UNUSED;
    struct dotted dotted;
    const char *text = domain_find(domain, term, &dotted);
    const bool is_local = text && dotted.suffix == SUFFIX_LOCAL;
    struct ruling ruling = {.source = source};
    const char *in_dns = NULL;

    if (source == SOURCE_OWN) {
        ruling.fallback = own_fallback(store, &selection->term);
        in_dns = deference_own_full_name(store, term_is_name(term) ? ADDR_NONE : term_addr(term));
    } else if (source == SOURCE_NETWORK) {
        ruling.fallback = selection->fallback;
        in_dns = full_name_of(store, term, selection->winner);
    } else if (source == SOURCE_NONE && (is_local || is_open_to_devices(store, term, selection)) &&
               turn_to_devices(store, term, verdict)) {
        ruling = (struct ruling){SOURCE_DEVICE, .fallback = FALLBACK_DEVICE};
    } else if (source == SOURCE_NONE || !text) {
        return ruling;
    }

    give_full_name(store, source, selection, heeds_dns ? in_dns : NULL, text ? &dotted : NULL,
                   &verdict->answer);
    if (text && ruling.fallback == FALLBACK_NONE)
        ruling.fallback = FALLBACK_DOTTED;
    /* DNS can have the zone only from a front. */
    ruling.defers = ruling.fallback != FALLBACK_NONE && heeds_dns &&
                    store->dns_setup.place == DNS_BEHIND &&
                    !(text && name_is_within(text, domain->suffixes.items[SUFFIX_ZONE]));
    if (ruling.defers)
        defer(store, term, is_local, &ruling, verdict);
    return ruling;
}

struct ruling deference_verdict(const struct store *store, const struct term *term,
                                struct verdict *verdict, struct selection *selection)
{
    return deference_apply(store, term, resolve_verdict(store, term, verdict, selection), selection,
                           verdict);
}
