#include "proto/lan/sender.h"

enum {
    FLAG_HAS_IPV4 = 1,
    FLAG_HAS_MORE_NAMES = 2,
    FLAG_YIELDS = 1,
};

void sender_write_domain(struct tagged_writer *writer, uint64_t domain)
{
    if (domain == 0)
        return;
    tagged_begin_field(writer, TAG_DOMAIN);
    tagged_put(writer, domain, sizeof domain);
}

void sender_write(struct tagged_writer *writer, const struct sender *sender)
{
    tagged_begin_field(writer, TAG_SENDER);
    tagged_put(writer, sender->id, sizeof sender->id);
    tagged_put_addr(writer, sender->source);
    tagged_put(writer,
               (sender->has_ipv4 ? FLAG_HAS_IPV4 : 0U) |
                   (sender->has_more_names ? FLAG_HAS_MORE_NAMES : 0U),
               1);
    sender_write_domain(writer, sender->domain);
    for (size_t i = 0; i < sender->tenure_count; i++) {
        tagged_begin_field(writer,
                           wire_fits_name(sender->tenures[i].name) ? TAG_TENURE : TAG_LONG_TENURE);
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

        const uint64_t flags = tagged_get(field, 1);
        sender->has_ipv4 = flags & FLAG_HAS_IPV4;
        sender->has_more_names = flags & FLAG_HAS_MORE_NAMES;
    } else if (tag == TAG_DOMAIN) {
        sender->domain = tagged_get(field, sizeof sender->domain);
    } else if ((tag == TAG_TENURE || tag == TAG_LONG_TENURE) &&
               sender->tenure_count < HOST_MAX_NAMES) {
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

static void write_entry(struct tagged_writer *writer, enum tag tag, const struct host *host)
{
    tagged_begin_field(writer, tag);
    tagged_put_addr(writer, host->addr);
    for (uint32_t i = 0; i < host->name_count; i++)
        tagged_put_name(writer, host->names[i]);
}

void sender_write_entry(struct tagged_writer *writer, const struct host *host)
{
    struct host part = wire_part(host);

    /*
     * Release 0.2 drops a card without a name, and would then not ask its sender for the hosts
     * beyond it. It takes a card with a reserved name, and learns nothing from that entry.
     */
    if (part.name_count == 0 && host->name_count > 0)
        host_add_name(&part, text_span("localhost"));
    write_entry(writer, TAG_ENTRY, &part);
    if (!wire_fits(host))
        write_entry(writer, TAG_LONG_ENTRY, host);
}

void sender_read_entry(struct host *host, struct tagged_reader *field)
{
    *host = (struct host){.addr = tagged_get_addr(field)};
    while (field->size > 0 && host->name_count < HOST_MAX_NAMES)
        tagged_get_name(field, host->names[host->name_count++]);
}
