#include "proto/lan/exchange.h"

enum {
    FLAG_FORWARDED = 1,
    FLAG_HEARSAY = 2,
};

bool exchange_is_needed(const struct host *question, enum family family)
{
    return family == FAMILY_IPV6 || !wire_fits(question);
}

void exchange_write(struct tagged_writer *writer, const struct envelope *envelope,
                    const struct extras *extras)
{
    const struct message *message = &envelope->message;

    tagged_begin(writer, message->type == WIRE_ANSWER ? TAGGED_ANSWER : TAGGED_REQUEST);
    tagged_begin_field(writer, TAG_EXCHANGE);
    tagged_put(writer, message->id, sizeof message->id);
    for (size_t i = 0; i < ENVELOPE_NONCE_SIZE; i++)
        tagged_put(writer, envelope->nonce.bytes[i], 1);
    tagged_put(writer,
               (extras->forwarded ? FLAG_FORWARDED : 0U) | (extras->hearsay ? FLAG_HEARSAY : 0U),
               1);
    sender_write_entry(writer, &message->host);

    if (message->type == WIRE_ANSWER) {
        sender_write(writer, &extras->sender);
        return;
    }
    tagged_begin_field(writer, TAG_ASKER);
    tagged_put_addr(writer, message->from);
    for (size_t i = 0; i < message->net_count; i++)
        tagged_put(writer, message->nets[i], sizeof *message->nets);
}

static void read_field(struct envelope *envelope, struct extras *extras, uint16_t tag,
                       struct tagged_reader *field)
{
    struct message *message = &envelope->message;

    if (tag == TAG_EXCHANGE) {
        message->id = (uint32_t)tagged_get(field, sizeof message->id);
        for (size_t i = 0; i < ENVELOPE_NONCE_SIZE; i++)
            envelope->nonce.bytes[i] = (uint8_t)tagged_get(field, 1);

        const uint64_t flags = tagged_get(field, 1);
        extras->forwarded = flags & FLAG_FORWARDED;
        extras->hearsay = flags & FLAG_HEARSAY;
    } else if (tag == TAG_ENTRY || tag == TAG_LONG_ENTRY) {
        sender_read_entry(&message->host, field);
    } else if (tag == TAG_ASKER) {
        message->from = tagged_get_addr(field);
        while (field->size > 0 && message->net_count < WIRE_MAX_NETS)
            message->nets[message->net_count++] = (uint32_t)tagged_get(field, sizeof(uint32_t));
    } else {
        sender_read(&extras->sender, tag, field);
    }
}

bool exchange_read(struct envelope *envelope, struct extras *extras, uint16_t kind,
                   struct tagged_reader *reader)
{
    struct message *message = &envelope->message;
    struct tagged_reader field = {0};

    *envelope = (struct envelope){0};
    *extras = (struct extras){0};
    for (uint16_t tag; !field.failed && tagged_next_field(reader, &tag, &field);)
        read_field(envelope, extras, tag, &field);
    if (reader->failed || field.failed || message->id == 0)
        return false;

    const bool has_addr = !addr_is_none(message->host.addr);
    if (kind == TAGGED_ANSWER) {
        message->type = WIRE_ANSWER;
        return has_addr && message->host.name_count > 0 && extras->sender.id != 0;
    }
    message->type = has_addr ? WIRE_GETADDR : WIRE_GETNAME;
    return message->host.name_count == (has_addr ? 0 : 1);
}
