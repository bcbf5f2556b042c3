#include "nameserver/core/table_writer.h"

_Static_assert(TABLE_MAX_WORDS % TABLE_WRITER_GRAIN_WORDS == 0, "rounding up must stay in bounds");

void table_writer_init(struct table_writer *writer, void *memory, size_t size,
                       const struct hash_seed *seed)
{
    *writer = (struct table_writer){.used_words = TABLE_WRITER_GRAIN_WORDS};
    table_writer_resize(writer, memory, size);
    table_copy_in(writer->table->seed, seed, sizeof *seed / sizeof(uint32_t));
    table_store(&writer->table->complete, true);
    table_store(&writer->table->version, TABLE_VERSION);
    table_store(&writer->table->magic, TABLE_MAGIC);
}

void table_writer_resize(struct table_writer *writer, void *memory, size_t size)
{
    writer->table = memory;
    writer->heap_words = (size - sizeof *writer->table) / sizeof(table_word);
}

bool table_writer_has_room(const struct table_writer *writer)
{
    return writer->used_words + TABLE_MAX_WORDS <= writer->heap_words;
}

/* Once before a change and once after it. */
static void step_sequence(struct table_writer *writer)
{
    table_store(&writer->table->sequence, ++writer->sequence);
}

static void set_word(struct table_writer *writer, table_word *word, uint32_t value)
{
    if (table_load(word) == value)
        return;
    step_sequence(writer);
    table_store(word, value);
    step_sequence(writer);
}

/* Root can write to the file as well, so even we check what we read back from it. */
static bool is_a_record(const struct table_writer *writer, uint32_t offset, uint32_t words)
{
    return offset != 0 && words >= TABLE_MIN_WORDS && words <= TABLE_MAX_WORDS &&
           (uint64_t)offset + words <= writer->used_words;
}

/* Takes a freed record that is large enough, or else new room. Returns its offset, or 0. */
static uint32_t allocate(struct table_writer *writer, uint32_t *words)
{
    *words += -*words % TABLE_WRITER_GRAIN_WORDS;

    for (uint32_t size = *words; size <= TABLE_MAX_WORDS; size += TABLE_WRITER_GRAIN_WORDS) {
        uint32_t *list = &writer->free_lists[size / TABLE_WRITER_GRAIN_WORDS];
        const uint32_t offset = *list;

        if (is_a_record(writer, offset, size)) {
            *list = table_load(&writer->table->heap[offset + TABLE_AT_NEXT]);
            *words = size;
            return offset;
        }
    }

    if (writer->used_words + *words > writer->heap_words)
        return 0;
    writer->used_words += *words;
    return (uint32_t)(writer->used_words - *words);
}

static void unlink_record(struct table_writer *writer, const struct table_place *place)
{
    struct table *table = writer->table;
    table_word *record = &table->heap[place->offset];
    const uint32_t words = table_load(&record[TABLE_AT_WORDS]);

    table_store(place->previous != 0 ? &table->heap[place->previous + TABLE_AT_NEXT]
                                     : &table->buckets[place->bucket],
                table_load(&record[TABLE_AT_NEXT]));
    if (is_a_record(writer, place->offset, words)) {
        uint32_t *list = &writer->free_lists[words / TABLE_WRITER_GRAIN_WORDS];

        table_store(&record[TABLE_AT_NEXT], *list);
        *list = place->offset;
    }
}

static bool link_record(struct table_writer *writer, const struct term *term,
                        const struct verdict *verdict, uint32_t bucket)
{
    struct table *table = writer->table;
    struct table_record record = {
        .next = table_load(&table->buckets[bucket]),
        .term = *term,
        .until = table_time(verdict->until_ms),
        .outcome = (uint8_t)verdict->outcome,
    };

    record.words =
        verdict->outcome == OUTCOME_DONE ? table_pack(&record, &verdict->answer) : TABLE_MIN_WORDS;
    const uint32_t offset = allocate(writer, &record.words);
    if (offset == 0)
        return false;
    table_copy_in(&table->heap[offset], &record, record.words);
    table_store(&table->buckets[bucket], offset);
    return true;
}

bool table_writer_put(struct table_writer *writer, const struct term *term,
                      const struct verdict *verdict)
{
    struct table_place place;
    bool stored = table_search(writer->table, writer->used_words, term, &place);

    step_sequence(writer);
    if (stored && place.offset != 0)
        unlink_record(writer, &place);
    if (stored && verdict->known)
        stored = place.depth < TABLE_MAX_CHAIN && link_record(writer, term, verdict, place.bucket);
    if (!stored)
        table_store(&writer->table->complete, false);
    step_sequence(writer);
    return stored;
}

void table_writer_set_networks(struct table_writer *writer, const struct ifaddress *links,
                               size_t count)
{
    struct table *table = writer->table;
    uint32_t served = 0;

    step_sequence(writer);
    for (size_t i = 0; i < count && served < WIRE_MAX_NETS; i++)
        if (links[i].served)
            table_copy_in(table->nets[served++], &links[i].net, TABLE_NET_WORDS);
    table_store(&table->net_count, served);
    step_sequence(writer);
}

void table_writer_set_suffixes(struct table_writer *writer, const struct suffixes *suffixes,
                               uint64_t young_until_ms)
{
    set_word(writer, &writer->table->young_until, table_time(young_until_ms) + 1);
    for (size_t i = 0; i < SUFFIX_COUNT; i++)
        table_copy_in(writer->table->suffixes[i], suffixes->items[i], TABLE_SUFFIX_WORDS);
}

void table_writer_set_absence(struct table_writer *writer, enum table_absence absence)
{
    set_word(writer, &writer->table->absence, absence);
}

void table_writer_set_hosts(struct table_writer *writer, uint32_t stamp)
{
    set_word(writer, &writer->table->hosts, stamp);
}

void table_writer_renew(struct table_writer *writer, uint64_t now_ms)
{
    table_store(&writer->table->lease, table_time(now_ms + TABLE_LEASE_MS));
}

void table_writer_revoke(struct table_writer *writer)
{
    table_store(&writer->table->lease, 0);
}

void table_writer_leave(struct table_writer *writer, uint64_t now_ms)
{
    table_writer_set_absence(writer, TABLE_OPEN);
    set_word(writer, &writer->table->stopped, true);
    table_store(&writer->table->lease, table_time(now_ms + TABLE_LAST_LEASE_MS));
}
