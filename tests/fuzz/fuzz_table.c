/* A shared table, written properly and then damaged, into its reader and back into its writer. */
#include "tests/fuzz/input.h"

#include "libnsclient/table_reader.h"
#include "nameserver/core/table_writer.h"

enum {
    HEAP_WORDS = 512,
    NOW_MS = 60000,
};

static struct term put_something(struct table_writer *writer, struct input *input)
{
    struct verdict verdict = {.known = input_below(input, 8) != 0, .until_ms = CORE_NEVER};
    const struct host host = input_host(input);
    const struct term term =
        input_below(input, 2) ? term_of_addr(host.addr) : term_of_name(host.names[0]);

    verdict.outcome = input_below(input, 3);
    for (uint32_t count = 1 + input_below(input, ANSWER_MAX_ADDRS); count > 0; count--)
        host_add_to_answer(&host, &verdict.answer);
    table_writer_put(writer, &term, &verdict);
    return term;
}

static void damage(struct table *table, struct input *input)
{
    const size_t header_words = offsetof(struct table, nets) / sizeof(table_word);
    const uint32_t region = input_below(input, 8);
    uint32_t value = input_below(input, 2 * HEAP_WORDS);

    if (input_below(input, 2))
        input_take(input, &value, sizeof value);
    if (region == 0)
        table_store(&table->magic + input_below(input, (uint32_t)header_words), value);
    else if (region == 1)
        table_store(&table->buckets[0], value);
    else
        table_store(&table->heap[input_below(input, HEAP_WORDS)], value);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* It sends every term to bucket 0, so that there are chains to damage. */
    const struct hash_seed worst_seed = {{0}};
    const size_t table_size = sizeof(struct table) + HEAP_WORDS * sizeof(table_word);
    struct input input = {data, size};
    struct table *table = calloc(1, table_size);
    struct table_writer writer;
    struct term terms[4] = {0};

    MUST(table != NULL);
    table_writer_init(&writer, table, table_size, &worst_seed);
    table_writer_set_suffixes(&writer, &(struct suffixes){{"lan.internal"}}, 0);
    table_writer_renew(&writer, NOW_MS);
    while (input.left > 0) {
        struct term *term = &terms[input_below(&input, sizeof terms / sizeof *terms)];
        struct answer answer;

        if (input_below(&input, 2))
            *term = put_something(&writer, &input);
        else
            damage(table, &input);
        if (table_reader_find(table, table_size, term, NOW_MS, &answer) == READING_FOUND) {
            must_be_valid(&answer.host);
            MUST(answer.addr_count >= 1 && answer.addr_count <= ANSWER_MAX_ADDRS);
        }
        if (table_reader_find_dotted(table, table_size, "gw.lan.internal", term, NOW_MS, &answer) ==
            READING_FOUND)
            must_be_valid(&answer.host);
    }
    free(table);
    return 0;
}
