/* What the core and its shell tell each other of DNS. */
#ifndef NAMESERVER_CORE_BASE_DNS_H
#define NAMESERVER_CORE_BASE_DNS_H

#include <stddef.h>
#include <stdint.h>

#include "proto/base/term.h"

enum {
    DNS_SETUP_MAX_DOMAINS = 6, /* as many as glibc shows */
};

/* Where DNS is on the hosts: line. */
enum dns_place {
    DNS_UNUSED,
    DNS_APART,  /* before us, or we are not on the line: we hide nothing */
    DNS_BEHIND, /* it is asked only for what we do not answer */
};

/* What nsswitch.conf and resolv.conf say. */
struct dns_setup {
    enum dns_place place;
    size_t domain_count;
    char domains[DNS_SETUP_MAX_DOMAINS][FULL_NAME_SIZE]; /* of the search list */
};

/* Asks whether programs would find a term in DNS. */
struct dns_check {
    struct term term;
    uint32_t epoch;             /* tells a late result from one that still holds */
    char dotted[DNS_NAME_SIZE]; /* the text of a dotted term */
};

enum dns_result {
    DNS_FOUND,
    DNS_DENIED,
    DNS_FAILED, /* by the server's own word, such as SERVFAIL or REFUSED */
    DNS_TIMED_OUT,
    DNS_UNREACHABLE,
};

static inline bool dns_is_news(enum dns_result result)
{
    return result == DNS_FOUND || result == DNS_DENIED;
}

struct dns_finding {
    enum dns_result result;
    /* For DNS_FOUND. */
    char name[FULL_NAME_SIZE]; /* the canonical one; empty unless name_parse_full takes it */
    size_t addr_count;         /* 0 if an address was asked for */
    struct addr addrs[ANSWER_MAX_ADDRS];
};

/* What DNS calls the host of this name, and where. It outlives a reboot. */
struct full_name {
    char host[NAME_SIZE];
    char text[FULL_NAME_SIZE];
    size_t addr_count; /* 0 if DNS does not have the host at any address of its own */
    struct addr addrs[ANSWER_MAX_ADDRS];
};

#endif
