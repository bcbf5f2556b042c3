#include "nameserver/core/store/ways.h"

#include <string.h>

bool ways_is_open(const struct address *address)
{
    return address->reach != REACH_BARRED && address->reach != REACH_DOWN &&
           address->node->state != NODE_DOWN;
}

bool ways_has_open(const struct node *node)
{
    NODES_EACH_ADDRESS (address, node)
        if (ways_is_open(address))
            return true;
    return false;
}

bool ways_is_usable(const struct store *store, const struct address *address)
{
    const uint64_t now_ms = store->context->now_ms;

    return now_ms < address->fresh_until_ms &&
           (now_ms >= address->usable_from_ms || address->node->has_all_told);
}

/*
 * Every virtual machine of some hypervisors is 10.0.2.15, and many a router is fe80::1. A probe
 * tells whose a private address is from here, but an older host cannot be probed.
 */
bool ways_is_ambiguous(const struct store *store, const struct address *address)
{
    const struct term term = term_of_addr(address->addr);
    struct use use;

    if (address->addr.zone == 0 && (address->node->kind == NODE_CURRENT ||
                                    address->node->kind == NODE_LINE || !nodes_is_aside(address)))
        return false;
    NODES_EACH_USE (use, &store->nodes, &term)
        if (use.node != address->node && use.node->kind != NODE_LINE && ways_is_open(use.address) &&
            (address->addr.zone == 0 || use.address->addr.zone != address->addr.zone))
            return true;
    return false;
}

/* An alias leads to a secondary address only if it is no primary one's, as with lbeth0-vip. */
static bool alias_leads_to(const struct address *address, const char *alias)
{
    bool knows_primary = address->asked;

    if (address->primary || !nodes_has_alias(address, alias))
        return nodes_has_alias(address, alias);
    NODES_EACH_ADDRESS (other, address->node) {
        if (other->primary && nodes_has_alias(other, alias))
            return false;
        knows_primary |= other->primary;
    }
    return knows_primary;
}

static bool name_leads_to(const struct store *store, const struct address *address,
                          const char *text)
{
    const struct node *node = address->node;
    const struct node_name *name = nodes_find_name(node, text);

    if (address->contest.is_conflict ||
        (address->near && own_has_addr(&store->own, address->addr)) ||
        (address->addr.zone == 0 && ways_is_ambiguous(store, address)))
        return false;
    /* What seems to be a line may be the far side of a host that would give a better address. */
    if (node->kind == NODE_LINE)
        return name && name->asked;
    if (name && scope_floats(&name->scope))
        return scope_includes(&name->scope, address->addr);
    return name ? address->primary : alias_leads_to(address, text);
}

bool ways_may_have_ipv4(const struct store *store, const struct address *address)
{
    const struct node *node = address->node;

    return addr_family(address->addr) == FAMILY_IPV6 && node->has_ipv4 && !node->has_all_told &&
           own_serves_family(&store->own, FAMILY_IPV4);
}

/* Without a record we do not know the node's order, and take one that is the same at each start. */
static bool is_listed_before(const struct address *a, const struct address *b)
{
    if (a->declared != b->declared)
        return a->declared;
    return a->declared ? a->position < b->position
                       : memcmp(a->addr.bytes, b->addr.bytes, ADDR_SIZE) < 0;
}

static void insert(struct ways *ways, struct address *address)
{
    size_t at = ways->count++;

    for (; at > 0 && is_listed_before(address, ways->items[at - 1]); at--)
        ways->items[at] = ways->items[at - 1];
    ways->items[at] = address;
}

void ways_find(const struct store *store, const struct node *node, const struct term *term,
               struct ways *ways)
{
    ways->count = 0;
    ways->may_have_more = false;
    NODES_EACH_ADDRESS (address, node) {
        const struct term own = term_of_addr(address->addr);

        if (address->reach == REACH_BARRED || ways->count == ANSWER_MAX_ADDRS ||
            !(term_is_name(term) ? name_leads_to(store, address, term->name)
                                 : term_equal(&own, term)))
            continue;
        if (term_is_name(term) && !address->asked &&
            store->context->config.settings->ipv6 == IPV6_AUTO &&
            ways_may_have_ipv4(store, address))
            ways->may_have_more |= ways_is_open(address);
        else
            insert(ways, address);
    }
}

/* Whether, by the setting, a name that gives `other` should not give `addr` of the other family. */
static bool prefers(const struct settings *settings, struct addr other, struct addr addr)
{
    return addr_family(other) == FAMILY_IPV4 && addr_family(addr) == FAMILY_IPV6 &&
           (settings->ipv6 != IPV6_YES || addr_is_link_local(addr));
}

/* A /32 comes after a wider address, as it is often the end of an overlay such as flannel.1. */
static bool is_better_here(const struct store *store, const struct ifaddress *a,
                           const struct ifaddress *b)
{
    if (own_rank_of(a) != own_rank_of(b))
        return own_rank_of(a) < own_rank_of(b);
    if (addr_family(a->addr) != addr_family(b->addr))
        return prefers(store->context->config.settings, a->addr, b->addr);
    return ifaddress_has_directed_broadcast(a) && ifaddress_is_host_prefix(b);
}

/* Who asks by broadcast may be unable to reach another network, and will not probe it. */
static bool is_better_on(const struct own *own, const struct ifaddress *net,
                         const struct ifaddress *a, const struct ifaddress *b)
{
    return b->secondary && own_rank_of(a) < own_rank_of(b) &&
           addr_family(a->addr) == addr_family(b->addr) &&
           (own_is_on(own, net, a->addr) || !own_is_on(own, net, b->addr));
}

bool ways_is_own_outdone(const struct store *store, const struct own_entry *entry, const char *name,
                         const struct ifaddress *net)
{
    for (size_t i = 0; i < store->own.entry_count; i++) {
        const struct own_entry *other = &store->own.entries[i];

        if ((net ? is_better_on(&store->own, net, other->link, entry->link)
                 : is_better_here(store, other->link, entry->link)) &&
            own_entry_has_name(&store->own, other, name))
            return true;
    }
    return false;
}

static unsigned distance_of(const struct address *address)
{
    return address->near ? 0 : address->distance;
}

/* A network where the node is alone is most often a private one, and is the farthest. */
static bool is_better(const struct store *store, const struct address *a, const struct address *b)
{
    if (addr_is_link_local(a->addr) != addr_is_link_local(b->addr))
        return addr_is_link_local(b->addr);
    if (a->preferred != b->preferred)
        return a->preferred;
    if (addr_family(a->addr) != addr_family(b->addr))
        return prefers(store->context->config.settings, a->addr, b->addr);
    return distance_of(a) < distance_of(b);
}

bool ways_is_best(const struct store *store, const struct ways *ways, const struct address *address)
{
    const bool has_failed = address->reach == REACH_DOWN;

    for (size_t i = 0; i < ways->count; i++)
        if (has_failed == (ways->items[i]->reach == REACH_DOWN)
                ? is_better(store, ways->items[i], address)
                : has_failed)
            return false;
    return true;
}

bool ways_is_overdue(const struct address *address)
{
    return (address->distance == DISTANCE_ISOLATED || address->preferred) &&
           address->heard_ms == 0 && address->reach == REACH_PROBING && address->round.sent > 1;
}

static bool is_worth_a_wait(const struct address *address)
{
    return ways_is_open(address) && !ways_is_overdue(address);
}

static bool is_outdone(const struct store *store, const struct ways *ways,
                       const struct address *address, bool by_usable)
{
    for (size_t i = 0; i < ways->count; i++)
        if ((by_usable ? ways_is_usable(store, ways->items[i]) : is_worth_a_wait(ways->items[i])) &&
            is_better(store, ways->items[i], address))
            return true;
    return false;
}

bool ways_is_needless(const struct store *store, const struct ways *ways,
                      const struct address *address)
{
    return is_outdone(store, ways, address, true);
}

bool ways_keep_best(const struct store *store, struct ways *ways)
{
    const struct ways all = *ways;
    unsigned kept = 0;
    unsigned usable = 0;

    ways->count = 0;
    for (size_t i = 0; i < all.count; i++) {
        struct address *address = all.items[i];

        if (!ways_is_open(address) || is_outdone(store, &all, address, false))
            continue;
        ways->items[ways->count++] = address;
        kept |= is_worth_a_wait(address) ? addr_family(address->addr) : 0;
        usable |= ways_is_usable(store, address) ? addr_family(address->addr) : 0;
    }
    /* Many programs take nothing but IPv4, so IPv6 does not go ahead of it. */
    return usable != 0 && (usable & FAMILY_IPV4) == (kept & FAMILY_IPV4);
}

struct address *ways_best(const struct store *store, const struct ways *ways)
{
    struct ways best = *ways;

    ways_keep_best(store, &best);
    for (size_t i = 0; i < best.count; i++)
        if (ways_is_usable(store, best.items[i]))
            return best.items[i];
    if (best.count > 0)
        return best.items[0];
    return ways->count > 0 ? ways->items[0] : NULL;
}
