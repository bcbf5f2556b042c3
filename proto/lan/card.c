#include "proto/lan/card.h"

#include <string.h>

#include "proto/base/bytes.h"

enum {
    FLAG_CALLING = 1,
    FLAG_LEAVING = 2,
    FLAG_PARTIAL = 4,
};

static size_t entry_size(const struct host *host)
{
    size_t size = TAGGED_HEADER_SIZE + ADDR_SIZE;

    for (uint32_t i = 0; i < host->name_count; i++)
        size += 1 + strlen(host->names[i]);
    return size;
}

bool card_add_entry(struct card *card, const struct host *host)
{
    size_t size = entry_size(host);

    for (size_t i = 0; i < card->entry_count; i++)
        size += entry_size(&card->entries[i]);
    if (card->entry_count == CARD_MAX_ENTRIES || size > CARD_ENTRIES_ROOM)
        return false;
    card->entries[card->entry_count++] = *host;
    return true;
}

static void write_state(struct tagged_writer *writer, const struct card *card)
{
    tagged_begin_field(writer, TAG_STATE);
    tagged_put(writer, card->clock_ms, TAGGED_TIME_SIZE);
    tagged_put(writer, card->serial, TAGGED_TIME_SIZE);
    tagged_put(writer,
               (card->calling ? FLAG_CALLING : 0U) | (card->leaving ? FLAG_LEAVING : 0U) |
                   (card->partial ? FLAG_PARTIAL : 0U),
               1);
    tagged_put(writer, card->digest, sizeof card->digest);
    tagged_put(writer, card->card_count, sizeof card->card_count);
    tagged_put(writer, card->watched_ms, sizeof card->watched_ms);
}

static void read_state(struct card *card, struct tagged_reader *field)
{
    card->clock_ms = tagged_get(field, TAGGED_TIME_SIZE);
    card->serial = tagged_get(field, TAGGED_TIME_SIZE);

    const uint64_t flags = tagged_get(field, 1);
    card->calling = flags & FLAG_CALLING;
    card->leaving = flags & FLAG_LEAVING;
    card->partial = flags & FLAG_PARTIAL;
    card->digest = tagged_get(field, sizeof card->digest);
    card->card_count = (uint32_t)tagged_get(field, sizeof card->card_count);
    card->watched_ms = (uint32_t)tagged_get(field, sizeof card->watched_ms);
}

static void write_list_name(struct tagged_writer *writer, enum tag tag, struct list_name name)
{
    if (name.count == 0)
        return;
    tagged_begin_field(writer, tag);
    tagged_put(writer, name.checksum, sizeof name.checksum);
    tagged_put(writer, name.count, sizeof name.count);
}

static void read_list_name(struct list_name *name, struct tagged_reader *field)
{
    name->checksum = tagged_get(field, sizeof name->checksum);
    name->count = (uint32_t)tagged_get(field, sizeof name->count);
}

/* Takes up to one part in `share` of the room that is left. Returns how many fit. */
static size_t write_numbers(struct tagged_writer *writer, enum tag tag,
                            const struct numbers *numbers, size_t share)
{
    const size_t room = writer->size < TAGGED_ROOM ? TAGGED_ROOM - writer->size : 0;
    const size_t most = room / share / sizeof(uint64_t);
    const size_t count = numbers->count < most ? numbers->count : most;

    if (count > 0)
        tagged_begin_field(writer, tag);
    for (size_t i = 0; i < count; i++)
        tagged_put(writer, numbers->items[i], sizeof(uint64_t));
    return count;
}

static void read_numbers(struct numbers *numbers, struct tagged_reader *field)
{
    while (field->size > 0 && numbers->count < CARD_MAX_NUMBERS)
        numbers->items[numbers->count++] = tagged_get(field, sizeof(uint64_t));
}

size_t card_write(struct tagged_writer *writer, const struct card *card)
{
    tagged_begin(writer, TAGGED_CARD);
    sender_write(writer, &card->sender);
    write_state(writer, card);
    for (size_t i = 0; i < card->entry_count; i++)
        sender_write_entry(writer, &card->entries[i]);
    if (!addr_is_none(card->stranger)) {
        tagged_begin_field(writer, TAG_STRANGER);
        tagged_put_addr(writer, card->stranger);
    }
    write_list_name(writer, TAG_LINES, card->lines);
    write_list_name(writer, TAG_BEYOND, card->beyond);
    if (card->challenge != 0) {
        tagged_begin_field(writer, TAG_CHALLENGE);
        tagged_put(writer, card->challenge, sizeof card->challenge);
    }
    write_numbers(writer, TAG_WANTS, &card->wants, card->echoes.count > 0 ? 2 : 1);
    return write_numbers(writer, TAG_ECHOES, &card->echoes, 1);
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

static void read_field(struct card *card, uint16_t tag, struct tagged_reader *field)
{
    switch (tag) {
    case TAG_STATE:
        read_state(card, field);
        break;
    case TAG_ENTRY:
        read_entry(card, field);
        break;
    case TAG_STRANGER:
        card->stranger = tagged_get_addr(field);
        break;
    case TAG_LINES:
        read_list_name(&card->lines, field);
        break;
    case TAG_BEYOND:
        read_list_name(&card->beyond, field);
        break;
    case TAG_CHALLENGE:
        card->challenge = tagged_get(field, sizeof card->challenge);
        break;
    case TAG_WANTS:
        read_numbers(&card->wants, field);
        break;
    case TAG_ECHOES:
        read_numbers(&card->echoes, field);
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
    return !reader->failed && !field.failed && card->sender.id != 0 && card->serial != 0 &&
           card->entry_count > 0;
}

const char *card_title(const struct card *card)
{
    if (card->leaving)
        return "CARD, leaving";
    return card->calling ? "CARD, calling" : "CARD";
}

void card_write_page(struct tagged_writer *writer, const struct page *page)
{
    tagged_begin(writer, TAGGED_PAGE);
    tagged_begin_field(writer, TAG_PAGE);
    tagged_put(writer, page->checksum, sizeof page->checksum);
    tagged_put(writer, page->number, sizeof page->number);
    for (size_t i = 0; i < page->count; i++)
        tagged_put(writer, page->words[i], sizeof *page->words);
}

bool card_read_page(struct page *page, struct tagged_reader *reader)
{
    struct tagged_reader field;

    for (uint16_t tag; tagged_next_field(reader, &tag, &field);) {
        if (tag != TAG_PAGE)
            continue;
        page->checksum = tagged_get(&field, sizeof page->checksum);
        page->number = (uint32_t)tagged_get(&field, sizeof page->number);
        for (page->count = 0; field.size > 0 && page->count < PAGE_MAX_WORDS; page->count++)
            page->words[page->count] = (uint32_t)tagged_get(&field, sizeof *page->words);
        return !field.failed && field.size == 0 && page->count > 0;
    }
    return false;
}

uint64_t card_share(uint64_t id, uint64_t serial)
{
    return bytes_mix(bytes_mix(id) + serial);
}

uint64_t card_checksum(const uint32_t *words, size_t count)
{
    uint64_t sum = count;

    for (size_t i = 0; i < count; i++)
        sum = bytes_mix(sum + words[i]);
    return sum;
}

uint32_t card_pair_digest(const struct host *host)
{
    const struct term name = term_of_name(host->names[0]);
    const struct term addr = term_of_addr(host->addr);

    return (uint32_t)bytes_mix((uint64_t)term_digest(&name) << 32 | term_digest(&addr));
}

size_t card_entry_digests(uint32_t digests[CARD_DIGESTS_PER_ENTRY], const struct host *host)
{
    struct term terms[TERM_MAX_PER_HOST];
    const size_t count = term_list(terms, host);

    for (size_t i = 0; i < count; i++)
        digests[i] = term_digest(&terms[i]);
    digests[count] = card_pair_digest(host);
    return count + 1;
}
