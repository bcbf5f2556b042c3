/* Addresses and seeds that a test can write down in place. */
#ifndef TESTS_SUPPORT_ADDRS_H
#define TESTS_SUPPORT_ADDRS_H

#include "proto/base/term.h"
#include "tests/support/must.h"

/* clang-format off */
#define IPV4(a, b, c, d) {.bytes = {[10] = 0xff, 0xff, a, b, c, d}}

#define FIXED_SEED {{0x9e3779b97f4a7c15, 0xc2b2ae3d27d4eb4f, 0x165667b19e3779f9, \
                     0x85ebca77c2b2ae63, 0x27d4eb2f165667c5, 0xbf58476d1ce4e5b9, \
                     0x94d049bb133111eb, 0xd6e8feb86659fd93, 0x2545f4914f6cdd1d, \
                     0xff51afd7ed558ccd, 0xc4ceb9fe1a85ec53, 0xa0761d6478bd642f, \
                     0xe7037ed1a0b428db, 0x8ebc6af09c88c6e3, 0x589965cc75374cc3, \
                     0x1d8e4e27c47d124f, 0xeb44accab455d165}}
/* clang-format on */

#define assert_addr_is(addr, expected) assert_string_equal(addr_format(addr).text, expected)

static inline struct addr must_parse_addr(const char *text)
{
    struct addr addr;

    MUST(addr_parse(&addr, text));
    return addr;
}

#endif
