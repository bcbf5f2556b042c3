/* An address of either family, and a network. Both are small values, passed as such. */
#ifndef PROTO_BASE_ADDR_H
#define PROTO_BASE_ADDR_H

#include <stdbool.h>
#include <stdint.h>

enum {
    ADDR_SIZE = 16,
    ADDR_TEXT_SIZE = 64, /* the longest IPv6 address, with a zone or a prefix length */
};

/* A value is also a set, so that a caller can ask for one family or for both. */
enum family {
    FAMILY_IPV4 = 1,
    FAMILY_IPV6 = 2,
    FAMILY_BOTH = FAMILY_IPV4 | FAMILY_IPV6,
};

/* An IPv4 address is kept as ::ffff:a.b.c.d. All zeros is ADDR_NONE. */
struct addr {
    uint8_t bytes[ADDR_SIZE];
    uint32_t zone; /* the interface of an IPv6 address that holds on one link only, or 0 */
};

struct network {
    struct addr base; /* with its host bits clear */
    uint32_t bits;    /* of the 128, so an IPv4 /24 has 120 */
};

struct addr_text {
    char text[ADDR_TEXT_SIZE];
};

#define ADDR_NONE ((struct addr){{0}, 0})

enum family addr_family(struct addr addr);
bool addr_is_none(struct addr addr);
bool addr_equal(struct addr a, struct addr b);

/* How many leading bytes the two have in common. */
uint32_t addr_nearness(struct addr a, struct addr b);

/* False for unspecified, loopback, multicast, reserved and limited-broadcast addresses. */
bool addr_is_unicast(struct addr addr);

/* The ranges that the Internet does not route: RFC 1918, RFC 6598, unique-local and link-local. */
bool addr_is_private(struct addr addr);

/* 169.254.0.0/16 and fe80::/10. */
bool addr_is_link_local(struct addr addr);

/* The address as it is meant on that interface: with a zone if it needs one, else without. */
struct addr addr_on_interface(struct addr addr, uint32_t interface);

/* For the version-3 codec and the IPv4 interfaces. In host byte order; 0 for any other family. */
struct addr addr_from_ipv4(uint32_t number);
uint32_t addr_to_ipv4(struct addr addr);

/* To and from the 4 or 16 bytes of an in_addr or in6_addr. addr_to_bytes returns how many. */
struct addr addr_from_bytes(enum family family, const void *bytes);
uint32_t addr_to_bytes(struct addr addr, void *out);

/* Without the zone. Returned by value, so that addr_format(a).text can be an argument of printf. */
struct addr_text addr_format(struct addr addr);

/* Accepts IPv4 in four decimal parts, and IPv6 without a zone. */
bool addr_parse(struct addr *addr, const char *text);

/* The network of an address, by a prefix length as its family writes it: 24, or 64. */
struct network network_of(struct addr addr, uint32_t prefix_length);
uint32_t network_prefix_length(struct network network);
bool network_equal(struct network a, struct network b);

/* Never for an address of the other family, or of another zone. */
bool network_contains(struct network network, struct addr addr);

/* The address with all host bits set. */
struct addr network_last(struct network network);

struct addr_text network_format(struct network network);

/* Accepts ADDRESS/LENGTH, and clears the host bits. */
bool network_parse(struct network *network, const char *text);

#endif
