#include "proto/lan/sender.h"

enum {
    FLAG_HAS_IPV4 = 1,
    FLAG_YIELDS = 1,
};

void sender_write(struct tagged_writer *writer, const struct sender *sender)
{
    tagged_begin_field(writer, TAG_SENDER);
    tagged_put(writer, sender->id, sizeof sender->id);
    tagged_put_addr(writer, sender->source);
    tagged_put(writer, sender->has_ipv4 ? FLAG_HAS_IPV4 : 0, 1);
    for (size_t i = 0; i < sender->tenure_count; i++) {
        tagged_begin_field(writer, TAG_TENURE);
        tagged_put(writer, sender->tenures[i].held_ms, TAGGED_TIME_SIZE);
        tagged_put(writer, sender->tenures[i].yields ? FLAG_YIELDS : 0, 1);
        tagged_put_name(writer, sender->tenures[i].name);
    }
}

void sender_read(struct sender *sender, uint16_t tag, struct tagged_reader *field)
{
    if (tag == TAG_SENDER) {
        sender->id = tagged_get(field, sizeof sender->id);
        sender->source = tagged_get_addr(field);
        sender->has_ipv4 = tagged_get(field, 1) & FLAG_HAS_IPV4;
    } else if (tag == TAG_TENURE && sender->tenure_count < HOST_MAX_NAMES) {
        struct tenure *tenure = &sender->tenures[sender->tenure_count];

        tenure->held_ms = tagged_get(field, TAGGED_TIME_SIZE);
        tenure->yields = tagged_get(field, 1) & FLAG_YIELDS;
        tagged_get_name(field, tenure->name);
        sender->tenure_count += !field->failed && !sender_tenure(sender, tenure->name);
    }
}

const struct tenure *sender_tenure(const struct sender *sender, const char *name)
{
    for (size_t i = 0; i < sender->tenure_count; i++)
        if (name_equal(sender->tenures[i].name, name))
            return &sender->tenures[i];
    return NULL;
}

void sender_write_entry(struct tagged_writer *writer, const struct host *host)
{
    tagged_begin_field(writer, TAG_ENTRY);
    tagged_put_addr(writer, host->addr);
    for (uint32_t i = 0; i < host->name_count; i++)
        tagged_put_name(writer, host->names[i]);
}

void sender_read_entry(struct host *host, struct tagged_reader *field)
{
    *host = (struct host){.addr = tagged_get_addr(field)};
    while (field->size > 0 && host->name_count < HOST_MAX_NAMES)
        tagged_get_name(field, host->names[host->name_count++]);
}
