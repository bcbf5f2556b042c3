#include "proto/lan/card.h"

#include <string.h>

#include "proto/base/bytes.h"

enum {
    FLAG_SOLICITS = 1,
    FLAG_LEAVING = 2,
    FLAG_PARTIAL = 4,

    FLAG_INDIRECT = 1,
    FLAG_WANTS_ECHO = 2,
};

static size_t entry_size(const struct host *host)
{
    struct tagged_writer writer;

    tagged_begin(&writer, TAGGED_CARD);
    sender_write_entry(&writer, host);
    return writer.size - TAGGED_HEADER_SIZE;
}

bool card_add_entry(struct card *card, const struct host *host)
{
    struct host entry = {.addr = host->addr};

    for (uint32_t i = 0; i < host->name_count; i++)
        if (i == 0 || wire_fits_name(host->names[i]))
            memcpy(entry.names[entry.name_count++], host->names[i], NAME_SIZE);

    size_t size = entry_size(&entry);
    for (size_t i = 0; i < card->entry_count; i++)
        size += entry_size(&card->entries[i]);
    if (card->entry_count == CARD_MAX_ENTRIES || size > CARD_ENTRIES_ROOM)
        return false;
    card->entries[card->entry_count++] = entry;
    return true;
}

static void write_state(struct tagged_writer *writer, const struct card *card)
{
    tagged_begin_field(writer, TAG_STATE);
    tagged_put(writer, card->clock_ms, TAGGED_TIME_SIZE);
    tagged_put(writer, card->serial, TAGGED_TIME_SIZE);
    tagged_put(writer,
               (card->solicits ? FLAG_SOLICITS : 0U) | (card->leaving ? FLAG_LEAVING : 0U) |
                   (card->partial ? FLAG_PARTIAL : 0U),
               1);
    tagged_put(writer, card->view, sizeof card->view);
    tagged_put(writer, card->card_count, sizeof card->card_count);
    tagged_put(writer, card->watched_ms, sizeof card->watched_ms);
}

static void read_state(struct card *card, struct tagged_reader *field)
{
    card->clock_ms = tagged_get(field, TAGGED_TIME_SIZE);
    card->serial = tagged_get(field, TAGGED_TIME_SIZE);

    const uint64_t flags = tagged_get(field, 1);
    card->solicits = flags & FLAG_SOLICITS;
    card->leaving = flags & FLAG_LEAVING;
    card->partial = flags & FLAG_PARTIAL;
    card->view = tagged_get(field, sizeof card->view);
    card->card_count = (uint32_t)tagged_get(field, sizeof card->card_count);
    card->watched_ms = (uint32_t)tagged_get(field, sizeof card->watched_ms);
}

static void write_membership(struct tagged_writer *writer, const struct card *card)
{
    const struct membership *membership = &card->membership;

    tagged_begin_field(writer, TAG_MEMBERSHIP);
    tagged_put(writer, membership->segment, sizeof membership->segment);
    tagged_put(writer, membership->ticket, sizeof membership->ticket);
    tagged_put(writer, membership->hub_id, sizeof membership->hub_id);
    tagged_put(writer, membership->hub_ticket, sizeof membership->hub_ticket);
    tagged_put(writer, card->site_hash, sizeof card->site_hash);
    tagged_put(
        writer,
        (membership->indirect ? FLAG_INDIRECT : 0U) | (card->wants_echo ? FLAG_WANTS_ECHO : 0U), 1);
}

static void read_membership(struct card *card, struct tagged_reader *field)
{
    struct membership *membership = &card->membership;

    membership->segment = tagged_get(field, sizeof membership->segment);
    membership->ticket = (uint32_t)tagged_get(field, sizeof membership->ticket);
    membership->hub_id = tagged_get(field, sizeof membership->hub_id);
    membership->hub_ticket = (uint32_t)tagged_get(field, sizeof membership->hub_ticket);
    card->site_hash = tagged_get(field, sizeof card->site_hash);

    const uint64_t flags = tagged_get(field, 1);
    membership->indirect = flags & FLAG_INDIRECT;
    card->wants_echo = flags & FLAG_WANTS_ECHO;
}

/* A checksum and a length, of which the largest tells release 0.2 that it must ask instead. */
static void write_too_long_a_list(struct tagged_writer *writer, enum tag tag)
{
    tagged_begin_field(writer, tag);
    tagged_put(writer, 0, sizeof(uint64_t));
    tagged_put(writer, UINT32_MAX, sizeof(uint32_t));
}

static size_t write_echoes(struct tagged_writer *writer, const struct card *card)
{
    size_t count = 0;

    while (count < card->echo_count && tagged_room(writer) >= sizeof *card->echoes)
        tagged_put(writer, card->echoes[count++], sizeof *card->echoes);
    return count;
}

/*
 * Release 0.2 ignores a card without an entry, so it is shown a made-up host. It answers that one's
 * challenge, but never believes in it, since the echoes are in a field that it skips.
 */
static size_t write_nameless(struct tagged_writer *writer, const struct card *card)
{
    struct host entry = {.addr = card->sender.source};

    host_add_name(&entry, text_span(CARD_NO_NAME));
    sender_write(writer, &(struct sender){.id = card->challenge, .source = card->sender.source});
    write_state(writer,
                &(struct card){.serial = 1, .solicits = card->solicits, .leaving = card->leaving});
    sender_write_entry(writer, &entry);
    tagged_begin_field(writer, TAG_CHALLENGE);
    tagged_put(writer, card->challenge, sizeof card->challenge);
    tagged_begin_field(writer, TAG_NAMELESS);
    tagged_put(writer, card->sender.id, sizeof card->sender.id);
    return write_echoes(writer, card);
}

size_t card_write(struct tagged_writer *writer, const struct card *card)
{
    tagged_begin(writer, TAGGED_CARD);
    if (card->nameless)
        return write_nameless(writer, card);
    sender_write(writer, &card->sender);
    write_state(writer, card);
    for (size_t i = 0; i < card->entry_count; i++)
        sender_write_entry(writer, &card->entries[i]);
    if (!addr_is_none(card->v3_host)) {
        tagged_begin_field(writer, TAG_V3_HOST);
        tagged_put_addr(writer, card->v3_host);
    }
    if (card->has_lines)
        write_too_long_a_list(writer, TAG_LINES);
    if (card->forwards)
        write_too_long_a_list(writer, TAG_BEYOND);
    if (card->membership.segment != 0)
        write_membership(writer, card);
    if (card->challenge != 0) {
        tagged_begin_field(writer, TAG_CHALLENGE);
        tagged_put(writer, card->challenge, sizeof card->challenge);
    }
    if (card->echo_count > 0)
        tagged_begin_field(writer, TAG_ECHOES);
    return write_echoes(writer, card);
}

static void read_entry(struct card *card, struct tagged_reader *field)
{
    if (card->entry_count == CARD_MAX_ENTRIES) {
        field->failed = true;
        return;
    }
    sender_read_entry(&card->entries[card->entry_count], field);
    field->failed |= card->entries[card->entry_count++].name_count == 0;
}

static void read_echoes(struct card *card, struct tagged_reader *field)
{
    while (field->size > 0 && card->echo_count < CARD_MAX_ECHOES)
        card->echoes[card->echo_count++] = tagged_get(field, sizeof *card->echoes);
}

static void read_field(struct card *card, uint16_t tag, struct tagged_reader *field)
{
    switch (tag) {
    case TAG_STATE:
        read_state(card, field);
        break;
    case TAG_ENTRY:
        read_entry(card, field);
        break;
    case TAG_LONG_ENTRY:
        card->entry_count -= card->entry_count > 0;
        read_entry(card, field);
        break;
    case TAG_V3_HOST:
        card->v3_host = tagged_get_addr(field);
        break;
    case TAG_LINES:
        card->has_lines = true;
        break;
    case TAG_BEYOND:
        card->forwards = true;
        break;
    case TAG_MEMBERSHIP:
        read_membership(card, field);
        break;
    case TAG_CHALLENGE:
        card->challenge = tagged_get(field, sizeof card->challenge);
        break;
    case TAG_ECHOES:
        read_echoes(card, field);
        break;
    case TAG_NAMELESS:
        card->nameless = true;
        card->sender.id = tagged_get(field, sizeof card->sender.id);
        read_echoes(card, field);
        break;
    default:
        sender_read(&card->sender, tag, field);
    }
}

bool card_read(struct card *card, struct tagged_reader *reader)
{
    struct tagged_reader field = {0};

    *card = (struct card){0};
    for (uint16_t tag; !field.failed && tagged_next_field(reader, &tag, &field);)
        read_field(card, tag, &field);
    if (card->nameless)
        card->entry_count = 0;
    return !reader->failed && !field.failed && card->sender.id != 0 && card->serial != 0 &&
           (card->entry_count > 0 || card->nameless);
}

const char *card_title(const struct card *card)
{
    if (card->leaving)
        return "CARD, leaving";
    if (card->nameless)
        return "CARD, nameless";
    return card->solicits ? "CARD, soliciting" : "CARD";
}

uint64_t card_share(uint64_t id, uint64_t serial)
{
    return bytes_mix(bytes_mix(id) + serial);
}
