#include "nameserver/core/belief/admit.h"

#include "nameserver/core/belief/disputes.h"

static bool could_learn_name(const struct store *store, const char *name)
{
    const struct term term = term_of_name(name);

    return !name_is_reserved(name) && !hosts_mentions(store->hosts, &term);
}

/* An address in one of our networks is what that network says it is, and no other. */
static bool is_in_place(const struct own *own, struct addr addr, struct addr via,
                        const struct ifaddress *net)
{
    const struct ifaddress *home = own_home_of(own, addr);

    if (addr_is_link_local(addr))
        return network_contains(net->net, addr) && own_is_on(own, net, via);
    /* Of two networks that overlap, the kernel takes the narrower. */
    return !home || network_equal(home->net, net->net) ||
           (own_is_on(own, net, addr) &&
            (home->index == net->index || addr_family(addr) == FAMILY_IPV6));
}

enum admission admit(const struct store *store, const struct host *claimed, struct addr via,
                     const struct ifaddress *net, struct host *host)
{
    const struct own *own = &store->own;

    *host = (struct host){.addr = claimed->addr};
    host_add_name(host, text_span(claimed->names[0]));
    for (uint32_t i = 1; i < claimed->name_count; i++)
        if (could_learn_name(store, claimed->names[i]) && !host_has_name(host, claimed->names[i]))
            host_add_name(host, text_span(claimed->names[i]));

    if (name_equal(host->names[0], own->name) &&
        own_had_addr(own, host->addr, store->context->now_ms))
        return ADMISSION_ECHO;
    if (!own_sees_as_host(own, host->addr))
        return ADMISSION_RESERVED;
    if (!is_in_place(own, host->addr, via, net))
        return ADMISSION_MISPLACED;

    /* A claim to what is ours never resolves, but is kept so that it can be shown. */
    return disputes_with_us(store, host) ||
                   (could_learn_name(store, host->names[0]) && !own_has_addr(own, host->addr))
               ? ADMISSION_GRANTED
               : ADMISSION_RESERVED;
}
