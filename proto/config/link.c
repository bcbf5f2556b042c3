#include "proto/config/link.h"

#include <fnmatch.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>

#include "proto/base/addr.h"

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

static uint32_t addr_in(const struct sockaddr *address)
{
    struct sockaddr_in in = {0};

    if (address)
        memcpy(&in, address, sizeof in);
    return ntohl(in.sin_addr.s_addr);
}

/* An address that was configured without `brd` reports zero or itself. */
static uint32_t broadcast_of(const struct link *link, uint32_t configured)
{
    const bool usable = configured == INADDR_BROADCAST ||
                        (link_contains(link, configured) && configured != link->addr);

    return usable ? configured : link->addr | ~link->mask;
}

bool link_describe(struct link *link, const struct ifaddrs *item, const struct settings *settings)
{
    const unsigned needed = IFF_UP | IFF_RUNNING | IFF_BROADCAST;
    const unsigned barred = IFF_LOOPBACK | IFF_POINTOPOINT;

    if (!item->ifa_addr || item->ifa_addr->sa_family != AF_INET)
        return false;

    *link = (struct link){.addr = addr_in(item->ifa_addr), .mask = addr_in(item->ifa_netmask)};
    snprintf(link->label, sizeof link->label, "%s", item->ifa_name);
    link->broadcast = broadcast_of(link, addr_in(item->ifa_broadaddr));

    /* A /31 or /32 has no broadcast address, and a net number of zero would end nb_nets. */
    link->served = (item->ifa_flags & (needed | barred)) == needed && ~link->mask > 1 &&
                   link_net(link) != 0 && addr_is_unicast(link->addr) &&
                   is_wanted(link->label, settings);
    return true;
}

uint32_t link_net(const struct link *link)
{
    return link->addr & link->mask;
}

bool link_contains(const struct link *link, uint32_t addr)
{
    return (addr & link->mask) == link_net(link);
}
