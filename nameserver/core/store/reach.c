#include "nameserver/core/store/reach.h"

#include <string.h>

/* Of a host's addresses in one family, only the best kind is given. */
enum reach {
    REACH_TOLD, /* somebody has said so */
    REACH_FAR,  /* the host itself has */
    REACH_NEAR, /* on a network that we share, and heard there */
};

static enum reach reach_of(const struct entry *entry)
{
    if (entry->near)
        return REACH_NEAR;
    return entry->firsthand ? REACH_FAR : REACH_TOLD;
}

/*
 * Every virtual machine of some hypervisors is 10.0.2.15, and many a router is fe80::1. Such an
 * address leads to none of them.
 */
static bool is_ambiguous(const struct learned *learned, const struct entry *entry)
{
    const struct term addr = term_of_addr(entry->host.addr);
    struct entries claimants;

    learned_find(learned, &addr, &claimants);
    return (learned_is_aside(entry) || entry->host.addr.zone != 0) && claimants.count > 1;
}

/* The last alias names the interface: dbeth0, or dbeth0-1 for an address labelled eth0:1. */
static bool is_on_another_interface(const struct host *host, const struct host *speaker)
{
    const char *ours = host->names[host->name_count - 1];
    const char *theirs = speaker->names[speaker->name_count - 1];
    const size_t length = strlen(theirs);

    return host->name_count > 1 && !host_has_name(speaker, ours) &&
           !(strncmp(ours, theirs, length) == 0 && ours[length] == '-');
}

bool reach_may_have_ipv4(const struct store *store, const struct entry *entry)
{
    return addr_family(entry->host.addr) == FAMILY_IPV6 && entry->has_ipv4 &&
           own_serves_family(&store->own, FAMILY_IPV4);
}

bool reach_prefers(const struct settings *settings, struct addr other, struct addr addr)
{
    return addr_family(other) == FAMILY_IPV4 && addr_family(addr) == FAMILY_IPV6 &&
           (settings->ipv6 != IPV6_YES || addr_is_link_local(addr));
}

static bool name_leads_to(const struct store *store, const struct entry *entry, size_t number)
{
    const struct learned *learned = &store->learned;
    struct host spoken_from = entry->host;

    if (entry->namings[number].yielded ||
        (entry->firsthand && entry->host.addr.zone == 0 && is_ambiguous(learned, entry)))
        return false;
    if (entry->namings[number].asked)
        return true;
    if (store->context->config.settings->ipv6 == IPV6_AUTO && reach_may_have_ipv4(store, entry))
        return false;
    /* Over IPv6 a host speaks from its link-local address, for all that it has on the link. */
    if (addr_equal(entry->host.addr, entry->via) ||
        (entry->near && entry->firsthand && addr_family(entry->via) == FAMILY_IPV6))
        return true;

    spoken_from.addr = entry->via;
    const struct entry *speaker = learned_find_same(learned, &spoken_from);
    if (!speaker)
        return false;
    if (entry->near && is_on_another_interface(&entry->host, &speaker->host))
        return true;
    return !host_has_name(&speaker->host, entry->host.names[number]);
}

/*
 * A new name at an address that another name still holds is most often a renamed host or a
 * reused lease. The name leads there at once, unless the old holder proves to be alive.
 */
static bool is_usable(const struct store *store, const struct entry *entry, const struct term *term)
{
    if (!term_is_name(term))
        return !learned_is_blocked(entry) && !is_ambiguous(&store->learned, entry);
    return !entry->name_taken && !entry->conflict &&
           name_leads_to(store, entry, learned_name_number(entry, term->name));
}

/* What a host has to a name, weakest first. */
enum title {
    TITLE_ALIAS,
    TITLE_LINE,         /* the first name of a line in somebody's hosts file */
    TITLE_FORMER,       /* the official name of a host that is down */
    TITLE_CHOSEN_ALIAS, /* of a live host, and not one that is generated from its name */
    TITLE_OFFICIAL,
};

static enum title title_of(const struct entry *entry, size_t number)
{
    const char *official = entry->host.names[0];
    const bool generated = !entry->namings[number].has_tenure &&
                           strncmp(entry->host.names[number], official, strlen(official)) == 0;

    if (number == 0 && !entry->firsthand)
        return TITLE_LINE;
    if (number == 0)
        return entry->down ? TITLE_FORMER : TITLE_OFFICIAL;
    return entry->firsthand && !entry->down && !generated ? TITLE_CHOSEN_ALIAS : TITLE_ALIAS;
}

/* The better title wins, then a live host over one that is down, and then the earlier. */
static bool has_better_title(const struct entry *a, const struct entry *b, const struct term *term)
{
    if (!term_is_name(term))
        return b->down && !a->down;

    const size_t in_a = learned_name_number(a, term->name);
    const size_t in_b = learned_name_number(b, term->name);
    if (title_of(a, in_a) != title_of(b, in_b))
        return title_of(a, in_a) > title_of(b, in_b);
    if (a->down != b->down)
        return b->down;
    return a->namings[in_a].since_ms < b->namings[in_b].since_ms;
}

/* A link-local address gives way to any other on its interface, and in IPv6 to any at all. */
static bool has_better_address(const struct settings *settings, const struct entry *a,
                               const struct entry *b)
{
    if (addr_family(a->host.addr) != addr_family(b->host.addr))
        return reach_prefers(settings, a->host.addr, b->host.addr);
    if (reach_of(a) != reach_of(b))
        return reach_of(a) > reach_of(b);
    return (a->interface == b->interface || b->host.addr.zone != 0) &&
           addr_is_link_local(b->host.addr) && !addr_is_link_local(a->host.addr);
}

static bool is_outdone(const struct settings *settings, const struct entry *entry,
                       const struct entries *siblings)
{
    for (size_t i = 0; i < siblings->count; i++)
        if (has_better_address(settings, siblings->items[i], entry))
            return true;
    return false;
}

void reach_select(const struct store *store, const struct term *term, struct entries *found)
{
    struct entries usable = {0};
    struct entries siblings = {0};
    const struct entry *best = NULL;

    learned_find(&store->learned, term, found);
    for (size_t i = 0; i < found->count; i++) {
        struct entry *entry = found->items[i];

        if (!is_usable(store, entry, term))
            continue;
        usable.items[usable.count++] = entry;
        if (!best || has_better_title(entry, best, term))
            best = entry;
    }

    for (size_t i = 0; best && i < usable.count; i++)
        if (!usable.items[i]->down &&
            name_equal(usable.items[i]->host.names[0], best->host.names[0]))
            siblings.items[siblings.count++] = usable.items[i];

    found->count = 0;
    for (size_t i = 0; i < siblings.count && found->count < ANSWER_MAX_ADDRS; i++)
        if (!is_outdone(store->context->config.settings, siblings.items[i], &siblings))
            found->items[found->count++] = siblings.items[i];
}
