#include "proto/config/ifaddress.h"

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

/* An address that was configured without `brd` reports none, or itself. */
static struct addr broadcast_of(const struct ifaddress *ifaddress, struct addr configured)
{
    const bool usable =
        addr_equal(configured, addr_from_ipv4(INADDR_BROADCAST)) ||
        (network_contains(ifaddress->net, configured) && !addr_equal(configured, ifaddress->addr));

    return usable ? configured : network_last(ifaddress->net);
}

static void describe_ipv4(struct ifaddress *ifaddress, const struct device *device,
                          const struct assignment *assignment)
{
    ifaddress->broadcast = broadcast_of(ifaddress, assignment->broadcast);
    ifaddress->secondary = (assignment->flags & IFA_F_SECONDARY) != 0;
    /* A /31 or /32 has no broadcast address, and a net number of zero would end nb_nets. */
    ifaddress->served = is_on_a_lan(device, IFF_BROADCAST) && assignment->prefix_length < 31 &&
                        wire_net_number(ifaddress->net) != 0;
}

static void describe_ipv6(struct ifaddress *ifaddress, const struct device *device,
                          const struct assignment *assignment)
{
    const uint32_t unstable =
        IFA_F_TEMPORARY | IFA_F_TENTATIVE | IFA_F_DADFAILED | IFA_F_DEPRECATED;

    addr_parse(&ifaddress->broadcast, DEFAULT_GROUP);
    ifaddress->broadcast.zone = device->index;
    ifaddress->served = is_on_a_lan(device, IFF_MULTICAST) && !device->is_port &&
                        (assignment->flags & unstable) == 0;
}

struct ifaddress ifaddress_describe(const struct device *device,
                                    const struct assignment *assignment)
{
    struct ifaddress ifaddress = {
        .index = device->index,
        .carrier_changes = device->carrier_changes,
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

static bool is_plumbing(const struct ifaddress *ifaddress)
{
    for (size_t i = 0; i < sizeof plumbing / sizeof *plumbing; i++)
        if (pattern_matches_name(plumbing[i], ifaddress->device))
            return true;
    return false;
}

static bool is_wanted(const struct ifaddress *ifaddress, const struct settings *settings,
                      const struct ifaddress *ifaddresses, size_t count)
{
    if (matches_any(ifaddress, &settings->ignored_interfaces, ifaddresses, count))
        return false;
    if (settings->interfaces.count > 0)
        return matches_any(ifaddress, &settings->interfaces, ifaddresses, count);
    return !is_plumbing(ifaddress);
}

/* Multicast on a link is sent from its link-local address, the only kind that has a zone. */
static bool has_link_local(uint32_t interface, const struct ifaddress *ifaddresses, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (ifaddresses[i].served && ifaddresses[i].addr.zone == interface)
            return true;
    return false;
}

void ifaddress_choose(struct ifaddress *ifaddresses, size_t count, const struct settings *settings)
{
    for (struct ifaddress *ifaddress = ifaddresses; ifaddress < ifaddresses + count; ifaddress++)
        ifaddress->served =
            ifaddress->served && is_wanted(ifaddress, settings, ifaddresses, count) &&
            (addr_family(ifaddress->addr) == FAMILY_IPV4 ||
             (settings_use_ipv6(settings) && has_link_local(ifaddress->index, ifaddresses, count)));
}
