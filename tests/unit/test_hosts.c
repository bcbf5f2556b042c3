/* Lines of the hosts file. */
#include <stdio.h>
#include <string.h>

#include "nameserver/core/store/hosts.h"
#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"

static int new_hosts(void **state)
{
    *state = hosts_new(&(struct hash_seed)FIXED_SEED);
    return *state ? 0 : -1;
}

static int free_hosts(void **state)
{
    hosts_free(*state);
    return 0;
}

#define WITH_HOSTS(test) cmocka_unit_test_setup_teardown(test, new_hosts, free_hosts)

static void lines_as_people_save_them_load_like_clean_ones(void **state)
{
    static const char *const lines[] = {
        "10.0.0.0 Name0 alias0\n",
        "10.0.0.1 Name1 alias1\r\n",
        "10.0.0.2\tName2\t\talias2\t\n",
        "  \t10.0.0.3 Name3 alias3",
        "10.0.0.4 Name4 alias4# caf\xe9 \xff\n",
    };
    struct complaint why;

    for (uint32_t i = 0; i < sizeof lines / sizeof *lines; i++) {
        const struct term term = term_of_addr(addr_from_ipv4(0x0a000000 + i));
        struct host expected = {addr_from_ipv4(0x0a000000 + i), 2, {"Name0", "alias0"}};
        struct host host;

        expected.names[0][4] = expected.names[1][5] = (char)('0' + i);
        assert_int_equal(hosts_add_line(*state, text_span(lines[i]), i + 1, &why), HOSTS_OK);
        assert_non_null(hosts_find_plain(*state, &term));
        hosts_entry(hosts_find_plain(*state, &term), &host);
        assert_true(host_equal(&host, &expected));
    }
}

static void bad_line_is_named_with_its_number_and_cause(void **state)
{
    const struct term name = term_of_name("name");
    struct complaint why;

    assert_int_equal(hosts_add_line(*state, text_span("10.0.0.256 name"), 7, &why), HOSTS_BAD_LINE);
    assert_int_equal(why.line, 7);
    assert_string_equal(why.text, "\"10.0.0.256\" is not an address");
    assert_false(hosts_mentions(*state, &name));
    assert_int_equal(hosts_add_line(*state, text_span("10.0.0.1 # a"), 8, &why), HOSTS_BAD_LINE);
    assert_string_equal(why.text, "no name follows 10.0.0.1");
}

static void lines_that_end_in_a_bare_cr_are_named_and_left_to_files(void **state)
{
    const struct hosts *hosts = *state;
    const struct term second = term_of_name("b");
    struct complaint why;

    assert_int_equal(hosts_add_line(*state, text_span("# lab\r10.0.0.1 a"), 1, &why),
                     HOSTS_BAD_LINE);
    assert_int_equal(hosts_add_line(*state, text_span("10.0.0.1 a\r10.0.0.2 b\r"), 2, &why),
                     HOSTS_BAD_LINE);
    assert_non_null(strstr(why.text, "bare CR"));
    assert_int_equal(hosts->line_count, 0);
    assert_true(hosts_mentions(hosts, &second));
}

static void utf16_is_named_as_such(void **state)
{
    struct complaint why;

    assert_int_equal(hosts_add_line(*state, (struct span){"\xff\xfe#\0", 4}, 1, &why),
                     HOSTS_BAD_FILE);
    assert_non_null(strstr(why.text, "UTF-16"));
}

static void byte_order_mark_is_named_if_it_hides_a_line(void **state)
{
    struct complaint why;

    assert_int_equal(hosts_add_line(*state, text_span("\357\273\277# lab"), 1, &why), HOSTS_OK);
    assert_int_equal(hosts_add_line(*state, text_span("\357\273\27710.0.0.5 old"), 1, &why),
                     HOSTS_BAD_LINE);
    assert_non_null(strstr(why.text, "byte-order mark"));
    assert_int_equal(hosts_term_count(*state), 0);
}

static void address_that_is_also_written_mapped_is_not_plain(void **state)
{
    const struct term term = term_of_addr(must_parse_addr("10.0.0.5"));
    struct complaint why;

    assert_int_equal(hosts_add_line(*state, text_span("10.0.0.5 a"), 1, &why), HOSTS_OK);
    assert_int_equal(hosts_add_line(*state, text_span("10.0.0.5 b"), 2, &why), HOSTS_OK);
    assert_non_null(hosts_find_plain(*state, &term));
    assert_int_equal(hosts_add_line(*state, text_span("::ffff:a00:5 c"), 3, &why), HOSTS_OK);
    assert_null(hosts_find_plain(*state, &term));
}

static void ipv6_line_is_an_entry_if_it_can_name_a_host(void **state)
{
    static const char *const lines[] = {"::1 a",     "fe00::0 b", "ff02::1 c",
                                        "fe80::1 d", ":: e",      "FD00:0::9 f"};
    const struct hosts *hosts = *state;
    struct complaint why;

    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
        assert_int_equal(hosts_add_line(*state, text_span(lines[i]), i + 1, &why), HOSTS_OK);
    assert_int_equal(hosts_term_count(hosts), 12);
    assert_int_equal(hosts->line_count, 1);
    assert_addr_is(hosts->lines[0]->addr, "fd00::9");
}

static void line_that_would_take_too_long_is_too_large(void **state)
{
    static char line[HOSTS_MAX_LINE_SIZE + 1];
    struct complaint why;

    assert_int_equal(hosts_add_line(*state, (struct span){line, sizeof line}, 2, &why),
                     HOSTS_TOO_LARGE);
    assert_string_equal(why.text, "line 2 is longer than 256 KiB");
}

static void blocklist_is_remembered_as_one_address(void **state)
{
    const struct hosts *hosts = *state;
    struct complaint why;
    char line[64];

    for (size_t i = 1; i <= 10000; i++) {
        snprintf(line, sizeof line, "0.0.0.0 ads%zu.example.com\n", i);
        assert_int_equal(hosts_add_line(*state, text_span(line), i, &why), HOSTS_OK);
    }
    assert_int_equal(hosts_term_count(hosts), 1);
    assert_int_equal(hosts->line_count, 0);
}

static void name_on_many_lines_gives_the_first_32_in_order(void **state)
{
    const struct term term = term_of_name("pool");
    struct hosts_line *found[ANSWER_MAX_ADDRS];
    struct complaint why;
    char line[64];

    for (size_t i = 1; i <= 200; i++) {
        snprintf(line, sizeof line, "10.0.0.%zu pool", i);
        assert_int_equal(hosts_add_line(*state, text_span(line), i, &why), HOSTS_OK);
    }
    assert_int_equal(hosts_find(*state, &term, found), 32);
    for (uint32_t i = 0; i < 32; i++)
        assert_int_equal(addr_to_ipv4(found[i]->addr), 0x0a000001 + i);
    assert_null(hosts_find_plain(*state, &term));
}

static void walk_gives_each_mentioned_term_once(void **state)
{
    const struct term pool = term_of_name("pool");
    struct hosts_cursor cursor = {0};
    struct complaint why;
    struct term term;
    size_t terms = 0;
    size_t pools = 0;

    assert_int_equal(hosts_add_line(*state, text_span("10.0.0.1 a pool"), 1, &why), HOSTS_OK);
    assert_int_equal(hosts_add_line(*state, text_span("10.0.0.2 pool"), 2, &why), HOSTS_OK);
    for (; hosts_next_term(*state, &cursor, &term); terms++)
        pools += term_equal(&term, &pool);
    assert_int_equal(terms, 4);
    assert_int_equal(pools, 1);
    assert_int_equal(hosts_term_count(*state), 4);
    assert_false(hosts_next_term(*state, &cursor, &term));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_HOSTS(lines_as_people_save_them_load_like_clean_ones),
        WITH_HOSTS(bad_line_is_named_with_its_number_and_cause),
        WITH_HOSTS(lines_that_end_in_a_bare_cr_are_named_and_left_to_files),
        WITH_HOSTS(utf16_is_named_as_such),
        WITH_HOSTS(byte_order_mark_is_named_if_it_hides_a_line),
        WITH_HOSTS(address_that_is_also_written_mapped_is_not_plain),
        WITH_HOSTS(ipv6_line_is_an_entry_if_it_can_name_a_host),
        WITH_HOSTS(line_that_would_take_too_long_is_too_large),
        WITH_HOSTS(blocklist_is_remembered_as_one_address),
        WITH_HOSTS(name_on_many_lines_gives_the_first_32_in_order),
        WITH_HOSTS(walk_gives_each_mentioned_term_once),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
