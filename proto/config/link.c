#include "proto/config/link.h"

#include <fnmatch.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>

#include "proto/lan/wire.h"

#define HEX  "[0-9a-f]"
#define HEX4 HEX HEX HEX HEX

/* Container and VM plumbing, whose addresses mean nothing to a neighbour. */
static const struct globs plumbing = {
    .count = 7,
    .patterns = {"docker*", "veth*", "virbr*", "cni*", "podman*", "lxcbr*", "lxdbr*"},
};

static bool matches(const struct globs *globs, const char *device, const char *label)
{
    for (size_t i = 0; i < globs->count; i++)
        if (pattern_matches_name(globs->patterns[i], device) ||
            pattern_matches_name(globs->patterns[i], label))
            return true;
    return false;
}

static bool is_wanted(const char *label, const struct settings *settings)
{
    char device[LINK_LABEL_SIZE] = "";

    memcpy(device, label, strcspn(label, ":"));
    if (matches(&settings->ignored_interfaces, device, label))
        return false;
    if (settings->interfaces.count > 0)
        return matches(&settings->interfaces, device, label);
    return !matches(&plumbing, device, label) && fnmatch("br-" HEX4 HEX4 HEX4, device, 0) != 0;
}

static struct addr addr_in(const struct sockaddr *address)
{
    struct sockaddr_in in = {0};

    if (address)
        memcpy(&in, address, sizeof in);
    return addr_from_bytes(FAMILY_IPV4, &in.sin_addr);
}

static uint32_t prefix_length_of(struct addr mask)
{
    uint8_t bytes[ADDR_SIZE];
    const uint32_t size = addr_to_bytes(mask, bytes);
    uint32_t length = 0;

    while (length < 8 * size && (bytes[length / 8] & 0x80 >> length % 8) != 0)
        length++;
    return length;
}

/* An address that was configured without `brd` reports zero or itself. */
static struct addr broadcast_of(const struct link *link, struct addr configured)
{
    const bool usable =
        addr_equal(configured, addr_from_ipv4(INADDR_BROADCAST)) ||
        (network_contains(link->net, configured) && !addr_equal(configured, link->addr));

    return usable ? configured : network_last(link->net);
}

bool link_describe(struct link *link, const struct ifaddrs *item, const struct settings *settings)
{
    const unsigned needed = IFF_UP | IFF_RUNNING | IFF_BROADCAST;
    const unsigned barred = IFF_LOOPBACK | IFF_POINTOPOINT;

    if (!item->ifa_addr || item->ifa_addr->sa_family != AF_INET)
        return false;

    *link = (struct link){.addr = addr_in(item->ifa_addr)};
    link->net = network_of(link->addr, prefix_length_of(addr_in(item->ifa_netmask)));
    snprintf(link->label, sizeof link->label, "%s", item->ifa_name);
    link->broadcast = broadcast_of(link, addr_in(item->ifa_broadaddr));

    /* A /31 or /32 has no broadcast address, and a net number of zero would end nb_nets. */
    link->served = (item->ifa_flags & (needed | barred)) == needed &&
                   network_prefix_length(link->net) < 31 && wire_net_number(link->net) != 0 &&
                   addr_is_unicast(link->addr) && is_wanted(link->label, settings);
    return true;
}
