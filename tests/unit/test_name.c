/* Names, terms, and text on its way to a terminal. */
#include <stdio.h>
#include <string.h>

#include "proto/base/term.h"
#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"
#include "tests/support/must.h"

#define TOO_LONG "abcdefghijklmnopqrstuvwxyz012345abcdefghijklmnopqrstuvwxyz012345"

static void name_is_1_to_63_letters_digits_underscores_and_hyphens(void **state)
{
    const char *allowed = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-";
    char name[NAME_SIZE];

    (void)state;
    for (int c = 0; c < 256; c++)
        assert_int_equal(name_parse(name, (struct span){&(char){(char)c}, 1}),
                         c != 0 && strchr(allowed, c) != NULL);
    for (size_t length = 0; length <= strlen(allowed); length++)
        assert_int_equal(name_parse(name, (struct span){allowed, length}),
                         length >= 1 && length <= 63);
}

static void system_host_name_is_cut_at_its_first_dot(void **state)
{
    char name[NAME_SIZE];
    struct complaint why;

    (void)state;
    assert_true(name_from_hostname(name, "Lab7.a-very-long-department.example.org", &why));
    assert_string_equal(name, "Lab7");
}

static void rest_of_a_host_name_is_a_domain_only_if_it_can_be_a_sites_own(void **state)
{
    static const char *const cases[][2] = {
        {"node01.cluster.example.org", "cluster.example.org"},
        {"nas.fritz.box", "fritz.box"},
        {"nas.lan", "lan"},
        {"nas.home", "home"},
        {"nas.internal", "internal"},
        {"example.com", ""},
        {"nas.localdomain", ""},
        {"nas", ""},
        {"10.0.1.5", ""},
        {"nas.my site.org", ""},
    };

    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_string_equal(name_domain_of(cases[i][0]), cases[i][1]);
}

static void unusable_host_name_gets_a_diagnostic_of_1989(void **state)
{
    static const char *const cases[][2] = {
        {"", "hostname not set!!"},
        {"(none)", "hostname not set!!"},
        {"LOCALHOST", "hostname not set!!"},
        {"localhost.localdomain", "hostname not set!!"},
        {"my host", "invalid hostname \"my host\": only letters, digits, _ and - are allowed"},
        {TOO_LONG, "invalid hostname \"" TOO_LONG "\": longer than 63 characters"},
    };
    char name[NAME_SIZE];
    struct complaint why;

    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_false(name_from_hostname(name, cases[i][0], &why));
        assert_string_equal(why.text, cases[i][1]);
    }
}

static void names_with_a_meaning_of_their_own_are_reserved(void **state)
{
    static const char *const reserved[] = {
        "LocalHost",      "localhost6", "ip6-allnodes", "ipv6-mcastprefix",
        "broadcasthost",  "_gateway",   "_outbound",    "_localdnsstub",
        "_localdnsproxy", "WPAD",       "isatap"};
    static const char *const free_names[] = {"", "lp", "gateway", "wpad2", "localhos", "ip6"};

    (void)state;
    for (size_t i = 0; i < sizeof reserved / sizeof *reserved; i++)
        assert_true(name_is_reserved(reserved[i]));
    for (size_t i = 0; i < sizeof free_names / sizeof *free_names; i++)
        assert_false(name_is_reserved(free_names[i]));
}

static void term_of_an_address_has_no_zone_and_is_no_number(void **state)
{
    const struct host host = {.addr = addr_on_interface(must_parse_addr("fe80::1"), 7)};
    const struct term term = term_of_addr(host.addr);
    const struct term none = term_of_addr(ADDR_NONE);
    const struct term zero = term_of_number(0);

    (void)state;
    assert_true(addr_equal(term_addr(&term), must_parse_addr("fe80::1")));
    assert_true(term_leads_to(&term, &host));
    assert_false(term_equal(&none, &zero));
    assert_false(term_is_name(&zero));
}

/* The expected values were worked out apart from the code, from the definition. */
static void digests_never_change(void **state)
{
    const struct term terms[] = {term_of_name("Printer"), term_of_addr(must_parse_addr("10.0.1.9")),
                                 term_of_addr(must_parse_addr("fd00::9"))};

    (void)state;
    assert_int_equal(term_digest(&terms[0]), 0xc2812325);
    assert_int_equal(term_digest(&terms[1]), 0x43a75559);
    assert_int_equal(term_digest(&terms[2]), 0x31d025c);
}

static void names_that_collide_under_one_seed_spread_under_another(void **state)
{
    enum {
        BUCKETS = 256
    };
    struct hash_seed seeds[2];
    unsigned load[BUCKETS] = {0};
    uint64_t random_state = 1;

    (void)state;
    for (size_t i = 0; i < sizeof seeds; i++)
        ((uint8_t *)seeds)[i] = (uint8_t)seeded_below(&random_state, 256);
    for (unsigned i = 0, found = 0; found < BUCKETS; i++) {
        char name[NAME_SIZE];

        snprintf(name, sizeof name, "host%u", i);
        const struct term term = term_of_name(name);
        if (term_hash(&term, &seeds[0]) % BUCKETS == 0) {
            assert_in_range(++load[term_hash(&term, &seeds[1]) % BUCKETS], 1, 8);
            found++;
        }
    }
}

static void escaped_text_is_printable_ascii_and_never_cut_inside_an_escape(void **state)
{
    char out[32];

    (void)state;
    text_escape(out, sizeof out, "a\033[2J\n\x7f\xc2\x9b");
    assert_string_equal(out, "a\\x1b[2J\\x0a\\x7f\\xc2\\x9b");
    text_escape(out, 5, "a\033");
    assert_string_equal(out, "a");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(name_is_1_to_63_letters_digits_underscores_and_hyphens),
        cmocka_unit_test(system_host_name_is_cut_at_its_first_dot),
        cmocka_unit_test(rest_of_a_host_name_is_a_domain_only_if_it_can_be_a_sites_own),
        cmocka_unit_test(unusable_host_name_gets_a_diagnostic_of_1989),
        cmocka_unit_test(names_with_a_meaning_of_their_own_are_reserved),
        cmocka_unit_test(term_of_an_address_has_no_zone_and_is_no_number),
        cmocka_unit_test(digests_never_change),
        cmocka_unit_test(names_that_collide_under_one_seed_spread_under_another),
        cmocka_unit_test(escaped_text_is_printable_ascii_and_never_cut_inside_an_escape),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
