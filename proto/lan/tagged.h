/*
 * The frame of our own messages, version 4: a version, a kind, and fields that each have a tag and
 * a length. A reader skips the tags that it does not know. On a signed LAN a MAC follows.
 */
#ifndef PROTO_LAN_TAGGED_H
#define PROTO_LAN_TAGGED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "proto/lan/envelope.h"

enum {
    TAGGED_VERSION = 4,
    TAGGED_SIGNED_VERSION = 0x8004,
    TAGGED_MAX_SIZE = 1280 - 40 - 8, /* what every IPv6 link carries, less its headers */
    TAGGED_HEADER_SIZE = 4,          /* of the message, and of each field */
    TAGGED_TIME_SIZE = 6,            /* 8,900 years of milliseconds, and no sum of them overflows */
    TAGGED_HELLO_SIZE = TAGGED_HEADER_SIZE + 3 * sizeof(uint64_t) + 1, /* kept free; see hello.h */
    TAGGED_ROOM = TAGGED_MAX_SIZE - TAGGED_HEADER_SIZE - TAGGED_HELLO_SIZE - ENVELOPE_TAG_SIZE,
};

enum tagged_kind {
    TAGGED_CARD = 1,
    TAGGED_PAGE = 2, /* only release 0.2 sends or reads it */
    TAGGED_REQUEST = 3,
    TAGGED_ANSWER = 4,
    TAGGED_UPDATE = 5,
    TAGGED_SYNC = 6,
    TAGGED_PROBE = 7,
    TAGGED_ECHO = 8,
    TAGGED_HELLO = 9,
};

/* tekname-protocol(7) has the layout of each. 10 and 11 are taken by release 0.2. */
enum tag {
    TAG_SENDER = 1,
    TAG_TENURE = 2,
    TAG_ENTRY = 3,
    TAG_STATE = 4,
    TAG_V3_HOST = 5,
    TAG_LINES = 6,
    TAG_BEYOND = 7,
    TAG_CHALLENGE = 8,
    TAG_ECHOES = 9,
    TAG_EXCHANGE = 12,
    TAG_ASKER = 13,
    TAG_MEMBERSHIP = 14,
    TAG_STAMP = 15,
    TAG_RECORD = 16,
    TAG_BUCKETS = 17,
    TAG_RANGE = 18,
    TAG_PROGRESS = 19,
    TAG_PIECE = 20,
    TAG_PROBE = 21,
    TAG_HELLO = 22,
    TAG_NAMELESS = 23,
    /* With a name that version 3 could not carry, for which release 0.2 would drop the message. */
    TAG_LONG_TENURE = 28,
    TAG_LONG_ENTRY = 29,
    TAG_DOMAIN = 30, /* also in the body of a record */

    /* In the body of a record. */
    TAG_TRAITS = 32,
    TAG_NAME = 33,
    TAG_ADDRESS = 34,
    TAG_ATTACHMENTS = 35,
    TAG_SHARED = 36,
    TAG_FULL_NAME = 37,
};

/* Writes a message. What does not fit is left out, so the caller must keep within TAGGED_ROOM. */
struct tagged_writer {
    uint8_t bytes[TAGGED_MAX_SIZE];
    size_t size;
    size_t limit;
    size_t field_at;
};

/* Reads a message or a field. Past the end it gives zeros, and notes the fault. */
struct tagged_reader {
    const uint8_t *bytes;
    size_t size;
    bool failed;
};

void tagged_begin(struct tagged_writer *writer, enum tagged_kind kind);
void tagged_begin_field(struct tagged_writer *writer, enum tag tag);
void tagged_put(struct tagged_writer *writer, uint64_t number, size_t size);
void tagged_put_addr(struct tagged_writer *writer, struct addr addr);
void tagged_put_name(struct tagged_writer *writer, const char *name);
void tagged_put_bytes(struct tagged_writer *writer, const uint8_t *bytes, size_t size);

/* How many more bytes the message can take. */
size_t tagged_room(const struct tagged_writer *writer);

/* Signs the message if there is a keyring. Returns its size. */
size_t tagged_seal(struct tagged_writer *writer, const struct keyring *keyring);

/* Whether a datagram is one of ours, by its version. */
bool tagged_recognise(const uint8_t *in, size_t size);

/* Checks the size and the MAC, and leaves *reader at the first field. */
enum envelope_fault tagged_open(struct tagged_reader *reader, uint16_t *kind, const uint8_t *in,
                                size_t size, const struct keyring *keyring);

/* The kind, of a datagram whose only fault is its MAC or the lack of one. Believe nothing in it. */
uint16_t tagged_peek(struct tagged_reader *reader, const uint8_t *in, size_t size);

/* False at the end, or at a field that overruns it. */
bool tagged_next_field(struct tagged_reader *reader, uint16_t *tag, struct tagged_reader *field);
uint64_t tagged_get(struct tagged_reader *reader, size_t size);
struct addr tagged_get_addr(struct tagged_reader *reader);
void tagged_get_name(struct tagged_reader *reader, char name[NAME_SIZE]);

#endif
