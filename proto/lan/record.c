#include "proto/lan/record.h"

#include <string.h>

#include "proto/base/bytes.h"
#include "proto/lan/sender.h"

enum {
    FLAG_FORWARDS = 1,
    FLAG_HAS_IPV4 = 2,
    FLAG_PARTIAL = 4,
    FLAG_MORE_NAMES = 8,
    FLAG_YIELDS = 1,
    FLAG_WILDCARD = 2,
    FLAG_SECONDARY = 1,
    FLAG_PREFERRED = 2,
    FLAG_IN_DNS = 4,
    FLAG_PEERING = 0x80, /* beside the doubt */
};

static void write_name(struct tagged_writer *writer, const struct record_name *name)
{
    tagged_begin_field(writer, TAG_NAME);
    tagged_put(writer, name->since_ms, TAGGED_TIME_SIZE);
    tagged_put(writer,
               (name->yields ? FLAG_YIELDS : 0U) | (name->scope.has_wildcard ? FLAG_WILDCARD : 0U),
               1);
    tagged_put_name(writer, name->text);
    for (size_t i = 0; i < name->scope.addr_count; i++)
        tagged_put_addr(writer, name->scope.addrs[i]);
}

static void write_address(struct tagged_writer *writer, const struct record_address *address)
{
    tagged_begin_field(writer, TAG_ADDRESS);
    tagged_put(writer,
               (address->secondary ? FLAG_SECONDARY : 0U) |
                   (address->preferred ? FLAG_PREFERRED : 0U) |
                   (address->is_in_dns ? FLAG_IN_DNS : 0U),
               1);
    tagged_put(writer, address->attachment, 1);
    tagged_put(writer, address->prefix_length, 1);
    tagged_put_addr(writer, address->host.addr);
    for (uint32_t i = 0; i < address->host.name_count; i++)
        tagged_put_name(writer, address->host.names[i]);
}

/* The fields follow a message's header, which is no part of the body. */
static void write_body(struct tagged_writer *writer, const struct record_body *body)
{
    tagged_begin(writer, TAGGED_UPDATE);
    tagged_begin_field(writer, TAG_TRAITS);
    tagged_put(writer,
               (body->forwards ? FLAG_FORWARDS : 0U) | (body->has_ipv4 ? FLAG_HAS_IPV4 : 0U) |
                   (body->partial ? FLAG_PARTIAL : 0U) |
                   (body->has_more_names ? FLAG_MORE_NAMES : 0U),
               1);
    tagged_begin_field(writer, TAG_SHARED);
    tagged_put(writer, body->lines.checksum, sizeof body->lines.checksum);
    tagged_put(writer, body->lines.size, sizeof body->lines.size);
    for (size_t i = 0; i < body->name_count; i++)
        write_name(writer, &body->names[i]);
    sender_write_domain(writer, body->domain);
    if (body->full_name[0] != '\0') {
        tagged_begin_field(writer, TAG_FULL_NAME);
        tagged_put_bytes(writer, (const uint8_t *)body->full_name, strlen(body->full_name));
    }
    tagged_begin_field(writer, TAG_ATTACHMENTS);
    for (size_t i = 0; i < body->attachment_count; i++) {
        tagged_put(writer, body->attachments[i].segment, sizeof(uint64_t));
        tagged_put(
            writer,
            body->attachments[i].doubt | (body->attachments[i].is_peering ? FLAG_PEERING : 0U), 1);
    }
    for (size_t i = 0; i < body->address_count; i++)
        write_address(writer, &body->addresses[i]);
}

/* Aliases leave half of the room to addresses. */
bool record_add_name(struct record_body *body, const struct record_name *name)
{
    struct tagged_writer writer;

    write_body(&writer, body);
    write_name(&writer, name);
    if (body->name_count > 0 && writer.size > RECORD_MAX_BODY / 2)
        return false;
    body->names[body->name_count++] = *name;
    return true;
}

size_t record_encode_name(uint8_t out[RECORD_MAX_NAME_SIZE], const struct record_name *name)
{
    struct tagged_writer writer;

    tagged_begin(&writer, TAGGED_UPDATE);
    write_name(&writer, name);
    memcpy(out, writer.bytes + TAGGED_HEADER_SIZE, writer.size - TAGGED_HEADER_SIZE);
    return writer.size - TAGGED_HEADER_SIZE;
}

bool record_add_address(struct record_body *body, const struct record_address *address)
{
    struct tagged_writer writer;

    write_body(&writer, body);
    write_address(&writer, address);
    if (body->address_count == RECORD_MAX_ADDRESSES ||
        writer.size - TAGGED_HEADER_SIZE > RECORD_MAX_BODY)
        return false;
    body->addresses[body->address_count++] = *address;
    return true;
}

size_t record_encode_body(uint8_t out[RECORD_MAX_BODY], const struct record_body *body)
{
    struct tagged_writer writer;

    write_body(&writer, body);
    memcpy(out, writer.bytes + TAGGED_HEADER_SIZE, writer.size - TAGGED_HEADER_SIZE);
    return writer.size - TAGGED_HEADER_SIZE;
}

bool record_has_name(const struct record_body *body, const char *text)
{
    for (size_t i = 0; i < body->name_count; i++)
        if (name_equal(body->names[i].text, text))
            return true;
    return false;
}

static void read_name(struct record_body *body, struct tagged_reader *field)
{
    struct record_name name = {.since_ms = tagged_get(field, TAGGED_TIME_SIZE)};
    const uint64_t flags = tagged_get(field, 1);

    name.yields = flags & FLAG_YIELDS;
    name.scope.has_wildcard = flags & FLAG_WILDCARD;
    tagged_get_name(field, name.text);
    /* The official name never floats. */
    while (body->name_count > 0 && field->size >= ADDR_SIZE &&
           name.scope.addr_count < SCOPE_MAX_ADDRS)
        name.scope.addrs[name.scope.addr_count++] = tagged_get_addr(field);
    if (!field->failed && body->name_count < NODE_MAX_NAMES && !record_has_name(body, name.text))
        body->names[body->name_count++] = name;
}

/* What does not fit *body is left out, and so is a name that it has already. */
static void read_field(struct record_body *body, uint16_t tag, struct tagged_reader *field)
{
    if (tag == TAG_TRAITS) {
        const uint64_t flags = tagged_get(field, 1);

        body->forwards = flags & FLAG_FORWARDS;
        body->has_ipv4 = flags & FLAG_HAS_IPV4;
        body->partial = flags & FLAG_PARTIAL;
        body->has_more_names = flags & FLAG_MORE_NAMES;
    } else if (tag == TAG_SHARED) {
        body->lines.checksum = tagged_get(field, sizeof body->lines.checksum);
        body->lines.size = (uint32_t)tagged_get(field, sizeof body->lines.size);
    } else if (tag == TAG_NAME) {
        read_name(body, field);
    } else if (tag == TAG_ADDRESS && body->address_count < RECORD_MAX_ADDRESSES) {
        struct record_address *address = &body->addresses[body->address_count++];
        const uint64_t flags = tagged_get(field, 1);

        address->secondary = flags & FLAG_SECONDARY;
        address->preferred = flags & FLAG_PREFERRED;
        address->is_in_dns = flags & FLAG_IN_DNS;
        address->attachment = (uint8_t)tagged_get(field, 1);
        address->prefix_length = (uint8_t)tagged_get(field, 1);
        sender_read_entry(&address->host, field);
    } else if (tag == TAG_DOMAIN) {
        body->domain = tagged_get(field, sizeof body->domain);
    } else if (tag == TAG_FULL_NAME) {
        name_parse_full(body->full_name, (struct span){(const char *)field->bytes, field->size});
    } else if (tag == TAG_ATTACHMENTS) {
        while (field->size > 0 && body->attachment_count < RECORD_MAX_ATTACHMENTS) {
            struct record_attachment *attachment = &body->attachments[body->attachment_count++];

            attachment->segment = tagged_get(field, sizeof attachment->segment);
            attachment->doubt = (uint8_t)tagged_get(field, 1);
            attachment->is_peering = attachment->doubt & FLAG_PEERING;
            attachment->doubt &= FLAG_PEERING - 1;
        }
    }
}

bool record_decode_body(struct record_body *body, const uint8_t *bytes, size_t size)
{
    struct tagged_reader reader = {bytes, size, false};
    struct tagged_reader field = {0};

    memset(body, 0, offsetof(struct record_body, names));
    for (uint16_t tag; !field.failed && tagged_next_field(&reader, &tag, &field);)
        read_field(body, tag, &field);
    return !reader.failed && !field.failed && body->name_count > 0;
}

void record_decode_names(struct record_body *body, const uint8_t *bytes, size_t size)
{
    struct tagged_reader reader = {bytes, size, false};
    struct tagged_reader field;

    for (uint16_t tag; tagged_next_field(&reader, &tag, &field);)
        if (tag == TAG_NAME)
            read_name(body, &field);
}

bool record_write(struct tagged_writer *writer, const struct record_view *record)
{
    const struct record_head *head = &record->head;

    if (tagged_room(writer) < RECORD_HEAD_SIZE + record->size)
        return false;
    tagged_begin_field(writer, TAG_RECORD);
    tagged_put(writer, head->id, sizeof head->id);
    tagged_put(writer, head->serial, TAGGED_TIME_SIZE);
    tagged_put(writer, head->state, 1);
    tagged_put(writer, head->clock_ms, TAGGED_TIME_SIZE);
    tagged_put(writer, head->down_ms, TAGGED_TIME_SIZE);
    tagged_put_bytes(writer, record->bytes, record->size);
    return true;
}

bool record_read(struct record_view *record, struct tagged_reader *field)
{
    struct record_head *head = &record->head;

    head->id = tagged_get(field, sizeof head->id);
    head->serial = tagged_get(field, TAGGED_TIME_SIZE);

    const uint64_t state = tagged_get(field, 1);
    head->state = state < RECORD_SILENT ? (enum record_state)state : RECORD_SILENT;
    head->clock_ms = tagged_get(field, TAGGED_TIME_SIZE);
    head->down_ms = tagged_get(field, TAGGED_TIME_SIZE);
    record->bytes = field->bytes;
    record->size = field->size;
    return !field->failed && head->id != 0 && head->serial != 0 && record->size <= RECORD_MAX_BODY;
}

/* The serial decides. Between equal ones the state does, and then the body. */
uint64_t record_version(const struct record_view *record)
{
    return record->head.serial << 16 | (uint64_t)record->head.state << 14 |
           record_checksum(record->bytes, record->size) >> 50;
}

uint64_t record_digest(const struct record_view *record)
{
    struct tagged_reader reader = {record->bytes, record->size, false};
    struct tagged_reader field;
    uint64_t digest = 0;

    for (uint16_t tag; tagged_next_field(&reader, &tag, &field);) {
        /* An address begins with its flags, and the index of its attachment. */
        if (tag == TAG_ADDRESS)
            digest += tagged_get(&field, 2) >> 8;
        if (tag != TAG_ATTACHMENTS)
            digest = bytes_mix(digest + record_checksum(field.bytes, field.size));
    }
    return digest;
}

/* FNV-1a, whose low bits are weak, and so mixed afterwards. */
uint64_t record_checksum(const uint8_t *bytes, size_t size)
{
    uint64_t hash = 0xcbf29ce484222325;

    for (size_t i = 0; i < size; i++)
        hash = (hash ^ bytes[i]) * 0x100000001b3;
    return bytes_mix(hash);
}
