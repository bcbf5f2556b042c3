/* Addresses of both families, and networks. */
#include "proto/base/addr.h"

#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"

static struct network network(const char *text)
{
    struct network parsed;

    assert_true(network_parse(&parsed, text));
    return parsed;
}

static bool contains(const char *net, const char *addr)
{
    return network_contains(network(net), must_parse_addr(addr));
}

static void addresses_are_classed_to_the_edges_of_their_ranges(void **state)
{
    static const struct {
        const char *text;
        bool unicast, private, link_local;
    } cases[] = {
        {"0.0.0.0", 0, 0, 0},
        {"0.255.0.1", 0, 0, 0},
        {"1.0.0.0", 1, 0, 0},
        {"10.255.255.254", 1, 1, 0},
        {"100.63.255.255", 1, 0, 0},
        {"100.64.0.0", 1, 1, 0},
        {"100.127.255.255", 1, 1, 0},
        {"100.128.0.0", 1, 0, 0},
        {"127.0.1.1", 0, 0, 0},
        {"169.254.0.1", 1, 1, 1},
        {"172.15.255.255", 1, 0, 0},
        {"172.16.0.0", 1, 1, 0},
        {"172.31.255.255", 1, 1, 0},
        {"172.32.0.0", 1, 0, 0},
        {"192.168.0.1", 1, 1, 0},
        {"223.255.255.255", 1, 0, 0},
        {"224.0.0.0", 0, 0, 0},
        {"255.255.255.255", 0, 0, 0},
        {"::", 0, 0, 0},
        {"::1", 0, 0, 0},
        {"2001:db8::7f00:1", 1, 0, 0},
        {"2001:db8::a00:1", 1, 0, 0},
        {"fbff::1", 1, 0, 0},
        {"fc00::1", 1, 1, 0},
        {"fdff::1", 1, 1, 0},
        {"fe80::1", 1, 1, 1},
        {"febf::1", 1, 1, 1},
        {"fec0::1", 1, 0, 0},
        {"ff02::1", 0, 0, 0},
        {"fe00::", 0, 0, 0},
    };

    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const struct addr addr = must_parse_addr(cases[i].text);

        assert_addr_is(addr, cases[i].text);
        assert_int_equal(addr_is_unicast(addr), cases[i].unicast);
        assert_int_equal(addr_is_private(addr), cases[i].private);
        assert_int_equal(addr_is_link_local(addr), cases[i].link_local);
    }
}

static void ipv4_address_is_the_same_in_every_form(void **state)
{
    const uint8_t bytes[] = {10, 0, 1, 9};
    const struct addr addr = must_parse_addr("10.0.1.9");
    uint8_t out[ADDR_SIZE];

    (void)state;
    assert_true(addr_equal(addr, must_parse_addr("::ffff:10.0.1.9")));
    assert_true(addr_equal(addr, addr_from_ipv4(0x0a000109)));
    assert_true(addr_equal(addr, addr_from_bytes(FAMILY_IPV4, bytes)));
    assert_int_equal(addr_to_bytes(addr, out), sizeof bytes);
    assert_memory_equal(out, bytes, sizeof bytes);
    assert_int_equal(addr_to_ipv4(addr), 0x0a000109);
    assert_int_equal(addr_to_ipv4(must_parse_addr("fd00::a00:109")), 0);
    assert_false(addr_is_none(must_parse_addr("0.0.0.0")));
}

static void only_a_link_local_ipv6_address_takes_a_zone(void **state)
{
    const struct addr here = addr_on_interface(must_parse_addr("fe80::1"), 2);

    (void)state;
    assert_int_equal(addr_on_interface(must_parse_addr("169.254.0.1"), 2).zone, 0);
    assert_int_equal(addr_on_interface(must_parse_addr("fd00::1"), 2).zone, 0);
    assert_false(addr_equal(here, addr_on_interface(here, 3)));
    assert_true(network_contains(network_of(here, 64), here));
    assert_false(network_contains(network_of(here, 64), addr_on_interface(here, 3)));
}

static void network_holds_its_range_and_nothing_of_the_other_family(void **state)
{
    (void)state;
    assert_string_equal(network_format(network("10.1.77.3/20")).text, "10.1.64.0/20");
    assert_string_equal(network_format(network("fd00:1:2:3::9/47")).text, "fd00:1:2::/47");
    assert_addr_is(network_last(network("10.1.77.3/20")), "10.1.79.255");
    assert_true(contains("10.1.64.0/20", "10.1.79.255"));
    assert_false(contains("10.1.64.0/20", "10.1.80.0"));
    assert_true(contains("10.0.0.1/32", "10.0.0.1"));
    assert_true(contains("0.0.0.0/0", "8.8.8.8"));
    assert_false(contains("0.0.0.0/0", "fd00::1"));
    assert_true(contains("::/0", "fd00::1"));
    assert_false(contains("::/0", "8.8.8.8"));
    assert_false(network_equal(network("10.0.0.0/8"), network("10.0.0.0/16")));
}

static void text_that_is_no_address_or_network_is_refused(void **state)
{
    static const char *const texts[] = {"",
                                        "10.1",
                                        "10.0.0.256",
                                        "fe80::1%eth0",
                                        "10.0.0.0/",
                                        "/8",
                                        "10.0.0.0/33",
                                        "::/129",
                                        "10.0.0.0/-1",
                                        "10.0.0.0/8 ",
                                        "10.0.0.0/4294967304",
                                        "::ffff:10.0.0.0/24"};
    struct network net;
    struct addr addr;

    (void)state;
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        assert_false(addr_parse(&addr, texts[i]));
        assert_false(network_parse(&net, texts[i]));
    }
    assert_false(network_parse(&net, "10.0.0.0"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(addresses_are_classed_to_the_edges_of_their_ranges),
        cmocka_unit_test(ipv4_address_is_the_same_in_every_form),
        cmocka_unit_test(only_a_link_local_ipv6_address_takes_a_zone),
        cmocka_unit_test(network_holds_its_range_and_nothing_of_the_other_family),
        cmocka_unit_test(text_that_is_no_address_or_network_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
