#include "libnsclient/table_reader.h"

#include <linux/futex.h>

#include "proto/base/addr.h"

enum {
    /* An update takes well under a microsecond. A writer that takes longer is not running. */
    MAX_ATTEMPTS = 1000
};

static bool is_legible(const struct table *table, size_t size)
{
    return size >= sizeof *table && table_load(&table->magic) == TABLE_MAGIC &&
           table_load(&table->version) == TABLE_VERSION;
}

static size_t heap_words_of(size_t size)
{
    return (size - sizeof(struct table)) / sizeof(table_word);
}

static bool is_current(const struct table *table, uint32_t now)
{
    const uint32_t lease = table_load(&table->lease);

    /* A lease too far ahead was written by another clock: another boot or time namespace. */
    return lease > now && lease - now <= 2 * table_time(TABLE_LEASE_MS) &&
           (table_load(&table->owner) & FUTEX_OWNER_DIED) == 0;
}

static bool could_be_ours(const struct table *table, struct addr addr)
{
    const uint32_t count = table_load(&table->net_count);

    /* Every device has several IPv6 addresses, and few of them are anybody's to name. */
    if (addr_family(addr) == FAMILY_IPV6)
        return false;
    if (addr_is_private(addr))
        return true;
    for (uint32_t i = 0; i < count && i < WIRE_MAX_NETS; i++) {
        struct network net;

        table_copy_out(&net, table->nets[i], TABLE_NET_WORDS);
        if (network_contains(net, addr))
            return true;
    }
    return false;
}

static enum reading read_absence(const struct table *table, const struct term *term)
{
    if (!table_load(&table->complete))
        return READING_UNSURE;
    if (!term_is_name(term) && !could_be_ours(table, term_addr(term)))
        return READING_NOT_OURS;
    const uint32_t absence = table_load(&table->absence);
    if (absence == TABLE_OPEN)
        return READING_UNKNOWN;
    if (absence == TABLE_CONCLUSIVE)
        return READING_MISS;
    return term_is_name(term) ? READING_UNKNOWN : READING_LIKELY_MISS;
}

/* For a dotted name that is absent. Nobody waits for one whose host we do not know. */
static enum reading read_its_name(const struct table *table, size_t heap_words, const char *name,
                                  uint32_t now)
{
    struct table_place place;
    struct table_record record;
    const struct term term = term_of_name(name);

    if (!table_search(table, heap_words, &term, &place))
        return READING_UNUSABLE;
    if (place.offset == 0 &&
        (!table_load(&table->complete) || now < table_load(&table->young_until)))
        return READING_UNSURE;
    if (place.offset == 0)
        return table_load(&table->absence) == TABLE_OPEN ? READING_LIKELY_MISS : READING_NOT_OURS;

    table_copy_out(&record, &table->heap[place.offset], TABLE_MIN_WORDS);
    if (record.outcome != OUTCOME_NOT_FOUND || record.until == 0)
        return READING_STALE;
    return now < record.until ? READING_NOT_OURS : READING_LIKELY_MISS;
}

/* `name` is NULL unless the term is dotted, and stands for the host of that name. */
static enum reading read_once(const struct table *table, size_t heap_words, const struct term *term,
                              const char *name, uint32_t now, struct answer *answer)
{
    struct table_place place;
    struct table_record record;

    if (!table_search(table, heap_words, term, &place))
        return READING_UNUSABLE;
    if (place.offset == 0)
        return name ? read_its_name(table, heap_words, name, now) : read_absence(table, term);

    const uint32_t words = table_load(&table->heap[place.offset + TABLE_AT_WORDS]);
    if (words < TABLE_MIN_WORDS || words > TABLE_MAX_WORDS || words > heap_words - place.offset)
        return READING_UNUSABLE;
    table_copy_out(&record, &table->heap[place.offset], words);
    record.words = words; /* The copy may hold a later value than the one we checked. */

    if (now >= record.until)
        return record.outcome == OUTCOME_DONE || record.until == 0 ? READING_STALE : READING_ASK;
    if (record.outcome == OUTCOME_NOT_FOUND)
        return table_load(&table->stopped) ? READING_ASK : READING_MISS;
    if (record.outcome == OUTCOME_NOT_OURS)
        return READING_NOT_OURS;
    return record.outcome == OUTCOME_DONE && table_unpack(&record, answer) ? READING_FOUND
                                                                           : READING_UNUSABLE;
}

static enum reading read_whole(const struct table *table, size_t size, const struct term *term,
                               const char *name, uint32_t now, struct answer *answer)
{
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        const uint32_t sequence = table_load(&table->sequence);
        if (sequence % 2 != 0)
            continue;

        const enum reading reading = read_once(table, heap_words_of(size), term, name, now, answer);
        if (table_load(&table->sequence) == sequence)
            return reading;
    }
    return READING_UNSURE;
}

enum reading table_reader_find(const struct table *table, size_t size, const struct term *term,
                               uint64_t now_ms, struct answer *answer)
{
    const uint32_t now = table_time(now_ms);

    if (!is_legible(table, size) || !is_current(table, now))
        return READING_UNUSABLE;
    return read_whole(table, size, term, NULL, now, answer);
}

/* A suffix that is being changed may read as nonsense, under which the daemon has no name. */
static bool split(const struct table *table, const char *text, struct dotted *dotted)
{
    struct suffixes suffixes;

    for (size_t i = 0; i < SUFFIX_COUNT; i++) {
        char *suffix = suffixes.items[i];

        for (size_t word = 0; word < TABLE_SUFFIX_WORDS; word++) {
            table_copy_out(suffix + word * sizeof(uint32_t), &table->suffixes[i][word], 1);
            if (suffix[(word + 1) * sizeof(uint32_t) - 1] == '\0')
                break;
        }
        suffix[SUFFIX_SIZE - 1] = '\0';
    }
    return dotted_split(dotted, text, &suffixes);
}

enum reading table_reader_find_dotted(const struct table *table, size_t size, const char *text,
                                      const struct term *term, uint64_t now_ms,
                                      struct answer *answer)
{
    const uint32_t now = table_time(now_ms);
    struct dotted dotted;

    if (!is_legible(table, size) || !is_current(table, now))
        return READING_UNUSABLE;
    if (!split(table, text, &dotted))
        return READING_NOT_OURS;

    const enum reading reading = read_whole(
        table, size, term, dotted.suffix == SUFFIX_LOCAL ? NULL : dotted.name, now, answer);
    /* No search finds a wildcard. */
    return reading == READING_LIKELY_MISS && dotted.is_below ? READING_NOT_OURS : reading;
}

bool table_reader_is_foreign_dotted(const struct table *table, size_t size, const char *text)
{
    struct table_place place;
    struct dotted dotted;

    if (!is_legible(table, size) || !split(table, text, &dotted))
        return true;

    const struct term name = term_of_name(dotted.name);
    return !table_search(table, heap_words_of(size), &name, &place) || place.offset == 0;
}

bool table_reader_is_foreign(const struct table *table, size_t size, const struct term *term)
{
    struct table_place place;

    return is_legible(table, size) && !term_is_name(term) &&
           !could_be_ours(table, term_addr(term)) &&
           table_search(table, heap_words_of(size), term, &place) && place.offset == 0;
}

bool table_reader_agrees(const struct table *table, size_t size, uint32_t stamp)
{
    return size >= sizeof *table && table_load(&table->hosts) == stamp;
}
