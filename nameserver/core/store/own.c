#include "nameserver/core/store/own.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/addr.h"

enum {
    ECHO_MS = 3000 /* longer than any datagram of ours stays on its way back to us */
};

static bool was_yielded(const struct own *own, const char *alias)
{
    for (size_t i = 0; i < own->yielded_count && i < OWN_MAX_YIELDED; i++)
        if (name_equal(own->yielded[i], alias))
            return true;
    return false;
}

static bool is_anothers_name(const struct surroundings *around, const struct own *own,
                             const char *alias)
{
    const struct term term = term_of_name(alias);
    struct hosts_line *lines[ANSWER_MAX_ADDRS];
    struct entries entries;

    for (size_t i = 0, count = hosts_find(around->hosts, &term, lines); i < count; i++)
        if (name_equal(lines[i]->names[0], alias) && !own_has_addr(own, lines[i]->addr) &&
            addr_is_unicast(lines[i]->addr))
            return true;

    learned_find_named(around->learned, alias, &entries);
    for (size_t i = 0; i < entries.count; i++)
        if (!own_has_addr(own, entries.items[i]->host.addr))
            return true;
    return false;
}

static void add_alias(const struct surroundings *around, const struct own *own, struct host *host,
                      const char *suffix)
{
    char alias[NAME_SIZE + LINK_LABEL_SIZE];

    snprintf(alias, sizeof alias, "%s%s", own->name, suffix);
    for (char *c = alias; *c != '\0'; c++)
        if (!name_allows(*c))
            *c = '-';
    if (strlen(alias) < NAME_SIZE && !host_has_name(host, alias) && !was_yielded(own, alias) &&
        !is_anothers_name(around, own, alias))
        host_add_name(host, text_span(alias));
}

/* The position of the link's interface among those that we serve. */
static unsigned interface_number(const struct own *own, const struct link *link)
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

const struct link *own_speaker_on(const struct own *own, struct network net)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (network_equal(own->entries[i].link->net, net))
            return own->entries[i].link;
    return NULL;
}

static void add_entry(const struct surroundings *around, struct own *own, const struct link *link)
{
    struct own_entry entry = {
        .host.addr = link->addr,
        .link = link,
        .first_on_net = !own_speaker_on(own, link->net),
    };
    const char last = own->name[strlen(own->name) - 1];
    char number[LINK_LABEL_SIZE];

    host_add_name(&entry.host, text_span(own->name));
    /* node1 must not answer to node10. */
    if (last < '0' || last > '9') {
        snprintf(number, sizeof number, "%u", interface_number(own, link));
        add_alias(around, own, &entry.host, number);
    }
    add_alias(around, own, &entry.host, link->label);
    own->entries[own->entry_count++] = entry;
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

bool own_derive(const struct own *own, const struct surroundings *around, const char *name,
                const struct link *links, size_t count, struct own *next)
{
    *next = *own;
    next->outdated = false;
    next->links = calloc(count + 1, sizeof *next->links);
    next->entries =
        calloc(count < WIRE_MAX_NETS ? count + 1 : WIRE_MAX_NETS, sizeof *next->entries);
    if (!next->links || !next->entries) {
        own_release(next);
        return false;
    }

    if (!name_equal(name, own->name))
        next->yielded_count = 0;
    name_parse(next->name, text_span(name));
    for (size_t i = 0; i < count; i++)
        next->links[i] = links[i];
    next->link_count = count;

    next->entry_count = 0;
    for (size_t i = 0; i < count && next->entry_count < WIRE_MAX_NETS; i++)
        if (links[i].served && !own_serves_addr(next, links[i].addr))
            add_entry(around, next, &next->links[i]);
    remember_lost_addresses(own, around->context->now_ms, next);
    return true;
}

void own_release(struct own *own)
{
    free(own->links);
    free(own->entries);
}

bool own_looks_alike(const struct own *a, const struct own *b)
{
    if (strcmp(a->name, b->name) != 0 || a->entry_count != b->entry_count)
        return false;

    for (size_t i = 0; i < a->entry_count; i++) {
        const struct own_entry *x = &a->entries[i];
        const struct own_entry *y = &b->entries[i];

        if (!host_equal(&x->host, &y->host) || x->link->index != y->link->index ||
            !network_equal(x->link->net, y->link->net) ||
            !addr_equal(x->link->broadcast, y->link->broadcast))
            return false;
    }
    return true;
}

bool own_yield(struct own *own, const char *alias)
{
    if (name_equal(alias, own->name) || !own_has_name(own, alias))
        return false;
    name_parse(own->yielded[own->yielded_count++ % OWN_MAX_YIELDED], text_span(alias));
    own->outdated = true;
    return true;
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

bool own_serves_addr(const struct own *own, struct addr addr)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (addr_equal(own->entries[i].host.addr, addr))
            return true;
    return false;
}

bool own_has_name(const struct own *own, const char *name)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (host_has_name(&own->entries[i].host, name))
            return true;
    return false;
}

bool own_sees_as_host(const struct own *own, struct addr addr)
{
    for (size_t i = 0; i < own->entry_count; i++) {
        const struct link *link = own->entries[i].link;

        /* 4.2BSD broadcast to the network's own number. */
        if (addr_equal(addr, link->broadcast) || addr_equal(addr, network_last(link->net)) ||
            addr_equal(addr, link->net.base))
            return false;
    }
    return addr_is_unicast(addr);
}

const struct link *own_net_of(const struct own *own, struct addr addr)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (network_contains(own->entries[i].link->net, addr))
            return own_speaker_on(own, own->entries[i].link->net);
    return NULL;
}

const struct link *own_net_of_arrival(const struct own *own, uint32_t interface, struct addr source)
{
    for (size_t i = 0; i < own->link_count; i++) {
        const struct link *link = &own->links[i];

        if (link->served && link->index == interface && network_contains(link->net, source))
            return own_speaker_on(own, link->net);
    }
    return NULL;
}
