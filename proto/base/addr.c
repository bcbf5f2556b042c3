#include "proto/base/addr.h"

#include <arpa/inet.h>

static bool within(uint32_t addr, uint32_t first_octet, uint32_t second_octet, int prefix_bits)
{
    return (addr ^ (first_octet << 24 | second_octet << 16)) >> (32 - prefix_bits) == 0;
}

bool addr_is_unicast(uint32_t addr)
{
    return !within(addr, 0, 0, 8) && !within(addr, 127, 0, 8) && !within(addr, 224, 0, 3);
}

bool addr_is_private(uint32_t addr)
{
    return within(addr, 10, 0, 8) || within(addr, 172, 16, 12) || within(addr, 192, 168, 16) ||
           within(addr, 100, 64, 10) || within(addr, 169, 254, 16);
}

struct addr_text addr_format(uint32_t addr)
{
    const struct in_addr in = {htonl(addr)};
    struct addr_text out;

    inet_ntop(AF_INET, &in, out.text, sizeof out.text);
    return out;
}

bool addr_parse(uint32_t *addr, const char *text)
{
    struct in_addr in;

    if (inet_pton(AF_INET, text, &in) != 1)
        return false;
    *addr = ntohl(in.s_addr);
    return true;
}
