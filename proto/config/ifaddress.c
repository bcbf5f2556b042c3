#include "proto/config/ifaddress.h"

#include <limits.h>
#include <linux/if_addr.h>
#include <net/if.h>
#include <netinet/in.h>
#include <string.h>

#include "proto/lan/wire.h"
#include "proto/local/defaults.h"

#define HEX  "[0-9a-f]"
#define HEX4 HEX HEX HEX HEX

/* Container and VM plumbing, whose addresses mean nothing to a neighbour. */
static const char *const plumbing[] = {"docker*", "veth*",  "virbr*", "cni*",
                                       "podman*", "lxcbr*", "lxdbr*", ("br-" HEX4 HEX4 HEX4)};

static bool is_on_a_lan(const struct device *device, uint32_t ability)
{
    const uint32_t needed = IFF_UP | IFF_RUNNING | ability;

    return (device->flags & (needed | IFF_LOOPBACK | IFF_POINTOPOINT)) == needed;
}

bool ifaddress_is_host_prefix(const struct ifaddress *ifaddress)
{
    return ifaddress->net.bits == ADDR_SIZE * CHAR_BIT;
}

/* A /31 has two hosts and nothing else (RFC 3021). */
bool ifaddress_has_directed_broadcast(const struct ifaddress *ifaddress)
{
    return addr_family(ifaddress->addr) == FAMILY_IPV4 &&
           ifaddress->net.bits < ADDR_SIZE * CHAR_BIT - 1;
}

bool ifaddress_can_speak(const struct ifaddress *ifaddress)
{
    return addr_family(ifaddress->addr) == FAMILY_IPV4 ? !ifaddress_is_host_prefix(ifaddress)
                                                       : addr_is_link_local(ifaddress->addr);
}

/* An address that was configured without `brd` reports none, or itself. */
static struct addr broadcast_of(const struct ifaddress *ifaddress, struct addr configured)
{
    const struct addr limited = addr_from_ipv4(INADDR_BROADCAST);

    if (!ifaddress_has_directed_broadcast(ifaddress) || addr_equal(configured, limited))
        return limited;
    return network_contains(ifaddress->net, configured) && !addr_equal(configured, ifaddress->addr)
               ? configured
               : network_last(ifaddress->net);
}

static void describe_ipv4(struct ifaddress *ifaddress, const struct device *device,
                          const struct assignment *assignment)
{
    /* This is how many machines hold one address: for anycast, or behind a load balancer. */
    const bool is_shared = ifaddress_is_host_prefix(ifaddress) && (device->flags & IFF_NOARP) != 0;

    ifaddress->broadcast = broadcast_of(ifaddress, assignment->broadcast);
    /* A net number of zero would end nb_nets. */
    ifaddress->served =
        is_on_a_lan(device, IFF_BROADCAST) && !is_shared && wire_net_number(ifaddress->net) != 0;
}

static void describe_ipv6(struct ifaddress *ifaddress, const struct device *device,
                          const struct assignment *assignment)
{
    const uint32_t unstable = IFA_F_TEMPORARY | IFA_F_TENTATIVE | IFA_F_DADFAILED;

    addr_parse(&ifaddress->broadcast, DEFAULT_GROUP);
    ifaddress->broadcast.zone = device->index;
    ifaddress->deprecated = (assignment->flags & IFA_F_DEPRECATED) != 0;
    ifaddress->served = is_on_a_lan(device, IFF_MULTICAST) && !device->is_port &&
                        (assignment->flags & unstable) == 0;
}

struct ifaddress ifaddress_describe(const struct device *device,
                                    const struct assignment *assignment)
{
    const uint32_t tunnel = IFF_UP | IFF_RUNNING | IFF_POINTOPOINT;
    struct ifaddress ifaddress = {
        .index = device->index,
        .lower = device->lower != 0 ? device->lower : device->index,
        .carrier_changes = device->carrier_changes,
        .is_virtual = device->is_virtual,
        .is_tunnel = (device->flags & tunnel) == tunnel,
        .floats = device->is_virtual_router,
        .addr = addr_on_interface(assignment->addr, device->index),
    };

    memcpy(ifaddress.device, device->name, IFADDRESS_LABEL_SIZE);
    memcpy(ifaddress.label, assignment->label[0] ? assignment->label : device->name,
           IFADDRESS_LABEL_SIZE);
    ifaddress.net = network_of(ifaddress.addr, assignment->prefix_length);
    ifaddress.peer =
        network_of(addr_on_interface(assignment->peer, device->index), assignment->prefix_length);
    if (addr_family(ifaddress.addr) == FAMILY_IPV4)
        describe_ipv4(&ifaddress, device, assignment);
    else
        describe_ipv6(&ifaddress, device, assignment);
    ifaddress.served = ifaddress.served && addr_is_unicast(ifaddress.addr);
    return ifaddress;
}

/* IPv4 networks that share an interface are served one by one; IPv6 goes by the interface. */
bool ifaddress_matches(const struct ifaddress *ifaddress, const char *pattern,
                       const struct ifaddress *ifaddresses, size_t count)
{
    struct network network;

    if (!pattern_as_network(&network, pattern))
        return pattern_matches_name(pattern, ifaddress->device) ||
               pattern_matches_name(pattern, ifaddress->label);
    if (addr_family(ifaddress->addr) == FAMILY_IPV4 && addr_family(network.base) == FAMILY_IPV4)
        return network_contains(network, ifaddress->addr);
    for (size_t i = 0; i < count; i++)
        if (ifaddresses[i].index == ifaddress->index &&
            network_contains(network, addr_on_interface(ifaddresses[i].addr, 0)))
            return true;
    return false;
}

static bool matches_any(const struct ifaddress *ifaddress, const struct globs *globs,
                        const struct ifaddress *ifaddresses, size_t count)
{
    for (size_t i = 0; i < globs->count; i++)
        if (ifaddress_matches(ifaddress, globs->patterns[i], ifaddresses, count))
            return true;
    return false;
}

static bool is_named_as_plumbing(const struct ifaddress *ifaddress)
{
    for (size_t i = 0; i < sizeof plumbing / sizeof *plumbing; i++)
        if (pattern_matches_name(plumbing[i], ifaddress->device))
            return true;
    return false;
}

static enum unserved why_unwanted(const struct ifaddress *ifaddress,
                                  const struct settings *settings,
                                  const struct ifaddress *ifaddresses, size_t count)
{
    if (matches_any(ifaddress, &settings->ignored_interfaces, ifaddresses, count))
        return UNSERVED_IGNORED;
    if (settings->interfaces.count == 0 && is_named_as_plumbing(ifaddress))
        return UNSERVED_PLUMBING;
    if (settings->interfaces.count > 0 &&
        !matches_any(ifaddress, &settings->interfaces, ifaddresses, count))
        return UNSERVED_UNLISTED;
    if (addr_family(ifaddress->addr) == FAMILY_IPV6 && !settings_use_ipv6(settings))
        return UNSERVED_NO_IPV6;
    return UNSERVED_FOR_NO_REASON;
}

/* Multicast on a link is sent from its link-local address, the only kind that has a zone. */
static bool has_link_local(uint32_t interface, const struct ifaddress *ifaddresses, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (ifaddresses[i].served && ifaddresses[i].addr.zone == interface)
            return true;
    return false;
}

/* A deprecated address is better than none of its scope. */
static bool has_successor(const struct ifaddress *ifaddress, const struct ifaddress *ifaddresses,
                          size_t count)
{
    for (const struct ifaddress *other = ifaddresses; other < ifaddresses + count; other++)
        if (other->served && !other->deprecated && other->index == ifaddress->index &&
            addr_family(other->addr) == FAMILY_IPV6 && other->addr.zone == ifaddress->addr.zone)
            return true;
    return false;
}

/* Such as a pod's veth, which has a link-local address only because every interface gets one. */
static bool is_on_a_bare_virtual_link(const struct ifaddress *ifaddress,
                                      const struct ifaddress *ifaddresses, size_t count)
{
    for (size_t i = 0; i < count && ifaddress->is_virtual; i++)
        if (ifaddresses[i].index == ifaddress->index && !addr_is_link_local(ifaddresses[i].addr))
            return false;
    return ifaddress->is_virtual;
}

static void drop_bare_virtual_links(struct ifaddress *ifaddresses, size_t count)
{
    bool has_other = false;

    for (size_t i = 0; i < count && !has_other; i++)
        has_other = ifaddresses[i].served &&
                    !is_on_a_bare_virtual_link(&ifaddresses[i], ifaddresses, count);
    for (size_t i = 0; i < count && has_other; i++)
        if (ifaddresses[i].served && is_on_a_bare_virtual_link(&ifaddresses[i], ifaddresses, count))
            ifaddresses[i].served = false;
}

void ifaddress_choose(struct ifaddress *ifaddresses, size_t count, const struct settings *settings)
{
    for (struct ifaddress *ifaddress = ifaddresses; ifaddress < ifaddresses + count; ifaddress++) {
        ifaddress->is_tunnel =
            ifaddress->is_tunnel &&
            !matches_any(ifaddress, &settings->ignored_interfaces, ifaddresses, count);
        ifaddress->served =
            ifaddress->served &&
            why_unwanted(ifaddress, settings, ifaddresses, count) == UNSERVED_FOR_NO_REASON &&
            !(ifaddress->deprecated && has_successor(ifaddress, ifaddresses, count)) &&
            (addr_family(ifaddress->addr) == FAMILY_IPV4 ||
             has_link_local(ifaddress->index, ifaddresses, count));
    }
    if (settings->interfaces.count == 0)
        drop_bare_virtual_links(ifaddresses, count);
}

enum unserved ifaddress_explain(const struct device *device, const struct ifaddress *ifaddresses,
                                size_t count, const struct settings *settings)
{
    const struct ifaddress *first = NULL;

    if (!(device->flags & IFF_UP))
        return UNSERVED_DOWN;
    if (!(device->flags & IFF_RUNNING))
        return UNSERVED_NO_CARRIER;
    if (!is_on_a_lan(device, IFF_BROADCAST) && !is_on_a_lan(device, IFF_MULTICAST))
        return UNSERVED_NO_BROADCAST;
    for (const struct ifaddress *other = ifaddresses; other < ifaddresses + count; other++) {
        if (other->index == device->index && other->served)
            return UNSERVED_FOR_NO_REASON;
        if (other->index == device->index && !first)
            first = other;
    }
    if (device->is_port)
        return UNSERVED_PORT;
    if (!first)
        return UNSERVED_NO_ADDRESS;

    const enum unserved unwanted = why_unwanted(first, settings, ifaddresses, count);
    if (unwanted != UNSERVED_FOR_NO_REASON)
        return unwanted;
    return is_on_a_bare_virtual_link(first, ifaddresses, count) ? UNSERVED_BARE
                                                                : UNSERVED_NO_ADDRESS;
}
