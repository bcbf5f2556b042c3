/*
 * What reaches whom.
 *
 * An interface is on the wire that it names, or else on one that goes by its address: IPv4
 * addresses with the same first three numbers share a wire, whatever their masks, and so do IPv6
 * addresses in one /64. These unnamed wires are the site, where unicast reaches any address as if
 * every gateway routed. A named wire is reached only from itself, or through a node that routes.
 */
#include "tests/sim/sim.h"

#include <net/if.h>
#include <string.h>

#include "nameserver/core/base/list.h"
#include "tests/support/must.h"

struct wire {
    struct wire *next;
    char name[ADDR_TEXT_SIZE];
    bool in_site;
    uint64_t journey; /* the last that came by */
    struct list plugs;
};

/* A link's place in the network. */
struct plug {
    struct map_node by_addr;
    struct list on_wire;
    struct wire *wire;
    struct node *node;
    const struct ifaddress *link;
};

struct wire *sim_wire(struct sim *sim, const char *name)
{
    struct wire *wire = sim->wires;

    while (wire && strcmp(wire->name, name) != 0)
        wire = wire->next;
    if (wire)
        return wire;

    wire = must_resize(NULL, 1, sizeof *wire);
    *wire = (struct wire){.next = sim->wires, .in_site = strpbrk(name, ".:") != NULL};
    snprintf(wire->name, sizeof wire->name, "%s", name);
    list_init(&wire->plugs);
    sim->wires = wire;
    return wire;
}

void wires_free(struct sim *sim)
{
    for (struct wire *wire = sim->wires, *next; wire; wire = next) {
        next = wire->next;
        free(wire);
    }
    map_release(&sim->plugs);
}

static struct wire *default_wire(struct sim *sim, struct addr addr)
{
    const struct network net = network_of(addr, addr_family(addr) == FAMILY_IPV4 ? 24 : 64);

    return sim_wire(sim, addr_format(net.base).text);
}

static struct term term_without_zone(struct addr addr)
{
    return term_of_addr(addr_on_interface(addr, 0));
}

static const char *copy_span(char *out, size_t size, struct span text)
{
    snprintf(out, size, "%.*s", (int)text.length, text.start);
    return out;
}

static struct ifaddress parse_link(const struct device *device, const char *label, struct span text)
{
    struct assignment assignment = {0};
    char number[ADDR_TEXT_SIZE];

    memcpy(assignment.label, label, IFADDRESS_LABEL_SIZE);
    assignment.addr = sim_addr(copy_span(number, sizeof number, text_cut(&text, '/')));
    assignment.prefix_length = (uint32_t)strtoul(text.start, NULL, 10);
    return ifaddress_describe(device, &assignment);
}

static void parse_interface(struct node *node, struct span word, uint32_t number)
{
    struct device device = {.index = number + 1, .carrier_changes = node->carrier_changes};
    char label[IFADDRESS_LABEL_SIZE] = "";
    char wire_name[ADDR_TEXT_SIZE];

    if (word.start[0] == '!')
        device.flags = 0;
    else if (word.start[0] == '~')
        device.flags = IFF_UP | IFF_RUNNING | IFF_POINTOPOINT;
    else
        device.flags = IFF_UP | IFF_RUNNING | IFF_BROADCAST | IFF_MULTICAST;
    if ((device.flags & IFF_BROADCAST) == 0)
        text_cut(&word, word.start[0]);
    if (memchr(word.start, '=', word.length))
        copy_span(label, sizeof label, text_cut(&word, '='));
    else
        snprintf(label, sizeof label, "eth%u", number % SIM_MAX_LINKS);
    snprintf(device.name, sizeof device.name, "%.*s", (int)strcspn(label, ":"), label);
    for (size_t i = 0; i < node->link_count; i++)
        if (strcmp(node->links[i].device, device.name) == 0)
            device.index = node->links[i].index;

    struct span addrs = text_cut(&word, '@');
    struct wire *wire =
        word.length > 0 ? sim_wire(node->sim, copy_span(wire_name, sizeof wire_name, word)) : NULL;
    while (addrs.length > 0) {
        const struct ifaddress link = parse_link(&device, label, text_cut(&addrs, ','));

        if (!wire)
            wire = default_wire(node->sim, link.addr);
        node->links = must_grow(node->links, node->link_count, sizeof *node->links);
        node->plugs = must_grow(node->plugs, node->link_count, sizeof *node->plugs);
        node->links[node->link_count] = link;
        node->plugs[node->link_count++] = (struct plug){.wire = wire, .node = node};
    }
}

void wires_plug(struct node *node, const char *links)
{
    struct span rest = text_span(links);
    uint32_t number = 0;

    for (size_t i = 0; i < node->link_count; i++) {
        map_remove(&node->sim->plugs, &node->plugs[i].by_addr);
        list_remove(&node->plugs[i].on_wire);
    }
    node->link_count = 0;
    for (struct span word; (word = text_word(&rest)).length > 0;)
        parse_interface(node, word, number++);

    for (size_t i = 0; i < node->link_count; i++) {
        struct plug *plug = &node->plugs[i];

        plug->link = &node->links[i];
        plug->by_addr.term = term_without_zone(plug->link->addr);
        map_insert(&node->sim->plugs, &plug->by_addr);
        list_append(&plug->wire->plugs, &plug->on_wire);
    }
}

static struct flight *take_off(const struct packet *packet)
{
    struct flight *flight = must_resize(NULL, 1, sizeof *flight);

    *flight = (struct flight){0, *packet};
    return flight;
}

static void free_if_lost(struct flight *flight)
{
    if (flight->references == 0)
        free(flight);
}

static void broadcast(struct sim *sim, const struct packet *packet)
{
    const enum family family = addr_family(packet->from);
    struct flight *flight = take_off(packet);
    const struct plug *last = NULL;

    LIST_EACH (item, &packet->wire->plugs) {
        const struct plug *plug = OWNER_OF(item, struct plug, on_wire);

        if (addr_family(plug->link->addr) != family ||
            (last && last->node == plug->node && last->link->index == plug->link->index))
            continue;
        last = plug;
        sim_deliver(sim, flight, plug->node, plug->link->index);
    }
    free_if_lost(flight);
}

/* A reply to a flow that the router has masqueraded goes on to where that came from. */
static void send_back(struct sim *sim, const struct node *router, const struct packet *packet)
{
    const size_t number = packet->to_port - SIM_EPHEMERAL_PORT - 1U;
    struct packet onward = *packet;

    if (number >= router->flow_count)
        return;
    onward.to = router->flows[number].from;
    onward.to_port = SIM_EPHEMERAL_PORT;

    struct flight *flight = take_off(&onward);
    LIST_EACH (item, &router->flows[number].wire->plugs) {
        const struct plug *plug = OWNER_OF(item, struct plug, on_wire);

        if (addr_equal(plug->link->addr, onward.to))
            sim_deliver(sim, flight, plug->node, plug->link->index);
    }
    free_if_lost(flight);
}

/* What comes from the daemon's own port keeps that, and replies go to the router's daemon. */
static void masquerade(struct node *router, const struct packet *packet, struct packet *onward)
{
    size_t number = 0;

    onward->from = router->links[0].addr;
    if (packet->from_port != SIM_EPHEMERAL_PORT)
        return;
    while (number < router->flow_count && !addr_equal(router->flows[number].from, packet->from))
        number++;
    MUST(number < SIM_MAX_FLOWS);
    router->flow_count += number == router->flow_count;
    router->flows[number] = (struct flow){packet->wire, packet->from};
    onward->from_port = (uint16_t)(SIM_EPHEMERAL_PORT + 1 + number);
}

/* False if nobody has the address on the packet's wire, or in the site that this is part of. */
static bool deliver_directly(struct sim *sim, const struct packet *packet)
{
    const struct term term = term_without_zone(packet->to);
    const bool routed = packet->wire->in_site && !addr_is_link_local(packet->to);
    struct flight *flight = take_off(packet);
    bool found = false;

    MAP_EACH (item, &sim->plugs, &term) {
        const struct plug *plug = OWNER_OF(item, struct plug, by_addr);

        if (plug->wire != packet->wire && !(routed && plug->wire->in_site))
            continue;
        if (packet->to_port > SIM_EPHEMERAL_PORT)
            send_back(sim, plug->node, packet);
        else
            sim_deliver(sim, flight, plug->node, plug->link->index);
        found = true;
    }
    free_if_lost(flight);
    return found;
}

static bool is_on_link(const struct wire *wire, struct addr addr)
{
    LIST_EACH (item, &wire->plugs)
        if (network_contains(OWNER_OF(item, struct plug, on_wire)->link->net, addr))
            return true;
    return addr_is_link_local(addr);
}

static bool is_way_on(const struct plug *in, const struct plug *out, const struct packet *packet)
{
    const bool from_outside =
        in->node->masquerades && in->wire == in->node->plugs[0].wire && packet->sender != in->node;

    return !from_outside && out->wire->journey != in->node->sim->journeys &&
           addr_family(out->link->addr) == addr_family(packet->to);
}

/* NOLINTNEXTLINE(misc-no-recursion): each wire is entered once. */
static bool route(struct sim *sim, const struct packet *packet)
{
    packet->wire->journey = sim->journeys;
    if (deliver_directly(sim, packet))
        return true;
    if (is_on_link(packet->wire, packet->to))
        return false;

    LIST_EACH (item, &packet->wire->plugs) {
        const struct plug *in = OWNER_OF(item, struct plug, on_wire);
        struct node *router = in->node;

        for (size_t i = 0; i < router->link_count && (router->routes || router->masquerades); i++) {
            struct packet onward = *packet;

            onward.wire = router->plugs[i].wire;
            if (router->masquerades && onward.wire == router->plugs[0].wire)
                masquerade(router, packet, &onward);
            if (is_way_on(in, &router->plugs[i], packet) && route(sim, &onward))
                return true;
        }
    }
    return false;
}

static void record(const struct sim *sim, struct packet **packets, size_t *count,
                   const struct packet *packet)
{
    if (sim->recording) {
        *packets = must_grow(*packets, *count, sizeof *packet);
        (*packets)[*count] = *packet;
    }
    ++*count;
}

void sim_transmit(struct sim *sim, const struct packet *packet)
{
    struct packet sent = *packet;

    sent.at_ms = sim->now_ms;
    if (!sent.wire)
        sent.wire = default_wire(sim, sent.from);
    if (packet_is_card(&sent))
        record(sim, &sim->cards, &sim->card_count, &sent);
    else
        record(sim, &sim->sent, &sim->sent_count, &sent);

    sim->broadcast_count += sent.broadcast;
    sim->journeys++;
    if (sent.to_port == SIM_PORT && sent.broadcast)
        broadcast(sim, &sent);
    else if (sent.to_port == SIM_PORT || (sent.sender && sent.to_port >= SIM_EPHEMERAL_PORT &&
                                          sent.to_port <= SIM_EPHEMERAL_PORT + SIM_MAX_FLOWS))
        route(sim, &sent);
}

/* The longest prefix wins, and the default route is by the first link that could take it. */
static int fitness(const struct ifaddress *link, const struct datagram *datagram)
{
    const uint32_t interface = datagram->peer.zone ? datagram->peer.zone : datagram->interface;

    if (addr_family(link->addr) != addr_family(datagram->peer) ||
        (interface != 0 && link->index != interface))
        return 0;
    if (addr_equal(link->addr, datagram->local))
        return INT32_MAX;
    if (network_contains(link->net, datagram->peer))
        return (int)link->net.bits;
    return addr_is_link_local(link->addr) == (datagram->peer.zone != 0) ? 2 : 1;
}

void node_send(const struct node *node, const struct datagram *datagram)
{
    const struct plug *out = NULL;

    for (size_t i = 0; i < node->link_count; i++)
        if (fitness(&node->links[i], datagram) > (out ? fitness(out->link, datagram) : 0))
            out = &node->plugs[i];
    if (!out || (node->sends_no_ipv6 && addr_family(datagram->peer) == FAMILY_IPV6) ||
        (!addr_is_none(datagram->local) && !addr_equal(datagram->local, out->link->addr)))
        return;

    struct packet packet = {
        .sender = node,
        .wire = out->wire,
        .from = addr_is_none(datagram->local) ? out->link->addr : datagram->local,
        .to = datagram->peer,
        .from_port = datagram->ephemeral ? SIM_EPHEMERAL_PORT : SIM_PORT,
        .to_port = datagram->port,
        .broadcast = addr_equal(datagram->peer, out->link->broadcast),
        .size = datagram->size,
    };
    MUST(datagram->size <= sizeof packet.bytes);
    memcpy(packet.bytes, datagram->bytes, datagram->size);
    sim_transmit(node->sim, &packet);
}
