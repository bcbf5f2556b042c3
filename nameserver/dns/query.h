/* A DNS query, taken apart with libresolv. */
#ifndef NAMESERVER_DNS_QUERY_H
#define NAMESERVER_DNS_QUERY_H

#include <arpa/nameser.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    /* Of a query and of a reply: the most that no IPv6 path has to fragment. */
    DNS_MAX_SIZE = 1232,
};

/* The second word of the header. */
enum dns_flag {
    DNS_RESPONSE = 0x8000,
    DNS_OPCODE = 0x7800,
    DNS_AUTHORITATIVE = 0x0400,
    DNS_TRUNCATED = 0x0200,
    DNS_RECURSION_DESIRED = 0x0100,
    DNS_RECURSION_AVAILABLE = 0x0080,
    DNS_CHECKING_DISABLED = 0x0010,
    DNS_RCODE = 0x000f,
};

struct query {
    uint16_t id;
    uint16_t flags;
    ns_rcode fault; /* ns_r_noerror if the question deserves an answer */

    uint8_t name[NS_MAXCDNAME]; /* counted labels, in the asker's case */
    size_t name_size;           /* 0 if there is no question to repeat */
    uint16_t type;
    uint16_t class;

    bool edns;
    bool dnssec_ok;
    uint16_t datagram_size; /* the largest reply that may go by UDP */
};

/* False if no reply at all is due: there is no header, or it is that of a reply. */
bool query_parse(struct query *query, const uint8_t *bytes, size_t size);

#endif
