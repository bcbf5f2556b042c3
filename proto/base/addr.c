#include "proto/base/addr.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#include "proto/base/bytes.h"
#include "proto/base/text.h"

enum {
    IPV4_SIZE = 4,
    IPV4_AT = ADDR_SIZE - IPV4_SIZE,
    IPV4_BITS = 8 * IPV4_SIZE,
    ADDR_BITS = 8 * ADDR_SIZE,
};

static const struct addr ipv4_zero = {.bytes = {[IPV4_AT - 2] = 0xff, 0xff}};

enum family addr_family(struct addr addr)
{
    return memcmp(addr.bytes, ipv4_zero.bytes, IPV4_AT) == 0 ? FAMILY_IPV4 : FAMILY_IPV6;
}

bool addr_is_none(struct addr addr)
{
    return addr_equal(addr, ADDR_NONE);
}

bool addr_equal(struct addr a, struct addr b)
{
    return memcmp(a.bytes, b.bytes, ADDR_SIZE) == 0 && a.zone == b.zone;
}

uint32_t addr_nearness(struct addr a, struct addr b)
{
    uint32_t count = 0;

    while (count < ADDR_SIZE && a.bytes[count] == b.bytes[count])
        count++;
    return count;
}

/* Every range that we tell apart shows in the first two bytes, as its family writes them. */
static bool within(struct addr addr, enum family family, int first, int second, int prefix_length)
{
    const uint16_t start = bytes_get16(addr.bytes + (family == FAMILY_IPV4 ? IPV4_AT : 0));

    return (start ^ (first << 8 | second)) >> (16 - prefix_length) == 0 &&
           addr_family(addr) == family;
}

bool addr_is_unicast(struct addr addr)
{
    return !within(addr, FAMILY_IPV4, 0, 0, 8) && !within(addr, FAMILY_IPV4, 127, 0, 8) &&
           !within(addr, FAMILY_IPV4, 224, 0, 3) && !within(addr, FAMILY_IPV6, 0, 0, 8) &&
           !within(addr, FAMILY_IPV6, 0xfe, 0, 9) && !within(addr, FAMILY_IPV6, 0xff, 0, 8);
}

bool addr_is_private(struct addr addr)
{
    return within(addr, FAMILY_IPV4, 10, 0, 8) || within(addr, FAMILY_IPV4, 172, 16, 12) ||
           within(addr, FAMILY_IPV4, 192, 168, 16) || within(addr, FAMILY_IPV4, 100, 64, 10) ||
           within(addr, FAMILY_IPV6, 0xfc, 0, 7) || addr_is_link_local(addr);
}

bool addr_is_link_local(struct addr addr)
{
    return within(addr, FAMILY_IPV4, 169, 254, 16) || within(addr, FAMILY_IPV6, 0xfe, 0x80, 10);
}

struct addr addr_on_interface(struct addr addr, uint32_t interface)
{
    addr.zone = addr_family(addr) == FAMILY_IPV6 && addr_is_link_local(addr) ? interface : 0;
    return addr;
}

struct addr addr_from_ipv4(uint32_t number)
{
    struct addr addr = ipv4_zero;

    bytes_put32(addr.bytes + IPV4_AT, number);
    return addr;
}

uint32_t addr_to_ipv4(struct addr addr)
{
    return addr_family(addr) == FAMILY_IPV4 ? bytes_get32(addr.bytes + IPV4_AT) : 0;
}

struct addr addr_from_bytes(enum family family, const void *bytes)
{
    struct addr addr = ADDR_NONE;

    if (family == FAMILY_IPV4)
        return addr_from_ipv4(bytes_get32(bytes));
    memcpy(addr.bytes, bytes, ADDR_SIZE);
    return addr;
}

uint32_t addr_to_bytes(struct addr addr, void *out)
{
    if (addr_family(addr) == FAMILY_IPV4) {
        memcpy(out, addr.bytes + IPV4_AT, IPV4_SIZE);
        return IPV4_SIZE;
    }
    memcpy(out, addr.bytes, ADDR_SIZE);
    return ADDR_SIZE;
}

struct addr_text addr_format(struct addr addr)
{
    struct addr_text out;

    if (addr_family(addr) == FAMILY_IPV4)
        inet_ntop(AF_INET, addr.bytes + IPV4_AT, out.text, sizeof out.text);
    else
        inet_ntop(AF_INET6, addr.bytes, out.text, sizeof out.text);
    return out;
}

static enum family family_of_text(const char *text)
{
    return strchr(text, ':') ? FAMILY_IPV6 : FAMILY_IPV4;
}

bool addr_parse(struct addr *addr, const char *text)
{
    const enum family family = family_of_text(text);
    uint8_t bytes[ADDR_SIZE];

    if (inet_pton(family == FAMILY_IPV4 ? AF_INET : AF_INET6, text, bytes) != 1)
        return false;
    *addr = addr_from_bytes(family, bytes);
    return true;
}

/* The bits of byte `index` that a prefix of `bits` covers. */
static uint8_t mask_at(uint32_t bits, uint32_t index)
{
    if (bits <= 8 * index)
        return 0;
    return (uint8_t)(bits - 8 * index >= 8 ? 0xffU : 0xff00U >> (bits - 8 * index));
}

/* How many of the 128 bits come before those that the address's family writes. */
static uint32_t unwritten_bits(struct addr addr)
{
    return addr_family(addr) == FAMILY_IPV4 ? ADDR_BITS - IPV4_BITS : 0;
}

struct network network_of(struct addr addr, uint32_t prefix_length)
{
    struct network network = {addr, unwritten_bits(addr) + prefix_length};

    for (uint32_t i = 0; i < ADDR_SIZE; i++)
        network.base.bytes[i] &= mask_at(network.bits, i);
    return network;
}

uint32_t network_prefix_length(struct network network)
{
    return network.bits - unwritten_bits(network.base);
}

bool network_equal(struct network a, struct network b)
{
    return a.bits == b.bits && addr_equal(a.base, b.base);
}

bool network_contains(struct network network, struct addr addr)
{
    /* From the end, where two addresses are likeliest to differ. */
    for (uint32_t i = ADDR_SIZE; i-- > 0;)
        if ((addr.bytes[i] & mask_at(network.bits, i)) != network.base.bytes[i])
            return false;
    return addr.zone == network.base.zone && addr_family(addr) == addr_family(network.base);
}

struct addr network_last(struct network network)
{
    for (uint32_t i = 0; i < ADDR_SIZE; i++)
        network.base.bytes[i] |= (uint8_t)~mask_at(network.bits, i);
    return network.base;
}

struct addr_text network_format(struct network network)
{
    struct addr_text out = addr_format(network.base);
    const size_t used = strlen(out.text);

    snprintf(out.text + used, sizeof out.text - used, "/%u", network_prefix_length(network));
    return out;
}

bool network_parse(struct network *network, const char *text)
{
    const size_t slash = strcspn(text, "/");
    char address[ADDR_TEXT_SIZE] = "";
    struct addr addr;
    uint64_t length;

    if (text[slash] != '/' || slash >= sizeof address)
        return false;
    memcpy(address, text, slash);

    /* Of ::ffff:10.0.0.0/24, nobody could say which family the length is meant for. */
    if (!addr_parse(&addr, address) || addr_family(addr) != family_of_text(address) ||
        !text_number(&length, text_span(text + slash + 1), ADDR_BITS - unwritten_bits(addr)))
        return false;
    *network = network_of(addr, (uint32_t)length);
    return true;
}
