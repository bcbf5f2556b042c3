/* Which addresses of this machine are served. */
#include <linux/if_addr.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>

#include "proto/config/primaries.h"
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

/* For each link under that configuration: P if preferred, s if secondary, y if just served. */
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
    primaries_choose(links, count, &settings);
    for (size_t i = 0; i < count; i++)
        served[i] = "-yPs"[links[i].secondary ? 3 : links[i].served + links[i].preferred];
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
        const struct device device = {
            .name = "e", .index = 2, .flags = cases[i].flags, .is_port = cases[i].is_port};
        const struct ifaddress links[] = {on(&device, "10.1.2.3", 24, 0),
                                          on(&device, "fe80::1", 64, 0)};

        assert_served(links, "", cases[i].served);
    }
}

static void narrow_ipv4_networks_are_served(void **state)
{
    const struct device dummy = {.name = "dummy0", .index = 4, .flags = ETHERNET | IFF_NOARP};
    const struct ifaddress links[] = {on(&eth0, "10.1.2.0", 31, 0), on(&eth1, "10.1.3.1", 32, 0),
                                      on(&dummy, "10.1.4.1", 32, 0)};

    (void)state;
    assert_served(links, "", "yy-");
    assert_true(ifaddress_can_speak(&links[0]));
    assert_addr_is(links[0].broadcast, "255.255.255.255");
    assert_false(ifaddress_can_speak(&links[1]));
}

static void host_prefix_is_secondary_beside_a_wider_or_older_address(void **state)
{
    const struct ifaddress wider[] = {on(&eth0, "10.9.9.9", 32, 0),   on(&eth0, "10.0.1.1", 24, 0),
                                      on(&eth1, "10.0.1.50", 32, 0),  on(&eth0, "fd00:1::1", 64, 0),
                                      on(&eth0, "fd00:9::9", 128, 0), on(&eth0, "fe80::1", 64, 0)};
    const struct ifaddress older[] = {on(&eth0, "169.254.1.1", 16, 0), on(&eth0, "10.9.9.9", 32, 0),
                                      on(&eth0, "10.8.8.8", 32, 0)};

    (void)state;
    assert_served(wider, "", "sysysy");
    assert_served(older, "", "yys");
}

static void oldest_address_of_a_prefix_is_primary_unless_another_is_named(void **state)
{
    const struct ifaddress links[] = {
        on(&eth0, "10.0.1.9", 24, 0),  on(&eth0, "10.0.1.1", 24, IFA_F_SECONDARY),
        on(&eth1, "10.0.1.2", 24, 0),  on(&eth0, "fd00:1::1", 64, 0),
        on(&eth0, "fd00:2::1", 64, 0), on(&eth0, "fd00:1::9", 64, 0),
        on(&eth0, "fe80::1", 64, 0),
    };

    (void)state;
    assert_served(links, "", "ysysyyy");
    assert_served(links, "primary = eth0", "PsysPPP");
    assert_served(links, "primary = 10.0.1.1", "sPysPPP");
    assert_served(links, "primary = fd00:1::1", "PsyPysy");
    assert_served(links, "primary = eth1\nignore-interface = eth1", "ys-syyy");
}

static void address_that_floats_on_a_macvlan_is_secondary(void **state)
{
    struct device vrrp = {.name = "vrrp.44", .index = 9, .flags = ETHERNET, .lower = eth0.index};
    struct ifaddress links[] = {on(&vrrp, "10.0.1.50", 24, 0), on(&vrrp, "10.0.7.50", 24, 0),
                                on(&eth0, "10.0.1.1", 24, 0)};

    (void)state;
    assert_served(links, "", "syy");
    vrrp.is_virtual_router = true;
    links[1] = on(&vrrp, "10.0.7.50", 24, 0);
    assert_served(links, "", "ssy");
}

static void virtual_link_with_only_link_local_addresses_is_plumbing(void **state)
{
    const struct device pod = {.name = "cali1", .index = 7, .flags = ETHERNET, .is_virtual = true};
    const struct device vlan = {.name = "vlan5", .index = 8, .flags = ETHERNET, .is_virtual = true};
    const struct ifaddress links[] = {on(&pod, "169.254.1.1", 16, 0), on(&pod, "fe80::1", 64, 0),
                                      on(&eth0, "fe80::1", 64, 0), on(&vlan, "10.0.5.1", 24, 0),
                                      on(&vlan, "fe80::1", 64, 0)};

    (void)state;
    assert_served(links, "", "--yyy");
    assert_served(links, "", "--y");
    assert_served(links, "", "yy");
    assert_served(links, "interface = cali*, vlan5", "yy-yy");
}

static void deprecated_address_is_served_for_want_of_another(void **state)
{
    const struct ifaddress links[] = {on(&eth0, "10.0.1.1", 24, 0),
                                      on(&eth0, "fd00::1", 64, IFA_F_DEPRECATED),
                                      on(&eth0, "fe80::1", 64, 0), on(&eth0, "fd00:2::1", 64, 0)};

    (void)state;
    assert_served(links, "", "yyy");
    assert_served(links, "", "y-yy");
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
    const struct ifaddress link = ifaddress_describe(
        &eth0,
        &(struct assignment){.label = "veth:x", .addr = IPV4(10, 1, 2, 3), .prefix_length = 24});

    (void)state;
    assert_string_equal(link.device, "eth0");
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
    assert_addr_is(links[0].broadcast, "ff02::74:656b");
    assert_int_equal(links[0].broadcast.zone, eth0.index);
    assert_int_equal(links[0].addr.zone, 0);
    assert_int_equal(links[5].net.base.zone, eth0.index);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(interface_must_be_up_and_able_to_reach_all_neighbours),
        cmocka_unit_test(narrow_ipv4_networks_are_served),
        cmocka_unit_test(host_prefix_is_secondary_beside_a_wider_or_older_address),
        cmocka_unit_test(oldest_address_of_a_prefix_is_primary_unless_another_is_named),
        cmocka_unit_test(address_that_floats_on_a_macvlan_is_secondary),
        cmocka_unit_test(virtual_link_with_only_link_local_addresses_is_plumbing),
        cmocka_unit_test(deprecated_address_is_served_for_want_of_another),
        cmocka_unit_test(broadcast_address_is_derived_unless_a_sensible_one_is_set),
        cmocka_unit_test(container_plumbing_is_ignored_unless_named),
        cmocka_unit_test(label_is_never_taken_for_the_device),
        cmocka_unit_test(patterns_narrow_by_name_or_network_and_ignoring_wins),
        cmocka_unit_test(ipv6_address_must_be_stable_and_beside_a_usable_link_local_one),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
