#include "proto/config/primaries.h"

/* Unlike the patterns that choose what is served, this one can single out an IPv6 address. */
static bool is_preferred(const struct ifaddress *ifaddress, const struct globs *globs,
                         const struct ifaddress *ifaddresses, size_t count)
{
    for (size_t i = 0; i < globs->count; i++) {
        struct network network;
        const bool is_by_address = pattern_as_network(&network, globs->patterns[i]) &&
                                   addr_family(network.base) == addr_family(ifaddress->addr);

        if (is_by_address ? network_contains(network, ifaddress->addr)
                          : ifaddress_matches(ifaddress, globs->patterns[i], ifaddresses, count))
            return true;
    }
    return false;
}

/* Whether `b` is one more address where the machine already has `a`. */
static bool is_beside(const struct ifaddress *a, const struct ifaddress *b)
{
    if (addr_family(a->addr) != addr_family(b->addr) ||
        addr_is_link_local(a->addr) != addr_is_link_local(b->addr))
        return false;
    if (ifaddress_is_host_prefix(b))
        return a->lower == b->lower || network_contains(a->net, b->addr);
    return a->lower == b->lower && network_equal(a->net, b->net);
}

/* Of an interface's addresses the kernel lists the oldest first in IPv4, and last in IPv6. */
static bool precedes(const struct ifaddress *a, const struct ifaddress *b)
{
    if (a->preferred != b->preferred)
        return a->preferred;
    if (a->floats != b->floats)
        return b->floats;
    if (ifaddress_is_host_prefix(a) != ifaddress_is_host_prefix(b))
        return ifaddress_is_host_prefix(b);
    if (a->index != b->index)
        return a->index < b->index;
    return addr_family(a->addr) == FAMILY_IPV4 ? a < b : a > b;
}

static bool is_secondary(const struct ifaddress *ifaddress, const struct ifaddress *ifaddresses,
                         size_t count)
{
    for (const struct ifaddress *other = ifaddresses; other < ifaddresses + count; other++)
        if (other->served && is_beside(other, ifaddress) && precedes(other, ifaddress))
            return true;
    return ifaddress->floats && !ifaddress->preferred;
}

void primaries_choose(struct ifaddress *ifaddresses, size_t count, const struct settings *settings)
{
    for (size_t i = 0; i < count; i++)
        ifaddresses[i].preferred =
            ifaddresses[i].served &&
            is_preferred(&ifaddresses[i], &settings->primary, ifaddresses, count);
    for (size_t i = 0; i < count; i++)
        ifaddresses[i].secondary =
            ifaddresses[i].served && is_secondary(&ifaddresses[i], ifaddresses, count);
}
