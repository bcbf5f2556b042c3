#include "proto/base/socket_address.h"

union socket_address socket_address_of(struct addr addr, uint16_t port)
{
    union socket_address address = {
        .ipv6 = {.sin6_family = AF_INET6, .sin6_port = htons(port), .sin6_scope_id = addr.zone},
    };

    if (addr_family(addr) == FAMILY_IPV6) {
        addr_to_bytes(addr, &address.ipv6.sin6_addr);
        return address;
    }
    address.ipv4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(port)};
    addr_to_bytes(addr, &address.ipv4.sin_addr);
    return address;
}

socklen_t socket_address_size(const union socket_address *address)
{
    return address->any.sa_family == AF_INET ? sizeof address->ipv4 : sizeof address->ipv6;
}

struct addr socket_address_addr(const union socket_address *address)
{
    if (address->any.sa_family == AF_INET)
        return addr_from_bytes(FAMILY_IPV4, &address->ipv4.sin_addr);
    return addr_on_interface(addr_from_bytes(FAMILY_IPV6, &address->ipv6.sin6_addr),
                             address->ipv6.sin6_scope_id);
}

uint16_t socket_address_port(const union socket_address *address)
{
    return ntohs(address->any.sa_family == AF_INET ? address->ipv4.sin_port
                                                   : address->ipv6.sin6_port);
}
