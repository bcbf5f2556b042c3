/* The messages of multicast DNS (RFC 6762, section 18), as far as they concern host names. */
#ifndef NAMESERVER_MDNS_MESSAGE_H
#define NAMESERVER_MDNS_MESSAGE_H

#include "nameserver/dns/query.h"
#include "proto/base/host.h"
#include "proto/local/defaults.h"

enum {
    MDNS_MAX_SIZE = 9000, /* of what others send; ours have at most DNS_MAX_SIZE */
};

/* Reading. The bytes are borrowed. */

struct mdns_message {
    ns_msg parsed;
    bool is_response;
};

/* A question or a record. */
struct mdns_item {
    ns_rr record;          /* class IN, whatever its field says */
    bool top_bit;          /* of the class: a question takes unicast, or a record flushes caches */
    bool is_reverse;       /* its name is under .arpa */
    char label[NAME_SIZE]; /* for LABEL.local, or a reverse PTR that leads there; else empty */
    struct addr addr;      /* of an A or AAAA record, without a zone; else none */
};

/* False unless all of it is well formed. */
bool mdns_message_open(struct mdns_message *message, const uint8_t *bytes, size_t size);

/* Reads the section's next item of class IN. Start *position at 0. False at the end. */
bool mdns_message_next(struct mdns_message *message, ns_sect section, int *position,
                       struct mdns_item *item);

/* Writing. Names are not compressed, so items may be added to the sections in any order. */

struct mdns_writer {
    bool is_full; /* an item did not fit, and was left out */
    size_t ends[ns_s_max];
    uint8_t bytes[DNS_MAX_SIZE];
};

/* What several records have in common. */
struct mdns_style {
    ns_sect section;
    uint32_t ttl_s;
    bool flushes;
};

void mdns_writer_begin(struct mdns_writer *writer, uint16_t id, bool is_response);
size_t mdns_writer_size(const struct mdns_writer *writer);

/* Each `label` stands for LABEL.local. */
void mdns_write_question(struct mdns_writer *writer, const char *label, ns_type type);
void mdns_write_reverse_question(struct mdns_writer *writer, struct addr addr);
void mdns_repeat_question(struct mdns_writer *writer, const struct mdns_item *question);
void mdns_write_address(struct mdns_writer *writer, struct mdns_style style, const char *label,
                        struct addr addr);
void mdns_write_pointer(struct mdns_writer *writer, struct mdns_style style, const char *label,
                        struct addr addr);

/* The NSEC record which says that the name has addresses of these families, and nothing else. */
void mdns_write_types(struct mdns_writer *writer, struct mdns_style style, const char *label,
                      enum family families);

#endif
