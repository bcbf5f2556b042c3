#include "nameserver/core/store/own.h"

#include <stdlib.h>
#include <string.h>

#include "proto/lan/wire.h"

enum {
    ECHO_MS = 3000, /* longer than any datagram of ours stays on its way back to us */
};

/* The position of the link's interface among those that we serve. */
static unsigned interface_number(const struct own *own, const struct ifaddress *link)
{
    unsigned number = 0;

    for (size_t i = 0; i < own->entry_count && own->entries[i].link->index != link->index; i++) {
        const struct own_entry *first = own->entries;

        while (first->link->index != own->entries[i].link->index)
            first++;
        number += first == &own->entries[i];
    }
    return number;
}

const struct ifaddress *own_speaker_on(const struct own *own, struct network net)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (own->entries[i].speaks && network_equal(own->entries[i].link->net, net))
            return own->entries[i].link;
    return NULL;
}

const struct ifaddress *own_link_on(const struct own *own, struct network net)
{
    const struct ifaddress *link = own_speaker_on(own, net);

    for (size_t i = 0; !link && i < own->entry_count; i++)
        if (network_equal(own->entries[i].link->net, net))
            link = own->entries[i].link;
    return link;
}

const struct ifaddress *own_link_towards(const struct own *own, enum family family,
                                         uint32_t interface)
{
    const struct ifaddress *found = NULL;
    int best = -1;

    for (size_t i = 0; i < own->entry_count; i++) {
        const struct ifaddress *link = own->entries[i].link;
        const int score = 4 * (addr_family(link->addr) == family) + 2 * (link->index == interface) +
                          own->entries[i].speaks;

        if (score > best) {
            best = score;
            found = link;
        }
    }
    return found;
}

static bool is_lent(const struct lent_addrs *lent, struct addr addr)
{
    for (size_t i = 0; i < lent->count; i++)
        if (addr_equal(lent->items[i], addr))
            return true;
    return false;
}

void own_lend(const struct own *own, struct lent_addrs *lent, struct addr addr)
{
    const struct ifaddress *home = own_home_of(own, addr);

    for (size_t i = 0; home && i < own->link_count; i++)
        if (own->links[i].served && own->links[i].index == home->index &&
            addr_family(own->links[i].addr) == addr_family(addr))
            return;
    if (addr_is_unicast(addr) && !is_lent(lent, addr) && lent->count < OWN_MAX_LENT)
        lent->items[lent->count++] = addr;
}

bool own_set_lent(struct own *own, const struct lent_addrs *lent)
{
    bool differs = lent->count != own->lent.count;

    for (size_t i = 0; i < lent->count; i++)
        differs |= !is_lent(&own->lent, lent->items[i]);
    own->lent = *lent;
    return differs;
}

static void add_entry(struct aliases_held *aliases, struct own *own, const struct ifaddress *link)
{
    struct own_entry entry = {.host.addr = link->addr, .link = link};
    const struct machine machine = {own->name, own->links, own->link_count};

    host_add_name(&entry.host, text_span(own->name));
    aliases_add(aliases, &machine, link, interface_number(own, link), &entry.host);
    own->entries[own->entry_count++] = entry;
}

/* Older hosts take the address that we speak from for the one that our name leads to. */
static void choose_speakers(struct own *own)
{
    for (int secondary = 0; secondary <= 1; secondary++)
        for (struct own_entry *entry = own->entries; entry < own->entries + own->entry_count;
             entry++)
            if (entry->link->secondary == secondary)
                entry->speaks = entry->link->served && ifaddress_can_speak(entry->link) &&
                                !own_speaker_on(own, entry->link->net);
}

size_t own_network_count(const struct own *own)
{
    size_t count = 0;

    for (size_t i = 0; i < own->entry_count; i++)
        count += own->entries[i].speaks;
    return count;
}

static void remember_lost_addresses(const struct own *own, uint64_t now_ms, struct own *next)
{
    for (size_t i = 0; i < own->entry_count; i++) {
        const struct addr addr = own->entries[i].host.addr;

        if (!own_has_addr(next, addr)) {
            const size_t slot = next->former_count++ % OWN_MAX_FORMER;

            next->former[slot].addr = addr;
            next->former[slot].until_ms = now_ms + ECHO_MS;
        }
    }
}

bool own_derive(const struct own *own, struct aliases_held *aliases, const char *name,
                const struct ifaddress *links, size_t count, struct own *next)
{
    *next = *own;
    next->links = calloc(count + 1, sizeof *next->links);
    next->entries =
        calloc(count < WIRE_MAX_NETS ? count + 1 : WIRE_MAX_NETS, sizeof *next->entries);
    if (!next->links || !next->entries) {
        own_release(next);
        return false;
    }

    next->serial++;
    next->identity = aliases->identity;
    name_parse(next->name, text_span(name));
    for (size_t i = 0; i < count; i++)
        next->links[i] = links[i];
    next->link_count = count;

    next->entry_count = 0;
    for (size_t i = 0; i < count && next->entry_count < WIRE_MAX_NETS; i++)
        if (links[i].served && !own_serves_addr(next, links[i].addr))
            add_entry(aliases, next, &next->links[i]);
    /* These come last, so that no other interface's number changes. */
    for (size_t i = 0; i < count && next->entry_count < WIRE_MAX_NETS; i++)
        if (is_lent(&own->lent, links[i].addr) && !own_serves_addr(next, links[i].addr))
            add_entry(aliases, next, &next->links[i]);
    choose_speakers(next);
    for (size_t i = 0; i < next->entry_count; i++)
        if (!own_serves_addr(own, next->entries[i].host.addr))
            next->settled_ms = aliases->context->now_ms;
    remember_lost_addresses(own, aliases->context->now_ms, next);
    aliases->outdated = false;
    return true;
}

void own_release(struct own *own)
{
    free(own->links);
    free(own->entries);
}

enum own_rank own_rank_of(const struct ifaddress *link)
{
    if (addr_is_link_local(link->addr))
        return OWN_LINK_LOCAL;
    if (link->secondary)
        return OWN_SECONDARY;
    return link->preferred ? OWN_PREFERRED : OWN_PRIMARY;
}

bool own_looks_alike(const struct own *a, const struct own *b)
{
    if (strcmp(a->name, b->name) != 0 || a->entry_count != b->entry_count)
        return false;

    for (size_t i = 0; i < a->entry_count; i++) {
        const struct own_entry *x = &a->entries[i];
        const struct own_entry *y = &b->entries[i];

        if (!host_equal(&x->host, &y->host) || x->link->index != y->link->index ||
            own_rank_of(x->link) != own_rank_of(y->link) ||
            !network_equal(x->link->net, y->link->net) ||
            !addr_equal(x->link->broadcast, y->link->broadcast))
            return false;
    }
    return true;
}

bool own_lost_carrier(const struct own *own, const struct ifaddress *link)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (own->entries[i].link->index == link->index)
            return own->entries[i].link->carrier_changes != link->carrier_changes;
    return false;
}

bool own_has_addr(const struct own *own, struct addr addr)
{
    for (size_t i = 0; i < own->link_count; i++)
        if (addr_equal(own->links[i].addr, addr))
            return true;
    return false;
}

bool own_had_addr(const struct own *own, struct addr addr, uint64_t now_ms)
{
    for (size_t i = 0; i < own->former_count && i < OWN_MAX_FORMER; i++)
        if (addr_equal(own->former[i].addr, addr) && now_ms < own->former[i].until_ms)
            return true;
    return own_has_addr(own, addr);
}

bool own_has_addr_anywhere(const struct own *own, struct addr addr)
{
    for (size_t i = 0; i < own->link_count; i++)
        if (addr_equal(own->links[i].addr, addr_on_interface(addr, own->links[i].index)))
            return true;
    return false;
}

bool own_serves_addr(const struct own *own, struct addr addr)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (addr_equal(own->entries[i].host.addr, addr))
            return true;
    return false;
}

bool own_serves_family(const struct own *own, enum family family)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (addr_family(own->entries[i].host.addr) == family)
            return true;
    return false;
}

bool own_is_first_with(const struct own *own, size_t index, uint32_t number)
{
    for (size_t i = 0; i < index; i++)
        if (host_has_name(&own->entries[i].host, own->entries[index].host.names[number]))
            return false;
    return true;
}

bool own_entry_has_name(const struct own *own, const struct own_entry *entry, const char *name)
{
    return host_has_name(&entry->host, name) ||
           identity_offers(own->identity, identity_number_of(own->identity, name),
                           entry->host.addr);
}

bool own_has_name(const struct own *own, const char *name)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (own_entry_has_name(own, &own->entries[i], name))
            return true;
    return false;
}

bool own_sees_as_host(const struct own *own, struct addr addr)
{
    for (size_t i = 0; i < own->entry_count && addr_family(addr) == FAMILY_IPV4; i++) {
        const struct ifaddress *link = own->entries[i].link;

        /* 4.2BSD broadcast to the network's own number. */
        if (ifaddress_has_directed_broadcast(link) &&
            (addr_equal(addr, link->broadcast) || addr_equal(addr, network_last(link->net)) ||
             addr_equal(addr, link->net.base)))
            return false;
    }
    return addr_is_unicast(addr);
}

const struct ifaddress *own_home_of(const struct own *own, struct addr addr)
{
    const struct ifaddress *home = NULL;

    for (size_t i = 0; i < own->link_count; i++) {
        const struct ifaddress *link = &own->links[i];

        if (network_contains(link->net, addr) &&
            (!home || link->net.bits > home->net.bits ||
             (link->net.bits == home->net.bits && link->served && !home->served)))
            home = link;
    }
    return home;
}

struct network own_prefix_of(const struct ifaddress *link)
{
    return addr_family(link->addr) == FAMILY_IPV6 && link->net.bits > OWN_IPV6_LINK_BITS
               ? network_of(link->addr, OWN_IPV6_LINK_BITS)
               : link->net;
}

static bool is_beside(const struct ifaddress *link, const struct ifaddress *speaker)
{
    return link->index == speaker->index && addr_family(link->addr) == FAMILY_IPV6 &&
           addr_family(speaker->addr) == FAMILY_IPV6 && !addr_is_link_local(link->addr);
}

/* A temporary address is not offered, but shows as well as any that its prefix is on the link. */
bool own_is_on(const struct own *own, const struct ifaddress *speaker, struct addr addr)
{
    for (size_t i = 0; i < own->link_count && addr_family(addr) == FAMILY_IPV6; i++)
        if (is_beside(&own->links[i], speaker) &&
            network_contains(own_prefix_of(&own->links[i]), addr))
            return true;
    return network_contains(speaker->net, addr);
}

bool own_is_in_place(const struct own *own, struct addr addr, struct addr via,
                     const struct ifaddress *speaker)
{
    const struct ifaddress *home = own_home_of(own, addr);

    if (addr_is_link_local(addr))
        return network_contains(speaker->net, addr) && own_is_on(own, speaker, via);
    /* Of two networks that overlap, the kernel takes the narrower. */
    return !home || network_equal(home->net, speaker->net) ||
           (own_is_on(own, speaker, addr) &&
            (home->index == speaker->index || addr_family(addr) == FAMILY_IPV6));
}

/* Of the link's prefixes the lowest, so that its hosts agree whatever order they have them in. */
static const struct ifaddress *lowest_beside(const struct own *own, const struct ifaddress *speaker)
{
    const struct ifaddress *lowest = NULL;

    for (size_t i = 0; i < own->entry_count; i++) {
        const struct ifaddress *link = own->entries[i].link;

        if (is_beside(link, speaker) && !link->secondary &&
            (!lowest || memcmp(link->addr.bytes, lowest->addr.bytes, ADDR_SIZE) < 0))
            lowest = link;
    }
    return lowest;
}

struct addr own_routable_addr(const struct own *own, const struct ifaddress *speaker)
{
    const struct ifaddress *link = lowest_beside(own, speaker);

    return link ? link->addr : speaker->addr;
}

uint32_t own_net_number(const struct own *own, const struct ifaddress *speaker)
{
    if (addr_family(speaker->addr) == FAMILY_IPV4)
        return wire_net_number(speaker->net);

    const struct ifaddress *link = lowest_beside(own, speaker);
    const struct term prefix = term_of_addr(link ? own_prefix_of(link).base : ADDR_NONE);
    return link ? term_digest(&prefix) | 1 : 0;
}

const struct ifaddress *own_net_of(const struct own *own, struct addr addr)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (own->entries[i].speaks && own_is_on(own, own->entries[i].link, addr))
            return own->entries[i].link;
    return NULL;
}

const struct ifaddress *own_net_of_arrival(const struct own *own, uint32_t interface,
                                           struct addr source)
{
    for (size_t i = 0; i < own->link_count; i++) {
        const struct ifaddress *link = &own->links[i];

        if (!link->served || link->index != interface || !network_contains(link->net, source))
            continue;

        /* Two links that both use 169.254 are not one network, and only the first has the route. */
        const struct ifaddress *speaker = own_speaker_on(own, link->net);
        return speaker && (speaker->index == interface || !addr_is_link_local(source)) ? speaker
                                                                                       : NULL;
    }
    return NULL;
}

bool own_is_neighbour(const struct own *own, uint32_t interface, struct addr addr)
{
    const struct addr link_local = {{0xfe, 0x80}, interface};
    const struct ifaddress *speaker =
        own_net_of_arrival(own, interface, addr_family(addr) == FAMILY_IPV4 ? addr : link_local);

    return speaker && own_sees_as_host(own, addr) && own_is_on(own, speaker, addr) &&
           own_is_in_place(own, addr, addr, speaker);
}
