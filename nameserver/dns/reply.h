/* The bytes of a DNS reply. Begin it, add its records section by section, and end it. */
#ifndef NAMESERVER_DNS_REPLY_H
#define NAMESERVER_DNS_REPLY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "nameserver/dns/query.h"
#include "nameserver/dns/subject.h"

enum {
    /* Hosts come, go and move, and no cache can be told. Asking us again costs microseconds. */
    REPLY_TTL_SECONDS = 5
};

struct reply {
    const struct query *query;
    const struct site *site;
    size_t zone_at; /* where the zone's name stands in the bytes, or 0 */
    size_t room;    /* for all but the OPT record */
    bool truncated; /* a record did not fit, and no more are taken */
    uint16_t counts[ns_s_max];
    size_t size;
    uint8_t bytes[DNS_MAX_SIZE];
};

/* It will take at most `most` bytes, which is from NS_PACKETSZ to DNS_MAX_SIZE. */
void reply_begin(struct reply *reply, const struct query *query, const struct subject *subject,
                 const struct site *site, size_t most);

void reply_add_address(struct reply *reply, struct addr addr);

/* A PTR or NS record that leads to the host's name in the zone. */
void reply_add_host(struct reply *reply, ns_type type, const char *name);

/* That of the subject's zone; for a bare name, of ours. */
void reply_add_soa(struct reply *reply, ns_sect section, const struct subject *subject);

void reply_end(struct reply *reply, ns_rcode rcode);

#endif
