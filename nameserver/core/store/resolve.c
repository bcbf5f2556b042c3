#include "nameserver/core/store/resolve.h"

#include <string.h>

#include "nameserver/core/store/ways.h"

static bool leads_to(const struct own *own, const struct term *term, const struct own_entry *entry)
{
    return term_is_name(term) ? own_entry_has_name(own, entry, term->name)
                              : term_leads_to(term, &entry->host);
}

static void add_own(struct candidates *found, const struct term *term,
                    const struct own_entry *entry)
{
    struct host *host = &found->hosts[found->count++];

    *host = entry->host;
    if (term_is_name(term))
        host_put_name(host, term->name);
}

void resolve_own(const struct store *store, const struct term *term, const struct ifaddress *net,
                 struct candidates *found)
{
    found->count = 0;
    for (int wanted_on_net = 1; wanted_on_net >= 0; wanted_on_net--) {
        for (size_t i = 0; i < store->own.entry_count && found->count < ANSWER_MAX_ADDRS; i++) {
            const struct own_entry *entry = &store->own.entries[i];
            const bool on_net = net && own_is_on(&store->own, net, entry->host.addr);

            if (on_net == wanted_on_net && leads_to(&store->own, term, entry) &&
                !(term_is_name(term) && ways_is_own_outdone(store, entry, term->name, net)))
                add_own(found, term, entry);
        }
    }
}

void resolve_own_on(const struct store *store, const struct term *name, uint32_t interface,
                    struct candidates *found)
{
    found->count = 0;
    for (enum own_rank rank = OWN_PREFERRED; rank <= OWN_LINK_LOCAL; rank++) {
        bool has_rank = false;

        for (size_t i = 0; i < store->own.entry_count && found->count < ANSWER_MAX_ADDRS; i++) {
            const struct own_entry *entry = &store->own.entries[i];

            if (entry->link->index != interface || own_rank_of(entry->link) != rank ||
                !leads_to(&store->own, name, entry))
                continue;
            has_rank = true;
            if (!ways_is_own_outdone(store, entry, name->name, entry->link))
                add_own(found, name, entry);
        }
        if (has_rank)
            return;
    }
}

bool resolve_line(const struct store *store, const struct hosts_line *line, struct host *host)
{
    *host = (struct host){.addr = line->addr};
    if (line->deleted || own_serves_addr(&store->own, line->addr))
        return false;
    for (size_t i = 0; i < line->name_count; i++)
        if (!own_has_name(&store->own, line->names[i]))
            host_add_name(host, text_span(line->names[i]));
    return host->name_count > 0;
}

static void find_lines(const struct store *store, const struct term *term, struct candidates *found)
{
    struct hosts_line *lines[ANSWER_MAX_ADDRS];
    const size_t count = hosts_find(store->hosts, term, lines);

    found->count = 0;
    for (size_t i = 0; i < count; i++) {
        struct host *host = &found->hosts[found->count];

        found->count += resolve_line(store, lines[i], host) && term_leads_to(term, host);
    }
}

/* An address of ours that is left in a line belongs to an interface that we ignore. */
bool resolve_may_share(const struct store *store, struct addr addr)
{
    return !store->context->config.settings->no_share_hosts &&
           own_sees_as_host(&store->own, addr) && !own_has_addr(&store->own, addr);
}

void resolve_shared(const struct store *store, const struct term *term, struct candidates *found)
{
    size_t kept = 0;

    find_lines(store, term, found);
    for (size_t i = 0; i < found->count; i++)
        if (resolve_may_share(store, found->hosts[i].addr))
            found->hosts[kept++] = found->hosts[i];
    found->count = kept;
}

static void put_near_addresses_first(const struct own *own, struct answer *answer)
{
    const struct answer before = *answer;

    answer->addr_count = 0;
    for (int wanted_near = 1; wanted_near >= 0; wanted_near--)
        for (uint32_t i = 0; i < before.addr_count; i++)
            if ((own_net_of(own, before.addrs[i]) != NULL) == wanted_near)
                answer->addrs[answer->addr_count++] = before.addrs[i];
    answer->host.addr = answer->addrs[0];
}

/* Fills in the answer, whether it is pending, and from when on a use should renew it. */
static enum source find_answer(const struct store *store, const struct term *term,
                               struct verdict *verdict, struct selection *selection)
{
    struct candidates found;

    *verdict = (struct verdict){.until_ms = CORE_NEVER};
    selection_select(store, term, selection);
    resolve_own(store, term, NULL, &found);

    const enum source here = found.count > 0 ? SOURCE_OWN : SOURCE_HOSTS;
    if (found.count == 0)
        find_lines(store, term, &found);
    for (int wanted_near = 1; wanted_near >= 0; wanted_near--)
        for (size_t i = 0; i < found.count; i++)
            if ((own_net_of(&store->own, found.hosts[i].addr) != NULL) == wanted_near)
                host_add_to_answer(&found.hosts[i], &verdict->answer);
    if (found.count > 0 || (!term_is_name(term) && own_has_addr(&store->own, term_addr(term))))
        return found.count > 0 ? here : SOURCE_NONE;

    verdict->pending = selection->result == SELECTED_PENDING;
    verdict->until_ms = selection->renew_ms;
    if (selection->result == SELECTED_ANSWER) {
        verdict->answer = selection->answer;
        put_near_addresses_first(&store->own, &verdict->answer);
    }
    return selection->winner ? SOURCE_NETWORK : SOURCE_NONE;
}

/* A line of our hosts file hides the host of that name, but is taken to mean it. */
bool resolve_is_in_domain(const struct store *store, enum source source,
                          const struct selection *selection)
{
    const struct domain *domain = &store->domain;
    const struct candidate *winner = selection->winner;
    struct use use;

    if (source == SOURCE_NETWORK)
        return domain_includes(domain, winner->is_shared_line ? 0 : winner->node->domain);
    if (source == SOURCE_OWN)
        return domain->id != 0;
    NODES_EACH_USE (use, &store->nodes, &selection->term)
        if (domain_includes(domain, use.node->domain))
            return true;
    return domain->is_set;
}

static bool has_wildcard(const struct store *store, enum source source,
                         const struct selection *selection, const struct answer *answer)
{
    const size_t number = identity_number_of(&store->identity, selection->term.name);
    struct use use;

    if (source == SOURCE_NETWORK)
        return selection->winner->scope.has_wildcard;
    if (source == SOURCE_OWN)
        return number < store->identity.kept.count && store->identity.scopes[number].has_wildcard;
    NODES_EACH_USE (use, &store->nodes, &selection->term)
        if (use.name && use.name->scope.has_wildcard &&
            nodes_find_address(use.node, answer->host.addr))
            return true;
    return false;
}

static void keep_unicast(struct answer *answer)
{
    uint32_t kept = 0;

    for (uint32_t i = 0; i < answer->addr_count; i++)
        if (addr_is_unicast(answer->addrs[i]))
            answer->addrs[kept++] = answer->addrs[i];
    answer->addr_count = kept;
    answer->host.addr = answer->addrs[0];
}

static void conclude(const struct store *store, const struct term *term, bool is_ours,
                     struct verdict *verdict)
{
    verdict->known = true;
    if (!is_ours) {
        verdict->outcome = OUTCOME_NOT_OURS;
        verdict->pending = false;
        verdict->until_ms = CORE_NEVER;
    } else if (verdict->answer.addr_count > 0) {
        verdict->outcome = OUTCOME_DONE;
    } else if (verdict->pending) {
        verdict->outcome = OUTCOME_NOT_FOUND;
        verdict->until_ms = 0;
    } else {
        verdict->outcome = OUTCOME_NOT_FOUND;
        verdict->until_ms = misses_ask_after(&store->misses, term);
        verdict->known = verdict->until_ms != 0;
    }
}

/* A dotted name gives what the name before its suffix gives, if that stands under the suffix. */
static enum source resolve_dotted(const struct store *store, const struct term *term,
                                  struct verdict *verdict, struct selection *selection)
{
    struct dotted dotted = {0};
    const bool is_in_use = domain_find(&store->domain, term, &dotted);
    const bool is_local = is_in_use && dotted.suffix == SUFFIX_LOCAL;
    const struct term name = is_in_use && !is_local ? term_of_name(dotted.name) : *term;
    const enum source source = find_answer(store, &name, verdict, selection);

    /* No host has such a name, so there is nobody to search for. */
    if (is_local) {
        *verdict =
            (struct verdict){.known = true, .outcome = OUTCOME_NOT_FOUND, .until_ms = CORE_NEVER};
        return SOURCE_NONE;
    }
    if (source == SOURCE_NONE) {
        conclude(store, &name, !hosts_mentions(store->hosts, &name), verdict);
        return SOURCE_NONE;
    }

    /* A loopback line is about this machine, and under no suffix. */
    if (source == SOURCE_HOSTS)
        keep_unicast(&verdict->answer);

    const bool is_ours =
        (!dotted.is_below || has_wildcard(store, source, selection, &verdict->answer)) &&
        (verdict->answer.addr_count > 0 || verdict->pending) &&
        (dotted.suffix == SUFFIX_ZONE || resolve_is_in_domain(store, source, selection));
    conclude(store, &name, is_ours, verdict);
    if (!is_ours)
        verdict->answer.addr_count = 0;
    return is_ours ? source : SOURCE_NONE;
}

bool resolve_answer(const struct store *store, const struct term *term, struct answer *answer)
{
    struct verdict verdict;
    struct selection selection;

    resolve_verdict(store, term, &verdict, &selection);
    *answer = verdict.answer;
    return answer->addr_count > 0;
}

static void add_if_missing(const struct host *entry, const char *name, struct names *more)
{
    if (!host_has_name(entry, name) && more->count < NODE_MAX_NAMES)
        memcpy(more->items[more->count++], name, NAME_SIZE);
}

void resolve_more_aliases(const struct store *store, const struct host *entry, struct names *more)
{
    const struct identity *identity = &store->identity;
    const struct term name = term_of_name(entry->names[0]);
    struct use use;

    more->count = 0;
    if (name_equal(name.name, store->own.name) && own_serves_addr(&store->own, entry->addr)) {
        for (size_t i = 0; i < identity->kept.count; i++)
            if (identity_offers(identity, i, entry->addr))
                add_if_missing(entry, identity->kept.names[i].name, more);
        return;
    }
    NODES_EACH_USE (use, &store->nodes, &name) {
        const struct address *address = nodes_find_address(use.node, entry->addr);

        if (more->count > 0 || !nodes_is_official(&use) || use.node->state == NODE_DOWN || !address)
            continue;
        for (const struct node_name *alias = use.name + 1; alias < use.name + use.node->name_count;
             alias++)
            if (!alias->yields && scope_includes(&alias->scope, entry->addr) &&
                selection_is_learnable(store, alias->text))
                add_if_missing(entry, alias->text, more);
        for (uint32_t i = 0; i < address->alias_count; i++)
            if (selection_is_learnable(store, address->aliases[i].text))
                add_if_missing(entry, address->aliases[i].text, more);
    }
}

bool resolve_could_learn(const struct store *store, const struct term *term)
{
    if (hosts_mentions(store->hosts, term))
        return false;
    if (term_is_name(term))
        return !name_is_reserved(term->name) && !name_equal(term->name, store->own.name);
    return own_sees_as_host(&store->own, term_addr(term)) &&
           !own_has_addr(&store->own, term_addr(term));
}

/* Whether our answer is, to the letter, what `files` would give. */
static bool matches_files(const struct store *store, const struct term *term,
                          const struct answer *answer)
{
    const struct hosts_line *line = hosts_find_plain(store->hosts, term);
    struct host host;

    if (!line || answer->addr_count != 1)
        return false;
    hosts_entry(line, &host);
    return host_equal(&host, &answer->host);
}

enum source resolve_verdict(const struct store *store, const struct term *term,
                            struct verdict *verdict, struct selection *selection)
{
    if (term_is_dotted(term))
        return resolve_dotted(store, term, verdict, selection);

    const enum source source = find_answer(store, term, verdict, selection);
    const bool is_mentioned = hosts_mentions(store->hosts, term);
    conclude(store, term, !is_mentioned || matches_files(store, term, &verdict->answer), verdict);
    return is_mentioned ? SOURCE_HOSTS : source;
}
