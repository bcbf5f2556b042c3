#include "proto/lan/envelope.h"

#include <string.h>

#include "proto/base/bytes.h"

_Static_assert(ENVELOPE_MAX_SIZE <= 1500 - 20 - 8, "must fit an Ethernet frame with IP and UDP");

size_t envelope_seal(uint8_t out[ENVELOPE_MAX_SIZE], const struct envelope *envelope,
                     const struct keyring *keyring)
{
    if (!keyring)
        return wire_encode(out, &envelope->message);

    bytes_put16(out + ENVELOPE_AT_VERSION, ENVELOPE_VERSION);
    bytes_put16(out + ENVELOPE_AT_KIND, ENVELOPE_KIND_V3);
    memcpy(out + ENVELOPE_AT_NONCE, envelope->nonce.bytes, ENVELOPE_NONCE_SIZE);

    const size_t size = ENVELOPE_AT_BODY + wire_encode(out + ENVELOPE_AT_BODY, &envelope->message);
    keyring->sign(out + size, out, size, keyring->secrets[0]);
    return size + ENVELOPE_TAG_SIZE;
}

bool envelope_verify(const uint8_t *in, size_t signed_size, const struct keyring *keyring)
{
    for (size_t i = 0; i < keyring->count; i++)
        if (keyring->verify(in + signed_size, in, signed_size, keyring->secrets[i]) == 0)
            return true;
    return false;
}

static enum envelope_fault open_signed(struct envelope *envelope, const uint8_t *in, size_t size,
                                       const struct keyring *keyring)
{
    const size_t signed_size = size - ENVELOPE_TAG_SIZE;

    if (!envelope_verify(in, signed_size, keyring))
        return ENVELOPE_BAD_TAG;
    if (bytes_get16(in + ENVELOPE_AT_KIND) != ENVELOPE_KIND_V3)
        return ENVELOPE_BAD_TYPE;

    memcpy(envelope->nonce.bytes, in + ENVELOPE_AT_NONCE, ENVELOPE_NONCE_SIZE);
    return (enum envelope_fault)wire_decode(&envelope->message, in + ENVELOPE_AT_BODY,
                                            signed_size - ENVELOPE_AT_BODY);
}

enum envelope_fault envelope_open(struct envelope *envelope, const uint8_t *in, size_t size,
                                  const struct keyring *keyring)
{
    if (size < ENVELOPE_AT_BODY + ENVELOPE_TAG_SIZE || size > ENVELOPE_MAX_SIZE)
        return ENVELOPE_BAD_SIZE;
    if (bytes_get16(in + ENVELOPE_AT_VERSION) == ENVELOPE_VERSION)
        return keyring ? open_signed(envelope, in, size, keyring) : ENVELOPE_SIGNED;

    const enum wire_fault fault = wire_decode(&envelope->message, in, size);
    envelope->nonce = (struct nonce){{0}};
    return keyring && fault == WIRE_OK ? ENVELOPE_UNSIGNED : (enum envelope_fault)fault;
}

bool envelope_peek(struct message *message, const uint8_t *in, size_t size)
{
    if (bytes_get16(in + ENVELOPE_AT_VERSION) != ENVELOPE_VERSION)
        return wire_decode(message, in, size) == WIRE_OK;
    return wire_decode(message, in + ENVELOPE_AT_BODY,
                       size - ENVELOPE_AT_BODY - ENVELOPE_TAG_SIZE) == WIRE_OK;
}
