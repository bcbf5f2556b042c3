/*
 * The datagram of a signed LAN: a header, an unchanged version-3 message, and a tag that covers
 * both. Given no keyring, the same two functions handle the bare message.
 */
#ifndef PROTO_LAN_ENVELOPE_H
#define PROTO_LAN_ENVELOPE_H

#include <stddef.h>
#include <stdint.h>

#include "proto/config/keyring.h"
#include "proto/lan/wire.h"

enum {
    ENVELOPE_VERSION = 0x8001, /* where nr_vers would be, so that an unkeyed daemon drops it */
    ENVELOPE_KIND_V3 = 1,
    ENVELOPE_NONCE_SIZE = 16,
    ENVELOPE_TAG_SIZE = 32,

    ENVELOPE_AT_VERSION = 0,
    ENVELOPE_AT_KIND = 2,
    ENVELOPE_AT_NONCE = 4,
    ENVELOPE_AT_BODY = ENVELOPE_AT_NONCE + ENVELOPE_NONCE_SIZE,

    ENVELOPE_MAX_SIZE = ENVELOPE_AT_BODY + WIRE_MAX_SIZE + ENVELOPE_TAG_SIZE,
};

/*
 * In a request, the asker's random challenge; in an answer, that challenge again; in an
 * announcement, a random value that changes whenever the sender's entries do.
 */
struct nonce {
    uint8_t bytes[ENVELOPE_NONCE_SIZE];
};

/* The nonce is all zeros on an unsigned LAN. */
struct envelope {
    struct nonce nonce;
    struct message message;
};

enum envelope_fault {
    ENVELOPE_OK = WIRE_OK,
    ENVELOPE_BAD_SIZE = WIRE_BAD_SIZE,
    ENVELOPE_BAD_VERSION = WIRE_BAD_VERSION,
    ENVELOPE_BAD_TYPE = WIRE_BAD_TYPE, /* of the message, or kind of the envelope */
    ENVELOPE_BAD_NAME = WIRE_BAD_NAME,
    ENVELOPE_SIGNED,   /* and we have no key */
    ENVELOPE_UNSIGNED, /* and we have one */
    ENVELOPE_BAD_TAG,
};

/* Whether the tag that follows the first `signed_size` bytes is right for one of the keys. */
bool envelope_verify(const uint8_t *in, size_t signed_size, const struct keyring *keyring);

/* Returns the size of the datagram. */
size_t envelope_seal(uint8_t out[ENVELOPE_MAX_SIZE], const struct envelope *envelope,
                     const struct keyring *keyring);
enum envelope_fault envelope_open(struct envelope *envelope, const uint8_t *in, size_t size,
                                  const struct keyring *keyring);

/* The message, of a datagram whose only fault is its tag or the lack of one. Believe none of it. */
bool envelope_peek(struct message *message, const uint8_t *in, size_t size);

#endif
