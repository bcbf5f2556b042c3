#include "proto/lan/tagged.h"

#include <string.h>

#include "proto/base/bytes.h"

size_t tagged_room(const struct tagged_writer *writer)
{
    return writer->limit - writer->size;
}

void tagged_put_bytes(struct tagged_writer *writer, const uint8_t *bytes, size_t size)
{
    if (size == 0 || size > tagged_room(writer))
        return;
    memcpy(writer->bytes + writer->size, bytes, size);
    writer->size += size;
    if (writer->field_at > 0 && writer->size >= writer->field_at + TAGGED_HEADER_SIZE)
        bytes_put16(writer->bytes + writer->field_at + sizeof(uint16_t),
                    (uint16_t)(writer->size - writer->field_at - TAGGED_HEADER_SIZE));
}

void tagged_put(struct tagged_writer *writer, uint64_t number, size_t size)
{
    uint8_t bytes[sizeof number];

    bytes_put32(bytes, (uint32_t)(number >> 32));
    bytes_put32(bytes + sizeof(uint32_t), (uint32_t)number);
    tagged_put_bytes(writer, bytes + sizeof bytes - size, size);
}

void tagged_begin(struct tagged_writer *writer, enum tagged_kind kind)
{
    writer->size = 0;
    writer->limit = TAGGED_HEADER_SIZE + TAGGED_ROOM;
    writer->field_at = 0;
    tagged_put(writer, TAGGED_VERSION, sizeof(uint16_t));
    tagged_put(writer, kind, sizeof(uint16_t));
}

void tagged_begin_field(struct tagged_writer *writer, enum tag tag)
{
    writer->field_at = writer->size;
    tagged_put(writer, (uint32_t)tag << 16, TAGGED_HEADER_SIZE);
}

void tagged_put_addr(struct tagged_writer *writer, struct addr addr)
{
    tagged_put_bytes(writer, addr.bytes, ADDR_SIZE);
}

void tagged_put_name(struct tagged_writer *writer, const char *name)
{
    tagged_put(writer, strlen(name), 1);
    tagged_put_bytes(writer, (const uint8_t *)name, strlen(name));
}

size_t tagged_seal(struct tagged_writer *writer, const struct keyring *keyring)
{
    if (!keyring)
        return writer->size;
    bytes_put16(writer->bytes, TAGGED_SIGNED_VERSION);
    keyring->sign(writer->bytes + writer->size, writer->bytes, writer->size, keyring->secrets[0]);
    return writer->size + ENVELOPE_TAG_SIZE;
}

bool tagged_recognise(const uint8_t *in, size_t size)
{
    return size >= TAGGED_HEADER_SIZE &&
           (bytes_get16(in) == TAGGED_VERSION || bytes_get16(in) == TAGGED_SIGNED_VERSION);
}

uint16_t tagged_peek(struct tagged_reader *reader, const uint8_t *in, size_t size)
{
    const size_t mac_size = bytes_get16(in) == TAGGED_SIGNED_VERSION ? ENVELOPE_TAG_SIZE : 0;

    *reader = (struct tagged_reader){in + TAGGED_HEADER_SIZE, size - TAGGED_HEADER_SIZE - mac_size,
                                     false};
    return bytes_get16(in + sizeof(uint16_t));
}

enum envelope_fault tagged_open(struct tagged_reader *reader, uint16_t *kind, const uint8_t *in,
                                size_t size, const struct keyring *keyring)
{
    if (!tagged_recognise(in, size))
        return ENVELOPE_BAD_VERSION;

    const bool is_signed = bytes_get16(in) == TAGGED_SIGNED_VERSION;
    const size_t mac_size = is_signed ? ENVELOPE_TAG_SIZE : 0;
    if (size > TAGGED_MAX_SIZE || size < TAGGED_HEADER_SIZE + mac_size)
        return ENVELOPE_BAD_SIZE;
    if (is_signed != (keyring != NULL))
        return is_signed ? ENVELOPE_SIGNED : ENVELOPE_UNSIGNED;
    if (keyring && !envelope_verify(in, size - mac_size, keyring))
        return ENVELOPE_BAD_TAG;

    *kind = tagged_peek(reader, in, size);
    return ENVELOPE_OK;
}

/* NULL, with nothing left to read, if there are not that many bytes. */
static const uint8_t *take(struct tagged_reader *reader, size_t size)
{
    const uint8_t *start = reader->bytes;

    if (size > reader->size) {
        reader->size = 0;
        reader->failed = true;
        return NULL;
    }
    reader->bytes += size;
    reader->size -= size;
    return start;
}

uint64_t tagged_get(struct tagged_reader *reader, size_t size)
{
    const uint8_t *bytes = take(reader, size);
    uint64_t number = 0;

    for (size_t i = 0; bytes && i < size; i++)
        number = number << 8 | bytes[i];
    return number;
}

bool tagged_next_field(struct tagged_reader *reader, uint16_t *tag, struct tagged_reader *field)
{
    if (reader->size == 0)
        return false;
    *tag = (uint16_t)tagged_get(reader, sizeof(uint16_t));

    const size_t size = (size_t)tagged_get(reader, sizeof(uint16_t));
    *field = (struct tagged_reader){take(reader, size), size, false};
    return !reader->failed;
}

struct addr tagged_get_addr(struct tagged_reader *reader)
{
    const uint8_t *bytes = take(reader, ADDR_SIZE);

    return bytes ? addr_from_bytes(FAMILY_IPV6, bytes) : ADDR_NONE;
}

void tagged_get_name(struct tagged_reader *reader, char name[NAME_SIZE])
{
    const size_t length = (size_t)tagged_get(reader, 1);
    const uint8_t *bytes = take(reader, length);

    if (!bytes || !name_parse(name, (struct span){(const char *)bytes, length})) {
        reader->size = 0;
        reader->failed = true;
    }
}
