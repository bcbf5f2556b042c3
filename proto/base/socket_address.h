/* Between our addresses and the socket calls', for either family. */
#ifndef PROTO_BASE_SOCKET_ADDRESS_H
#define PROTO_BASE_SOCKET_ADDRESS_H

#include <netinet/in.h>
#include <stdint.h>
#include <sys/socket.h>

#include "proto/base/addr.h"

union socket_address {
    struct sockaddr any;
    struct sockaddr_in ipv4;
    struct sockaddr_in6 ipv6;
};

union socket_address socket_address_of(struct addr addr, uint16_t port);
socklen_t socket_address_size(const union socket_address *address);

/* With its zone, if it is link-local. */
struct addr socket_address_addr(const union socket_address *address);
uint16_t socket_address_port(const union socket_address *address);

#endif
