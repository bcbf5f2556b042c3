/* Which addresses of this machine are served. */
#include <linux/if_addr.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>

#include "proto/config/ifaddress.h"
#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"

enum {
    ETHERNET = IFF_UP | IFF_RUNNING | IFF_BROADCAST | IFF_MULTICAST
};

static const struct device eth0 = {.name = "eth0", .index = 2, .flags = ETHERNET};
static const struct device eth1 = {.name = "eth1", .index = 3, .flags = ETHERNET};

static struct ifaddress on(const struct device *device, const char *addr, uint32_t prefix_length,
                           uint32_t flags)
{
    return ifaddress_describe(device, &(struct assignment){.addr = must_parse_addr(addr),
                                                           .prefix_length = prefix_length,
                                                           .flags = flags});
}

/* For each link, y if it is served under that configuration, else a dash. */
static void assert_served(const struct ifaddress *all, const char *config, const char *expected)
{
    struct ifaddress links[8];
    char served[9] = "";
    struct settings settings;
    struct complaint why;
    const size_t count = strlen(expected);

    memcpy(links, all, count * sizeof *links);
    settings_init(&settings);
    assert_true(settings_parse(&settings, text_span(config), &why));
    ifaddress_choose(links, count, &settings);
    for (size_t i = 0; i < count; i++)
        served[i] = links[i].served ? 'y' : '-';
    assert_string_equal(served, expected);
}

static void interface_must_be_up_and_able_to_reach_all_neighbours(void **state)
{
    static const struct {
        uint32_t flags;
        bool is_port;
        const char *served;
    } cases[] = {
        {ETHERNET, false, "yy"},
        {ETHERNET, true, "y-"},
        {ETHERNET & ~IFF_BROADCAST, false, "-y"},
        {ETHERNET & ~IFF_MULTICAST, false, "y-"},
        {ETHERNET & ~IFF_UP, false, "--"},
        {ETHERNET & ~IFF_RUNNING, false, "--"},
        {ETHERNET | IFF_LOOPBACK, false, "--"},
        {ETHERNET | IFF_POINTOPOINT, false, "--"},
    };

    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const struct device device = {"e", 2, cases[i].flags, 0, cases[i].is_port};
        const struct ifaddress links[] = {on(&device, "10.1.2.3", 24, 0),
                                          on(&device, "fe80::1", 64, 0)};

        assert_served(links, "", cases[i].served);
    }
}

static void ipv4_network_must_have_a_broadcast_address(void **state)
{
    (void)state;
    assert_true(on(&eth0, "10.1.2.1", 30, 0).served);
    assert_false(on(&eth0, "10.1.2.1", 31, 0).served);
    assert_false(on(&eth0, "10.1.2.1", 32, 0).served);
}

static struct addr broadcast_given(const char *configured)
{
    const struct assignment assignment = {
        .addr = IPV4(10, 1, 2, 3), .prefix_length = 16, .broadcast = must_parse_addr(configured)};

    return ifaddress_describe(&eth0, &assignment).broadcast;
}

static void broadcast_address_is_derived_unless_a_sensible_one_is_set(void **state)
{
    (void)state;
    assert_addr_is(broadcast_given("::"), "10.1.255.255");
    assert_addr_is(broadcast_given("10.1.2.3"), "10.1.255.255");
    assert_addr_is(broadcast_given("10.1.0.0"), "10.1.0.0");
}

static void container_plumbing_is_ignored_unless_named(void **state)
{
    static const char *const names[][2] = {{"docker0", "-"},  {"br-0123456789ab", "-"},
                                           {"veth1a2b", "-"}, {"virbr0", "-"},
                                           {"cni0", "-"},     {"podman1", "-"},
                                           {"lxcbr0", "-"},   {"lxdbr0", "-"},
                                           {"br-lan", "y"},   {"br0", "y"}};

    (void)state;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        struct device device = eth0;

        snprintf(device.name, sizeof device.name, "%s", names[i][0]);
        const struct ifaddress link = on(&device, "10.1.2.3", 24, 0);
        assert_served(&link, "", names[i][1]);
        assert_served(&link, "interface = *", "y");
    }
}

static void label_is_never_taken_for_the_device(void **state)
{
    const struct ifaddress link =
        ifaddress_describe(&eth0, &(struct assignment){.label = "veth:x",
                                                       .addr = IPV4(10, 1, 2, 3),
                                                       .prefix_length = 24,
                                                       .flags = IFA_F_SECONDARY});

    (void)state;
    assert_string_equal(link.device, "eth0");
    assert_true(link.secondary);
    assert_served(&link, "", "y");
    assert_served(&link, "ignore-interface = veth", "y");
    assert_served(&link, "ignore-interface = veth:x", "-");
    assert_served(&link, "ignore-interface = eth0", "-");
}

static void patterns_narrow_by_name_or_network_and_ignoring_wins(void **state)
{
    const struct ifaddress links[] = {on(&eth0, "10.0.1.1", 24, 0), on(&eth1, "10.0.2.1", 24, 0),
                                      on(&eth1, "10.0.3.1", 24, 0), on(&eth0, "fe80::1", 64, 0),
                                      on(&eth1, "fe80::1", 64, 0),  on(&eth1, "fd00:2::1", 64, 0)};

    (void)state;
    assert_served(links, "", "yyyyyy");
    assert_served(links, "interface = wl*", "------");
    assert_served(links, "interface = eth*\nignore-interface = eth1", "y--y--");
    assert_served(links, "ignore-interface = 10.0.2.0/24", "y-yy--");
    assert_served(links, "ignore-interface = 10.0.2.1", "y-yy--");
    assert_served(links, "interface = 10.0.0.0/23", "y--y--");
    assert_served(links, "interface = fd00:2::/48", "-yy-yy");
    assert_served(links, "ipv6 = no", "yyy---");
    assert_served(links, "protocol = 1989", "yyy---");
}

static void ipv6_address_must_be_stable_and_beside_a_usable_link_local_one(void **state)
{
    const struct ifaddress links[] = {
        on(&eth0, "fd00::1", 128, 0),
        on(&eth0, "fd00::2", 64, IFA_F_TEMPORARY),
        on(&eth0, "fd00::3", 64, IFA_F_TENTATIVE),
        on(&eth0, "fd00::4", 64, IFA_F_DADFAILED),
        on(&eth0, "fd00::5", 64, IFA_F_DEPRECATED),
        on(&eth0, "fe80::1", 64, 0),
        on(&eth1, "fd00:1::1", 64, 0),
        on(&eth1, "fe80::1", 64, IFA_F_TENTATIVE),
    };

    (void)state;
    assert_served(links, "", "y----y--");
    assert_false(links[1].secondary);
    assert_addr_is(links[0].broadcast, "ff02::74:656b");
    assert_int_equal(links[0].broadcast.zone, eth0.index);
    assert_int_equal(links[0].addr.zone, 0);
    assert_int_equal(links[5].net.base.zone, eth0.index);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(interface_must_be_up_and_able_to_reach_all_neighbours),
        cmocka_unit_test(ipv4_network_must_have_a_broadcast_address),
        cmocka_unit_test(broadcast_address_is_derived_unless_a_sensible_one_is_set),
        cmocka_unit_test(container_plumbing_is_ignored_unless_named),
        cmocka_unit_test(label_is_never_taken_for_the_device),
        cmocka_unit_test(patterns_narrow_by_name_or_network_and_ignoring_wins),
        cmocka_unit_test(ipv6_address_must_be_stable_and_beside_a_usable_link_local_one),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
