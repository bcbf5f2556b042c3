#include "proto/config/link.h"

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
static struct addr broadcast_of(const struct link *link, struct addr configured)
{
    const bool usable =
        addr_equal(configured, addr_from_ipv4(INADDR_BROADCAST)) ||
        (network_contains(link->net, configured) && !addr_equal(configured, link->addr));

    return usable ? configured : network_last(link->net);
}

static void describe_ipv4(struct link *link, const struct device *device,
                          const struct assignment *assignment)
{
    link->broadcast = broadcast_of(link, assignment->broadcast);
    link->secondary = (assignment->flags & IFA_F_SECONDARY) != 0;
    /* A /31 or /32 has no broadcast address, and a net number of zero would end nb_nets. */
    link->served = is_on_a_lan(device, IFF_BROADCAST) && assignment->prefix_length < 31 &&
                   wire_net_number(link->net) != 0;
}

static void describe_ipv6(struct link *link, const struct device *device,
                          const struct assignment *assignment)
{
    const uint32_t unstable =
        IFA_F_TEMPORARY | IFA_F_TENTATIVE | IFA_F_DADFAILED | IFA_F_DEPRECATED;

    addr_parse(&link->broadcast, DEFAULT_GROUP);
    link->broadcast.zone = device->index;
    link->served = is_on_a_lan(device, IFF_MULTICAST) && !device->is_port &&
                   (assignment->flags & unstable) == 0;
}

struct link link_describe(const struct device *device, const struct assignment *assignment)
{
    struct link link = {
        .index = device->index,
        .carrier_changes = device->carrier_changes,
        .addr = addr_on_interface(assignment->addr, device->index),
    };

    memcpy(link.device, device->name, LINK_LABEL_SIZE);
    memcpy(link.label, assignment->label[0] ? assignment->label : device->name, LINK_LABEL_SIZE);
    link.net = network_of(link.addr, assignment->prefix_length);
    link.peer =
        network_of(addr_on_interface(assignment->peer, device->index), assignment->prefix_length);
    if (addr_family(link.addr) == FAMILY_IPV4)
        describe_ipv4(&link, device, assignment);
    else
        describe_ipv6(&link, device, assignment);
    link.served = link.served && addr_is_unicast(link.addr);
    return link;
}

/* IPv4 networks that share an interface are served one by one; IPv6 goes by the interface. */
bool link_matches(const struct link *link, const char *pattern, const struct link *links,
                  size_t count)
{
    struct network network;

    if (!pattern_as_network(&network, pattern))
        return pattern_matches_name(pattern, link->device) ||
               pattern_matches_name(pattern, link->label);
    if (addr_family(link->addr) == FAMILY_IPV4 && addr_family(network.base) == FAMILY_IPV4)
        return network_contains(network, link->addr);
    for (size_t i = 0; i < count; i++)
        if (links[i].index == link->index &&
            network_contains(network, addr_on_interface(links[i].addr, 0)))
            return true;
    return false;
}

static bool matches_any(const struct link *link, const struct globs *globs,
                        const struct link *links, size_t count)
{
    for (size_t i = 0; i < globs->count; i++)
        if (link_matches(link, globs->patterns[i], links, count))
            return true;
    return false;
}

static bool is_plumbing(const struct link *link)
{
    for (size_t i = 0; i < sizeof plumbing / sizeof *plumbing; i++)
        if (pattern_matches_name(plumbing[i], link->device))
            return true;
    return false;
}

static bool is_wanted(const struct link *link, const struct settings *settings,
                      const struct link *links, size_t count)
{
    if (matches_any(link, &settings->ignored_interfaces, links, count))
        return false;
    if (settings->interfaces.count > 0)
        return matches_any(link, &settings->interfaces, links, count);
    return !is_plumbing(link);
}

/* Multicast on a link is sent from its link-local address, the only kind that has a zone. */
static bool has_link_local(uint32_t interface, const struct link *links, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (links[i].served && links[i].addr.zone == interface)
            return true;
    return false;
}

void link_choose(struct link *links, size_t count, const struct settings *settings)
{
    for (struct link *link = links; link < links + count; link++)
        link->served = link->served && is_wanted(link, settings, links, count) &&
                       (addr_family(link->addr) == FAMILY_IPV4 ||
                        (settings_use_ipv6(settings) && has_link_local(link->index, links, count)));
}
