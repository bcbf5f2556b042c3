#include "nameserver/core/store/resolve.h"

void resolve_own(const struct store *store, const struct term *term, const struct link *net,
                 struct candidates *found)
{
    found->count = 0;
    for (int wanted_on_net = 1; wanted_on_net >= 0; wanted_on_net--) {
        for (size_t i = 0; i < store->own.entry_count && found->count < ANSWER_MAX_ADDRS; i++) {
            const struct own_entry *entry = &store->own.entries[i];
            const bool on_net = net && network_equal(entry->link->net, net->net);

            if (on_net == wanted_on_net && term_leads_to(term, &entry->host))
                found->hosts[found->count++] = entry->host;
        }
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

void resolve_hosts(const struct store *store, const struct term *term, struct candidates *found)
{
    struct hosts_line *lines[ANSWER_MAX_ADDRS];
    const size_t count = hosts_find(store->hosts, term, lines);

    found->count = 0;
    for (size_t i = 0; i < count; i++) {
        struct host *host = &found->hosts[found->count];

        found->count += resolve_line(store, lines[i], host) && term_leads_to(term, host);
    }
}

/*
 * A new name at an address that another name still holds is most often a renamed host or a
 * reused lease. The name leads there at once, unless the old holder proves to be alive.
 */
static bool is_usable(const struct entry *entry, const struct term *term)
{
    return term_is_name(term) ? !entry->name_taken && !entry->conflict : !learned_is_blocked(entry);
}

/* An official name beats an alias, then a live host one that is down. */
static int merit(const struct entry *entry, const struct term *term)
{
    return 2 * name_equal(entry->host.names[0], term->name) + !entry->down;
}

static bool are_given_together(const struct entry *a, const struct entry *b)
{
    return a->down == b->down && name_equal(a->host.names[0], b->host.names[0]);
}

void resolve_learned(const struct store *store, const struct term *term, struct entries *found)
{
    size_t usable = 0;
    size_t best = 0;

    learned_find(&store->learned, term, found);
    for (size_t i = 0; i < found->count; i++)
        if (is_usable(found->items[i], term))
            found->items[usable++] = found->items[i];
    for (size_t i = 1; i < usable; i++)
        if (merit(found->items[i], term) > merit(found->items[best], term))
            best = i;

    /* The first of the best comes before every other entry of its kind. */
    found->count = 0;
    for (size_t i = best; i < usable; i++)
        if (found->count == 0 || are_given_together(found->items[0], found->items[i]))
            found->items[found->count++] = found->items[i];
}

/* Also says from when on a use should refresh the answer. */
static bool find_answer(const struct store *store, const struct term *term, struct answer *answer,
                        uint64_t *until_ms)
{
    struct candidates found;
    struct entries learned = {0};

    resolve_own(store, term, NULL, &found);
    if (found.count == 0)
        resolve_hosts(store, term, &found);
    if (found.count == 0)
        resolve_learned(store, term, &learned);

    *until_ms = CORE_NEVER;
    for (size_t i = 0; i < learned.count; i++) {
        found.hosts[found.count++] = learned.items[i]->host;
        if (learned.items[i]->ask_after_ms < *until_ms)
            *until_ms = learned.items[i]->ask_after_ms;
    }

    *answer = (struct answer){0};
    for (int wanted_near = 1; wanted_near >= 0; wanted_near--)
        for (size_t i = 0; i < found.count; i++)
            if ((own_net_of(&store->own, found.hosts[i].addr) != NULL) == wanted_near)
                host_add_to_answer(&found.hosts[i], answer);
    return found.count > 0;
}

bool resolve_answer(const struct store *store, const struct term *term, struct answer *answer)
{
    uint64_t until_ms;

    return find_answer(store, term, answer, &until_ms);
}

bool resolve_could_learn(const struct store *store, const struct term *term)
{
    if (hosts_mentions(store->hosts, term))
        return false;
    if (term_is_name(term))
        return !name_is_localhost(term->name) && !name_equal(term->name, store->own.name);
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

void resolve_verdict(const struct store *store, const struct term *term, struct verdict *verdict)
{
    const bool found = find_answer(store, term, &verdict->answer, &verdict->until_ms);

    verdict->known = true;
    if (hosts_mentions(store->hosts, term) && !matches_files(store, term, &verdict->answer)) {
        verdict->outcome = OUTCOME_NOT_OURS;
    } else if (found) {
        verdict->outcome = OUTCOME_DONE;
    } else {
        verdict->outcome = OUTCOME_NOT_FOUND;
        verdict->until_ms = misses_ask_after(&store->misses, term);
        verdict->known = verdict->until_ms != 0;
    }
}
