#include "proto/local/table.h"

#include <string.h>

_Static_assert(ATOMIC_INT_LOCK_FREE == 2, "an atomic that hides a lock cannot be shared");

uint32_t table_time(uint64_t boottime_ms)
{
    return boottime_ms / 100 < UINT32_MAX ? (uint32_t)(boottime_ms / 100) : UINT32_MAX;
}

uint32_t table_load(const table_word *word)
{
    return atomic_load_explicit(word, memory_order_acquire);
}

void table_store(table_word *word, uint32_t value)
{
    atomic_store_explicit(word, value, memory_order_release);
}

void table_copy_out(void *out, const table_word *from, size_t words)
{
    for (size_t i = 0; i < words; i++) {
        const uint32_t value = table_load(&from[i]);
        memcpy((char *)out + i * sizeof value, &value, sizeof value);
    }
}

void table_copy_in(table_word *to, const void *in, size_t words)
{
    for (size_t i = 0; i < words; i++) {
        uint32_t value;
        memcpy(&value, (const char *)in + i * sizeof value, sizeof value);
        table_store(&to[i], value);
    }
}

static bool holds_term(const table_word *record, const struct term *term)
{
    for (size_t i = 0; i < TERM_WORDS; i++)
        if (table_load(&record[TABLE_AT_TERM + i]) != term->words[i])
            return false;
    return true;
}

bool table_search(const struct table *table, size_t heap_words, const struct term *term,
                  struct table_place *place)
{
    struct hash_seed seed;

    /* It never changes once the table has its magic, so it need not be read word by word. */
    memcpy(&seed, (const char *)table + offsetof(struct table, seed), sizeof seed);
    *place = (struct table_place){.bucket = term_hash(term, &seed) % TABLE_BUCKETS};
    place->offset = table_load(&table->buckets[place->bucket]);

    for (; place->offset != 0; place->depth++) {
        if (place->depth == TABLE_MAX_CHAIN ||
            (uint64_t)place->offset + TABLE_MIN_WORDS > heap_words)
            return false;
        if (holds_term(&table->heap[place->offset], term))
            break;
        place->previous = place->offset;
        place->offset = table_load(&table->heap[place->offset + TABLE_AT_NEXT]);
    }
    return true;
}

static size_t put_name(char *out, const char *name)
{
    const size_t size = strlen(name) + 1;

    memcpy(out, name, size);
    return size;
}

uint32_t table_pack(struct table_record *record, const struct answer *answer)
{
    size_t used = answer->addr_count * sizeof(struct addr);

    record->addr_count = (uint8_t)answer->addr_count;
    record->name_count = (uint8_t)answer->host.name_count;
    record->has_full_name = answer->full_name[0] != '\0';
    memcpy(record->data, answer->addrs, used);
    for (uint32_t i = 0; i < answer->host.name_count; i++)
        used += put_name(record->data + used, answer->host.names[i]);
    if (record->has_full_name)
        used += put_name(record->data + used, answer->full_name);
    return TABLE_MIN_WORDS + (uint32_t)((used + sizeof(uint32_t) - 1) / sizeof(uint32_t));
}

bool table_unpack(const struct table_record *record, struct answer *answer)
{
    const size_t size = ((size_t)record->words - TABLE_MIN_WORDS) * sizeof(uint32_t);
    const size_t addrs_size = record->addr_count * sizeof(struct addr);

    if (record->addr_count == 0 || record->addr_count > ANSWER_MAX_ADDRS ||
        record->name_count == 0 || size > sizeof record->data || addrs_size > size)
        return false;

    answer->addr_count = record->addr_count;
    for (size_t i = 0; i < record->addr_count; i++)
        memcpy(&answer->addrs[i], record->data + i * sizeof(struct addr), sizeof(struct addr));
    answer->host.addr = answer->addrs[0];
    answer->host.name_count = 0;

    struct span names = {record->data + addrs_size, size - addrs_size};
    for (uint8_t i = 0; i < record->name_count; i++)
        if (!host_add_name(&answer->host, text_cut(&names, '\0')))
            return false;
    answer->full_name[0] = '\0';
    return !record->has_full_name || name_parse_full(answer->full_name, text_cut(&names, '\0'));
}
