/* The fields that cards and answers share: who sends this, and an entry. */
#ifndef PROTO_LAN_SENDER_H
#define PROTO_LAN_SENDER_H

#include "proto/lan/tagged.h"

enum {
    SENDER_MAX_TENURES_TOLD = 7 /* so many of the longest names fit an answer */
};

/* A name that the sender has chosen, as against a generated alias. */
struct tenure {
    char name[NAME_SIZE];
    uint64_t held_ms;
    bool yields; /* to another host that has had it for longer */
};

struct sender {
    uint64_t id;        /* random, never 0, and the same until the host boots again */
    struct addr source; /* of the datagram, as it left; without a zone */
    bool has_ipv4;
    size_t tenure_count;
    struct tenure tenures[HOST_MAX_NAMES];
    bool has_more_names; /* than these tenures, or a wildcard; only its record tells them */
    uint64_t domain;     /* the record_checksum of its text; 0 if it has none */
};

void sender_write(struct tagged_writer *writer, const struct sender *sender);

/* Writes nothing for 0. */
void sender_write_domain(struct tagged_writer *writer, uint64_t domain);

/* Takes in TAG_SENDER, TAG_DOMAIN or a name's first tenure, and leaves any other alone. */
void sender_read(struct sender *sender, uint16_t tag, struct tagged_reader *field);

/* NULL if the sender says nothing of the name. */
const struct tenure *sender_tenure(const struct sender *sender, const char *name);

/* A TAG_ENTRY with the names that fit. If any does not, a TAG_LONG_ENTRY follows and replaces it.
 */
void sender_write_entry(struct tagged_writer *writer, const struct host *host);
void sender_read_entry(struct host *host, struct tagged_reader *field);

#endif
