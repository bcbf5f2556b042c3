/* Which addresses of this machine are served. */
#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <stdio.h>

#include "proto/config/link.h"
#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"

enum {
    ETHERNET = IFF_UP | IFF_RUNNING | IFF_BROADCAST
};

static struct link describe(const char *name, unsigned flags, const char *mask,
                            const char *broadcast, const char *config)
{
    struct sockaddr_in addrs[] = {{.sin_family = AF_INET, .sin_addr = {inet_addr("10.1.2.3")}},
                                  {.sin_addr = {inet_addr(mask)}},
                                  {.sin_addr = {inet_addr(broadcast)}}};
    char label[LINK_LABEL_SIZE];
    struct ifaddrs item = {.ifa_name = label, .ifa_flags = flags};
    struct settings settings;
    struct complaint why;
    struct link link;

    snprintf(label, sizeof label, "%s", name);
    item.ifa_addr = (struct sockaddr *)&addrs[0];
    item.ifa_netmask = (struct sockaddr *)&addrs[1];
    item.ifa_broadaddr = (struct sockaddr *)&addrs[2];
    settings_init(&settings);
    assert_true(settings_parse(&settings, text_span(config), &why));
    assert_true(link_describe(&link, &item, &settings));
    return link;
}

static bool serves(const char *name, const char *config)
{
    return describe(name, ETHERNET, "255.255.255.0", "0.0.0.0", config).served;
}

static void link_must_be_up_and_able_to_broadcast(void **state)
{
    static const unsigned unfit[] = {ETHERNET & ~IFF_UP, ETHERNET & ~IFF_RUNNING,
                                     ETHERNET & ~IFF_BROADCAST, ETHERNET | IFF_LOOPBACK,
                                     ETHERNET | IFF_POINTOPOINT};

    (void)state;
    for (size_t i = 0; i < sizeof unfit / sizeof *unfit; i++)
        assert_false(describe("eth0", unfit[i], "255.255.255.0", "0.0.0.0", "").served);
    assert_true(describe("eth0", ETHERNET, "255.255.255.248", "0.0.0.0", "").served);
    assert_false(describe("eth0", ETHERNET, "255.255.255.254", "0.0.0.0", "").served);
    assert_false(describe("eth0", ETHERNET, "255.255.255.255", "0.0.0.0", "").served);
}

static void broadcast_address_is_derived_unless_a_sensible_one_is_set(void **state)
{
    (void)state;
    assert_addr_is(describe("e", ETHERNET, "255.255.0.0", "0.0.0.0", "").broadcast, "10.1.255.255");
    assert_addr_is(describe("e", ETHERNET, "255.255.0.0", "10.1.2.3", "").broadcast,
                   "10.1.255.255");
    assert_addr_is(describe("e", ETHERNET, "255.255.0.0", "10.1.0.0", "").broadcast, "10.1.0.0");
}

static void container_plumbing_is_ignored_unless_named(void **state)
{
    static const char *const names[] = {"docker0", "br-0123456789ab", "veth1a2b", "virbr0",
                                        "cni0",    "podman1",         "lxcbr0",   "lxdbr0:1"};

    (void)state;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        assert_false(serves(names[i], ""));
        assert_true(serves(names[i], "interface = *"));
    }
    assert_true(serves("br-lan", ""));
    assert_true(serves("br0", ""));
}

static void interface_narrows_and_ignore_interface_wins(void **state)
{
    (void)state;
    assert_true(serves("eth0:1", "interface = eth0"));
    assert_false(serves("wlan0", "interface = eth*"));
    assert_false(serves("eth1", "interface = eth*\nignore-interface = eth1"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(link_must_be_up_and_able_to_broadcast),
        cmocka_unit_test(broadcast_address_is_derived_unless_a_sensible_one_is_set),
        cmocka_unit_test(container_plumbing_is_ignored_unless_named),
        cmocka_unit_test(interface_narrows_and_ignore_interface_wins),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
