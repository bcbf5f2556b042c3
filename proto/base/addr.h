/* IPv4 addresses. Inside the project they are uint32_t in host byte order. */
#ifndef PROTO_BASE_ADDR_H
#define PROTO_BASE_ADDR_H

#include <stdbool.h>
#include <stdint.h>

struct addr_text {
    char text[sizeof "255.255.255.255"];
};

/* False for zero, loopback, multicast, reserved and limited-broadcast addresses. */
bool addr_is_unicast(uint32_t addr);

/* True for the ranges that the Internet does not route: RFC 1918, RFC 6598 and link-local. */
bool addr_is_private(uint32_t addr);

/* Returned by value, so that addr_format(a).text can be an argument of printf. */
struct addr_text addr_format(uint32_t addr);

/* Accepts the four-part decimal form only. */
bool addr_parse(uint32_t *addr, const char *text);

#endif
