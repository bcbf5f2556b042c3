/* The shared table, between its writer and its reader. */
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "libnsclient/table_reader.h"
#include "nameserver/core/table_writer.h"
#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"
#include "tests/support/must.h"

enum {
    SIZE = sizeof(struct table) + 65536,
    NOW_MS = 100000,
    KEYS = 16,
};

static int new_table(void **state)
{
    struct table_writer *writer = must_resize(NULL, 1, sizeof *writer);

    table_writer_init(writer, memset(must_resize(NULL, SIZE, 1), 0, SIZE), SIZE,
                      &(struct hash_seed)FIXED_SEED);
    table_writer_renew(writer, NOW_MS);
    *state = writer;
    return 0;
}

static int free_table(void **state)
{
    struct table_writer *writer = *state;

    free(writer->table);
    free(writer);
    return 0;
}

#define WITH_TABLE(test) cmocka_unit_test_setup_teardown(test, new_table, free_table)

/* Everything in it follows from the number, and its size varies. */
static struct verdict verdict_of(uint32_t number)
{
    struct verdict verdict = {.known = true, .outcome = OUTCOME_DONE, .until_ms = CORE_NEVER};
    struct host host = {.name_count = 1 + number % HOST_MAX_NAMES};

    for (uint32_t i = 0; i < host.name_count; i++)
        snprintf(host.names[i], NAME_SIZE, "%0*u", (int)(number % NAME_SIZE), number);
    for (uint32_t i = 0; i <= number % ANSWER_MAX_ADDRS; i++) {
        host.addr = addr_from_ipv4(number + i);
        host_add_to_answer(&host, &verdict.answer);
    }
    return verdict;
}

static bool is_whole(const struct answer *answer)
{
    const struct answer expected = verdict_of(addr_to_ipv4(answer->addrs[0])).answer;

    return host_equal(&answer->host, &expected.host) && answer->addr_count == expected.addr_count &&
           memcmp(answer->addrs, expected.addrs, answer->addr_count * sizeof(struct addr)) == 0;
}

static bool put(struct table_writer *writer, uint32_t addr, struct verdict verdict)
{
    const struct term term = term_of_addr(addr_from_ipv4(addr));

    return table_writer_put(writer, &term, &verdict);
}

static enum reading find(const struct table_writer *writer, uint32_t addr, uint64_t now_ms)
{
    const struct term term = term_of_addr(addr_from_ipv4(addr));
    struct answer answer;
    const enum reading reading = table_reader_find(writer->table, SIZE, &term, now_ms, &answer);

    MUST(reading != READING_FOUND || is_whole(&answer));
    return reading;
}

static void each_verdict_reads_back_until_its_time(void **state)
{
    struct table_writer *writer = *state;
    struct verdict verdict = verdict_of(255);

    assert_int_equal(find(writer, 0x0a000001, NOW_MS), READING_UNKNOWN);
    verdict.until_ms = NOW_MS + 1000;
    put(writer, 0x0a000001, verdict);
    assert_int_equal(find(writer, 0x0a000001, NOW_MS + 999), READING_FOUND);
    assert_int_equal(find(writer, 0x0a000001, NOW_MS + 1000), READING_STALE);
    verdict.outcome = OUTCOME_NOT_FOUND;
    put(writer, 0x0a000001, verdict);
    assert_int_equal(find(writer, 0x0a000001, NOW_MS), READING_MISS);
    verdict.outcome = OUTCOME_NOT_OURS;
    put(writer, 0x0a000001, verdict);
    assert_int_equal(find(writer, 0x0a000001, NOW_MS), READING_NOT_OURS);
    put(writer, 0x0a000001, (struct verdict){.known = false});
    assert_int_equal(find(writer, 0x0a000001, NOW_MS), READING_UNKNOWN);
}

static void table_is_believed_for_ten_seconds_after_its_last_renewal(void **state)
{
    struct table_writer *writer = *state;

    put(writer, 1, verdict_of(1));
    assert_int_equal(find(writer, 1, NOW_MS + 9900), READING_FOUND);
    assert_int_equal(find(writer, 1, NOW_MS + 10000), READING_UNUSABLE);
    assert_int_equal(find(writer, 1, NOW_MS - 20000), READING_UNUSABLE);
    table_writer_revoke(writer);
    assert_int_equal(find(writer, 1, NOW_MS), READING_UNUSABLE);
}

static void unknown_ipv6_address_is_not_ours(void **state)
{
    const struct table_writer *writer = *state;
    const struct term term = term_of_addr(must_parse_addr("fd00::99"));
    struct answer answer;

    assert_int_equal(table_reader_find(writer->table, SIZE, &term, NOW_MS, &answer),
                     READING_NOT_OURS);
}

static bool is_foreign(const struct table_writer *writer, struct term term)
{
    return table_reader_is_foreign(writer->table, SIZE, &term);
}

static void table_without_a_lease_still_shows_what_cannot_be_ours(void **state)
{
    const struct ifaddress ours = {.served = true,
                                   .net = network_of(must_parse_addr("5.0.0.0"), 8)};
    struct table_writer *writer = *state;

    put(writer, 0x06000001, verdict_of(1));
    table_writer_set_networks(writer, &ours, 1);
    table_writer_revoke(writer);
    assert_true(is_foreign(writer, term_of_addr(must_parse_addr("8.8.8.8"))));
    assert_true(is_foreign(writer, term_of_addr(must_parse_addr("fd00::99"))));
    assert_false(is_foreign(writer, term_of_addr(must_parse_addr("5.0.0.1"))));
    assert_false(is_foreign(writer, term_of_addr(must_parse_addr("6.0.0.1"))));
    assert_false(is_foreign(writer, term_of_addr(must_parse_addr("10.0.0.1"))));
    assert_false(is_foreign(writer, term_of_name("nobody")));
}

static enum reading find_name(const struct table_writer *writer, const char *name)
{
    const struct term term = term_of_name(name);
    struct answer answer;

    return table_reader_find(writer->table, SIZE, &term, NOW_MS, &answer);
}

static void absence_means_what_the_writer_says(void **state)
{
    static const struct {
        enum table_absence absence;
        enum reading of_address;
        enum reading of_name;
    } cases[] = {
        {TABLE_CONCLUSIVE, READING_MISS, READING_MISS},
        {TABLE_LIKELY, READING_LIKELY_MISS, READING_UNKNOWN},
        {TABLE_OPEN, READING_UNKNOWN, READING_UNKNOWN},
    };
    struct table_writer *writer = *state;

    put(writer, 0x0a100000, verdict_of(1));
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        table_writer_set_absence(writer, cases[i].absence);
        assert_int_equal(find(writer, 0x0a200000, NOW_MS), cases[i].of_address);
        assert_int_equal(find_name(writer, "nobody"), cases[i].of_name);
        assert_int_equal(find(writer, 0x0a100000, NOW_MS), READING_FOUND);
        assert_int_equal(find(writer, 0x08080808, NOW_MS), READING_NOT_OURS);
    }
}

static void daemon_that_has_left_vouches_briefly_for_hosts_and_never_for_misses(void **state)
{
    struct table_writer *writer = *state;

    put(writer, 1, verdict_of(1));
    put(writer, 2,
        (struct verdict){.known = true, .outcome = OUTCOME_NOT_FOUND, .until_ms = CORE_NEVER});
    table_writer_set_absence(writer, TABLE_CONCLUSIVE);
    table_writer_leave(writer, NOW_MS);
    assert_int_equal(find(writer, 1, NOW_MS + 1900), READING_FOUND);
    assert_int_equal(find(writer, 2, NOW_MS), READING_ASK);
    assert_int_equal(find(writer, 0x0a000001, NOW_MS), READING_UNKNOWN);
    assert_int_equal(find(writer, 1, NOW_MS + 2000), READING_UNUSABLE);
}

static void table_of_another_version_is_not_read(void **state)
{
    struct table_writer *writer = *state;

    put(writer, 1, verdict_of(1));
    table_store(&writer->table->version, TABLE_VERSION + 1);
    assert_int_equal(find(writer, 1, NOW_MS), READING_UNUSABLE);
}

static void writer_that_stops_in_mid_update_holds_no_reader(void **state)
{
    struct table_writer *writer = *state;

    put(writer, 1, verdict_of(1));
    table_store(&writer->table->sequence, 3);
    assert_int_equal(find(writer, 1, NOW_MS), READING_UNSURE);
}

static void offsets_that_leave_the_file_or_loop_are_not_followed(void **state)
{
    static const uint32_t offsets[] = {UINT32_MAX, 65536 / 4, 65536 / 4 - 1, 4};
    struct table_writer *writer = *state;

    table_store(&writer->table->heap[4 + TABLE_AT_NEXT], 4);
    for (size_t i = 0; i < sizeof offsets / sizeof *offsets; i++) {
        for (size_t bucket = 0; bucket < TABLE_BUCKETS; bucket++)
            table_store(&writer->table->buckets[bucket], offsets[i]);
        assert_int_equal(find(writer, 1, NOW_MS), READING_UNUSABLE);
    }
}

static void full_table_drops_the_old_verdict_and_stops_vouching_for_absence(void **state)
{
    struct table_writer *writer = *state;
    uint32_t addr = 1;

    assert_int_equal(find(writer, 0x08080808, NOW_MS), READING_NOT_OURS);
    while (put(writer, addr, verdict_of(0)))
        addr++;
    assert_false(put(writer, 1, verdict_of(255)));
    assert_int_equal(find(writer, 1, NOW_MS), READING_UNSURE);
    assert_int_equal(find(writer, 2, NOW_MS), READING_FOUND);
    assert_int_equal(find(writer, 0x08080808, NOW_MS), READING_UNSURE);
}

struct reader {
    pthread_t thread;
    const struct table_writer *writer;
    const atomic_bool *stop;
    atomic_uint found;
};

static void *read_until_stopped(void *context)
{
    struct reader *reader = context;

    for (uint32_t i = 0; !*reader->stop; i++) {
        const enum reading reading = find(reader->writer, 1 + i % KEYS, NOW_MS);

        MUST(reading == READING_FOUND || reading == READING_UNSURE);
        reader->found += reading == READING_FOUND;
    }
    return NULL;
}

static void readers_beside_a_churning_writer_never_see_a_torn_or_missing_entry(void **state)
{
    struct table_writer *writer = *state;
    struct reader readers[3] = {0};
    atomic_bool stop = false;
    uint64_t random_state = 1;

    for (uint32_t addr = 1; addr <= KEYS; addr++)
        put(writer, addr, verdict_of(addr));
    for (size_t i = 0; i < 3; i++) {
        readers[i].writer = writer;
        readers[i].stop = &stop;
        assert_int_equal(pthread_create(&readers[i].thread, NULL, read_until_stopped, &readers[i]),
                         0);
    }
    for (uint32_t i = 0; i < 300000 || readers[0].found < 10000; i++)
        MUST(put(writer, 1 + i % KEYS, verdict_of(seeded_below(&random_state, 1000000))));
    stop = true;
    for (size_t i = 0; i < 3; i++)
        assert_int_equal(pthread_join(readers[i].thread, NULL), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_TABLE(each_verdict_reads_back_until_its_time),
        WITH_TABLE(table_is_believed_for_ten_seconds_after_its_last_renewal),
        WITH_TABLE(unknown_ipv6_address_is_not_ours),
        WITH_TABLE(table_without_a_lease_still_shows_what_cannot_be_ours),
        WITH_TABLE(absence_means_what_the_writer_says),
        WITH_TABLE(daemon_that_has_left_vouches_briefly_for_hosts_and_never_for_misses),
        WITH_TABLE(table_of_another_version_is_not_read),
        WITH_TABLE(writer_that_stops_in_mid_update_holds_no_reader),
        WITH_TABLE(offsets_that_leave_the_file_or_loop_are_not_followed),
        WITH_TABLE(full_table_drops_the_old_verdict_and_stops_vouching_for_absence),
        WITH_TABLE(readers_beside_a_churning_writer_never_see_a_torn_or_missing_entry),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
