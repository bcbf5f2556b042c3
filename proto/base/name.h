/* Host names: 1 to 63 of A-Z a-z 0-9 _ -, matched without regard to case or locale. */
#ifndef PROTO_BASE_NAME_H
#define PROTO_BASE_NAME_H

#include <stdbool.h>
#include <stdint.h>

#include "proto/base/text.h"

enum {
    NAME_SIZE = 64,      /* a label of DNS, with the NUL; version 3 has less room */
    DNS_NAME_SIZE = 254, /* any name of DNS, with no final dot */
    DOMAIN_SIZE = 128,
    FULL_NAME_SIZE = NAME_SIZE + DOMAIN_SIZE, /* a record has no room for all of DNS's 253 */
};

/* Every lookup calls these two for each of its characters. */
static inline char name_fold(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static inline bool name_allows(char c)
{
    /* A bit for each byte: the hyphen and the digits, and then the letters and the underscore. */
    static const uint64_t allowed[4] = {0x03ff200000000000, 0x07fffffe87fffffe};

    return allowed[(uint8_t)c / 64] >> (uint8_t)c % 64 & 1;
}

bool name_equal(const char *a, const char *b);
bool name_is_localhost(const char *name);

/* Whether the system, or software at large, gives the name a meaning that no host may take over. */
bool name_is_reserved(const char *name);

/* Copies text into name, zero-padded. False, with name untouched, if the text is no name. */
bool name_parse(char name[NAME_SIZE], struct span text);

/* The same, unpadded, for two or more labels with dots between them and no hyphen before any. */
bool name_parse_full(char name[FULL_NAME_SIZE], struct span text);

/* Whether a name with no final dot is the domain, or under it. Nothing is within an empty one. */
bool name_is_within(const char *name, const char *domain);

/* Takes the name from a system host name, which may be dotted. */
bool name_from_hostname(char name[NAME_SIZE], const char *hostname, struct complaint *why);

/*
 * The rest of a host name, or "" unless that can be a site's own domain. The host example.com must
 * not make com ours.
 */
const char *name_domain_of(const char *hostname);

#endif
