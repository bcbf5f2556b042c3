#include "nameserver/mdns/message.h"

#include <resolv.h>
#include <stdio.h>
#include <string.h>

#include "nameserver/dns/subject.h"
#include "proto/base/bytes.h"

enum {
    TOP_BIT = 0x8000,
    COUNTS_AT = 2 * NS_INT16SZ,
};

/* libresolv escapes a dot within a label, and name_parse refuses the escape. */
static void read_label(char label[NAME_SIZE], const char *name)
{
    const char *dot = strchr(name, '.');

    if (dot && name_equal(dot, ".local"))
        name_parse(label, (struct span){name, (size_t)(dot - name)});
}

static bool read_data(const ns_msg *parsed, struct mdns_item *item)
{
    const ns_rr *record = &item->record;
    char target[NS_MAXDNAME];

    if (record->type == ns_t_a || record->type == ns_t_aaaa) {
        const enum family family = record->type == ns_t_a ? FAMILY_IPV4 : FAMILY_IPV6;

        if (record->rdlength != (family == FAMILY_IPV4 ? NS_INADDRSZ : NS_IN6ADDRSZ))
            return false;
        item->addr = addr_from_bytes(family, record->rdata);
        return addr_family(item->addr) == family;
    }
    if (record->type == ns_t_ptr && item->is_reverse) {
        if (dn_expand(ns_msg_base(*parsed), ns_msg_end(*parsed), record->rdata, target,
                      sizeof target) != record->rdlength)
            return false;
        read_label(item->label, target);
    }
    return true;
}

static bool is_of_our_class(const ns_rr *record, ns_sect section)
{
    const unsigned class = record->rr_class & ~(unsigned)TOP_BIT;

    return class == ns_c_in || (class == ns_c_any && section == ns_s_qd);
}

static bool read_item(ns_msg *parsed, ns_sect section, int position, struct mdns_item *item)
{
    const ns_rr *record = &item->record;

    if (ns_parserr(parsed, section, position, &item->record) < 0)
        return false;
    item->top_bit = (record->rr_class & TOP_BIT) != 0;
    item->is_reverse = name_is_within(record->name, "arpa");
    item->addr = ADDR_NONE;
    item->label[0] = '\0';
    read_label(item->label, record->name);
    return section == ns_s_qd || !is_of_our_class(record, section) || read_data(parsed, item);
}

bool mdns_message_open(struct mdns_message *message, const uint8_t *bytes, size_t size)
{
    struct mdns_item item;

    if (size > MDNS_MAX_SIZE || ns_initparse(bytes, (int)size, &message->parsed) < 0)
        return false;
    for (ns_sect section = ns_s_qd; section <= ns_s_ar; section++)
        for (int i = 0; i < ns_msg_count(message->parsed, section); i++)
            if (!read_item(&message->parsed, section, i, &item))
                return false;

    const uint16_t flags = bytes_get16(bytes + NS_INT16SZ);
    message->is_response = (flags & DNS_RESPONSE) != 0;
    return (flags & (DNS_OPCODE | DNS_RCODE)) == 0;
}

bool mdns_message_next(struct mdns_message *message, ns_sect section, int *position,
                       struct mdns_item *item)
{
    while (*position < ns_msg_count(message->parsed, section))
        if (read_item(&message->parsed, section, (*position)++, item) &&
            is_of_our_class(&item->record, section))
            return true;
    return false;
}

/* One question or record, on its way into a section. */
struct draft {
    size_t size;
    uint8_t bytes[2 * NS_MAXCDNAME + NS_RRFIXEDSZ];
};

static void put(struct draft *draft, const void *bytes, size_t size)
{
    memcpy(draft->bytes + draft->size, bytes, size);
    draft->size += size;
}

static struct draft draft_name(const char *name)
{
    struct draft draft;
    const int size = dn_comp(name, draft.bytes, NS_MAXCDNAME, NULL, NULL);

    draft.size = size > 0 ? (size_t)size : 0;
    return draft;
}

static struct draft draft_local(const char *label)
{
    char name[NAME_SIZE + sizeof ".local"];

    snprintf(name, sizeof name, "%s.local", label);
    return draft_name(name);
}

static struct draft draft_reverse(struct addr addr)
{
    char name[NS_MAXDNAME];

    subject_write_reverse(addr, name);
    return draft_name(name);
}

void mdns_writer_begin(struct mdns_writer *writer, uint16_t id, bool is_response)
{
    *writer = (struct mdns_writer){.ends = {NS_HFIXEDSZ, NS_HFIXEDSZ, NS_HFIXEDSZ, NS_HFIXEDSZ}};
    bytes_put16(writer->bytes, id);
    bytes_put16(writer->bytes + NS_INT16SZ, is_response ? DNS_RESPONSE | DNS_AUTHORITATIVE : 0);
}

size_t mdns_writer_size(const struct mdns_writer *writer)
{
    return writer->ends[ns_s_ar];
}

static void insert(struct mdns_writer *writer, ns_sect section, const struct draft *draft)
{
    uint8_t *count = writer->bytes + COUNTS_AT + (size_t)section * NS_INT16SZ;
    uint8_t *at = writer->bytes + writer->ends[section];

    if (mdns_writer_size(writer) + draft->size > sizeof writer->bytes) {
        writer->is_full = true;
        return;
    }
    memmove(at + draft->size, at, mdns_writer_size(writer) - writer->ends[section]);
    memcpy(at, draft->bytes, draft->size);
    bytes_put16(count, (uint16_t)(bytes_get16(count) + 1));
    for (size_t i = section; i < ns_s_max; i++)
        writer->ends[i] += draft->size;
}

static void add_question(struct mdns_writer *writer, struct draft draft, uint16_t type)
{
    uint8_t fields[NS_QFIXEDSZ];

    bytes_put16(fields, type);
    bytes_put16(fields + NS_INT16SZ, ns_c_in);
    put(&draft, fields, sizeof fields);
    insert(writer, ns_s_qd, &draft);
}

static void add_record(struct mdns_writer *writer, struct mdns_style style, struct draft draft,
                       ns_type type, const struct draft *data)
{
    uint8_t fields[NS_RRFIXEDSZ];

    bytes_put16(fields, (uint16_t)type);
    bytes_put16(fields + NS_INT16SZ, ns_c_in | (style.flushes ? TOP_BIT : 0));
    bytes_put32(fields + NS_QFIXEDSZ, style.ttl_s);
    bytes_put16(fields + NS_QFIXEDSZ + NS_INT32SZ, (uint16_t)data->size);
    put(&draft, fields, sizeof fields);
    put(&draft, data->bytes, data->size);
    insert(writer, style.section, &draft);
}

void mdns_write_question(struct mdns_writer *writer, const char *label, ns_type type)
{
    add_question(writer, draft_local(label), (uint16_t)type);
}

void mdns_write_reverse_question(struct mdns_writer *writer, struct addr addr)
{
    add_question(writer, draft_reverse(addr), ns_t_ptr);
}

void mdns_repeat_question(struct mdns_writer *writer, const struct mdns_item *question)
{
    add_question(writer, draft_name(question->record.name), question->record.type);
}

void mdns_write_address(struct mdns_writer *writer, struct mdns_style style, const char *label,
                        struct addr addr)
{
    struct draft data;

    data.size = addr_to_bytes(addr, data.bytes);
    add_record(writer, style, draft_local(label),
               addr_family(addr) == FAMILY_IPV4 ? ns_t_a : ns_t_aaaa, &data);
}

void mdns_write_pointer(struct mdns_writer *writer, struct mdns_style style, const char *label,
                        struct addr addr)
{
    const struct draft data = draft_local(label);

    add_record(writer, style, draft_reverse(addr), ns_t_ptr, &data);
}

/* Section 6.1: the name itself, then block 0 of the bitmap, without zeros at its end. */
void mdns_write_types(struct mdns_writer *writer, struct mdns_style style, const char *label,
                      enum family families)
{
    uint8_t bitmap[ns_t_aaaa / 8 + 1] = {0};
    const uint8_t block[] = {0, families & FAMILY_IPV6 ? sizeof bitmap : 1};
    struct draft data = draft_local(label);

    if (families & FAMILY_IPV4)
        bitmap[ns_t_a / 8] |= 0x80 >> ns_t_a % 8;
    if (families & FAMILY_IPV6)
        bitmap[ns_t_aaaa / 8] |= 0x80 >> ns_t_aaaa % 8;
    put(&data, block, sizeof block);
    put(&data, bitmap, block[1]);
    add_record(writer, style, draft_local(label), ns_t_nsec, &data);
}
