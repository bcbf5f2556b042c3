/* Whom the front answers, and what it says of each kind of name. */
#include "tests/unit/dns_asker.h"

#define NO_SUCH_NAME "NXDOMAIN aa ra |, SOA of lan.internal"
#define NO_SUCH_TYPE "NOERROR aa ra |, SOA of lan.internal"
#define FD00_1_ZONE  "0.0.0.0.0.0.0.0.1.0.0.0.0.0.d.f.ip6.arpa"

static void neighbour_is_found_bare_and_in_the_zone(void **state)
{
    struct desk *desk = *state;

    assert_dig(desk, "b.lan.internal", ns_t_a, "NOERROR aa ra, 10.0.1.2");
    assert_dig(desk, "b", ns_t_a, "NOERROR aa ra, 10.0.1.2");
    assert_dig(desk, "b", ns_t_any, "NOERROR aa ra, 10.0.1.2");
    assert_dig(desk, "2.1.0.10.in-addr.arpa", ns_t_ptr, "NOERROR aa ra, PTR b.lan.internal");
    assert_int_equal(desk->sim->sent_count, 0);
}

static void host_that_is_not_known_yet_is_asked_for(void **state)
{
    struct desk *desk = *state;

    ask(desk->gw, WIRE_DELNAME, "b");
    assert_dig(desk, "b.lan.internal", ns_t_a, "NOERROR aa ra, 10.0.1.2");
    assert_in_range(desk->waited_ms, 1, 50);
    assert_resolves(desk->gw, "b", "10.0.1.2 b");
}

static void unknown_name_costs_the_wait_of_the_switch_once(void **state)
{
    struct desk *desk = *state;

    assert_dig(desk, "nobody.lan.internal", ns_t_a, NO_SUCH_NAME);
    assert_in_range(desk->waited_ms, desk->gw->settings.nss_wait_ms,
                    desk->gw->settings.nss_wait_ms + 2);
    assert_dig(desk, "nobody.lan.internal", ns_t_aaaa, NO_SUCH_NAME);
    assert_int_equal(desk->waited_ms, 0);
    resolve(desk->gw, "nobody");
    assert_int_equal(desk->sim->waited_ms, 0);
}

static void name_follows_a_host_that_moves(void **state)
{
    struct desk *desk = *state;

    assert_dig(desk, "b", ns_t_a, "NOERROR aa ra, 10.0.1.2");
    node_set_links(desk->b, "10.0.1.3/24");
    sim_run(desk->sim, SECONDS(10));
    assert_dig(desk, "b", ns_t_a, "NOERROR aa ra, 10.0.1.3");
}

static void what_others_may_know_is_refused(void **state)
{
    static const char *const foreign[] = {
        "www.example.org",
        "b.example.org",
        "b.internal",
        "b.xlan.internal",
        "b.lan.internal.org",
        ".",
        "b\\.lan.internal",
        "localhost",
        "8.8.8.8.in-addr.arpa",
        "in-addr.arpa",
        "10.in-addr.arpa",
        "1.0.0.127.in-addr.arpa",
        "2.01.0.10.in-addr.arpa",
        "lb._dns-sd._udp.0.10.in-addr.arpa",
        "lb._dns-sd._udp.0.0.17.172.in-addr.arpa",
    };
    struct desk *desk = *state;

    node_set_hosts(desk->gw, "127.0.0.1 localhost\n");
    for (size_t i = 0; i < sizeof foreign / sizeof *foreign; i++) {
        assert_dig(desk, foreign[i], ns_t_a, "REFUSED");
        assert_int_equal(desk->waited_ms, 0);
    }
    assert_int_equal(desk->sim->sent_count, 0);
    assert_dig(desk, "nobody", ns_t_a, "REFUSED");
    assert_dig(desk, "7.9.168.192.in-addr.arpa", ns_t_ptr, "REFUSED");
    assert_dig(desk, "lan.internal", ns_t_axfr, "REFUSED");

    compose(desk, "b.lan.internal", ns_t_a);
    desk->query[desk->query_size - 1] = ns_c_chaos;
    assert_reply(desk, "REFUSED");
}

static void name_in_the_zone_that_no_host_could_have_is_denied_at_once(void **state)
{
    struct desk *desk = *state;

    assert_dig(desk, "www.example.org.lan.internal", ns_t_a, NO_SUCH_NAME);
    assert_dig(desk, "x.b.lan.internal", ns_t_a, NO_SUCH_NAME);
    assert_dig(desk, "b\\000.lan.internal", ns_t_a, NO_SUCH_NAME);
    assert_dig(desk, "*.lan.internal", ns_t_a, NO_SUCH_NAME);
    assert_int_equal(desk->sim->sent_count, 0);
}

static void name_in_a_reverse_zone_that_is_no_address_is_denied_at_once(void **state)
{
    static const char *const names[] = {
        "lb._dns-sd._udp.0.1.0.10.in-addr.arpa",
        "_dns-sd._udp.1.0.10.in-addr.arpa",
        "02.1.0.10.in-addr.arpa",
        "258.1.0.10.in-addr.arpa",
        "2.2.1.0.10.in-addr.arpa",
        "a.1.0.10.in-addr.arpa",
        "2.0/25.1.0.10.in-addr.arpa",
    };
    struct desk *desk = *state;

    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        assert_dig(desk, names[i], ns_t_ptr, "NXDOMAIN aa ra |, SOA of 1.0.10.in-addr.arpa");
    assert_int_equal(desk->sim->sent_count, 0);
    set_links(desk, "10.0.1.254/24 fd00:1::fe/64");
    assert_dig(desk, "lb._dns-sd._udp.0.0." FD00_1_ZONE, ns_t_ptr,
               "NXDOMAIN aa ra |, SOA of " FD00_1_ZONE);
}

static void known_name_without_that_type_is_no_error(void **state)
{
    struct desk *desk = *state;

    assert_dig(desk, "b.lan.internal", ns_t_aaaa, NO_SUCH_TYPE);
    assert_dig(desk, "b", ns_t_aaaa, NO_SUCH_TYPE);
    assert_dig(desk, "b.lan.internal", ns_t_mx, NO_SUCH_TYPE);
    assert_dig(desk, "b.lan.internal", ns_t_soa, NO_SUCH_TYPE);
    assert_dig(desk, "b.lan.internal", ns_t_ptr, NO_SUCH_TYPE);
    assert_dig(desk, "2.1.0.10.in-addr.arpa", ns_t_a,
               "NOERROR aa ra |, SOA of 1.0.10.in-addr.arpa");
}

static void apex_has_soa_and_ns(void **state)
{
    struct desk *desk = *state;

    assert_dig(desk, "lan.internal", ns_t_soa, "NOERROR aa ra, SOA of lan.internal");
    assert_dig(desk, "lan.internal", ns_t_ns, "NOERROR aa ra, NS gw.lan.internal");
    assert_dig(desk, "lan.internal", ns_t_a, NO_SUCH_TYPE);
    assert_dig(desk, "1.0.10.in-addr.arpa", ns_t_ns, "NOERROR aa ra, NS gw.lan.internal");
}

static void unknown_address_is_denied_only_in_the_zone_of_a_served_network(void **state)
{
    struct desk *desk = *state;

    desk->from = "127.0.0.1";
    set_links(desk, "10.0.1.254/25 10.4.0.1/22 fd00:1::fe/64 !docker0=172.17.0.1/16");
    assert_dig(desk, "200.1.0.10.in-addr.arpa", ns_t_ptr,
               "NXDOMAIN aa ra |, SOA of 1.0.10.in-addr.arpa");
    assert_dig(desk, "100.1.0.10.in-addr.arpa", ns_t_ptr,
               "NXDOMAIN aa ra |, SOA of 1.0.10.in-addr.arpa");
    assert_dig(desk, "100.2.0.10.in-addr.arpa", ns_t_ptr, "REFUSED");
    assert_dig(desk, "9.3.4.10.in-addr.arpa", ns_t_ptr,
               "NXDOMAIN aa ra |, SOA of 3.4.10.in-addr.arpa");
    assert_dig(desk, "9.0.17.172.in-addr.arpa", ns_t_ptr, "REFUSED");
    assert_dig(desk, "9.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0." FD00_1_ZONE, ns_t_ptr,
               "NXDOMAIN aa ra |, SOA of " FD00_1_ZONE);
    /* A resolver that asks label by label must not be told that nothing lies below. */
    assert_dig(desk, "0.0." FD00_1_ZONE, ns_t_a, "NOERROR aa ra |, SOA of " FD00_1_ZONE);
}

static void zone_is_the_one_that_is_set(void **state)
{
    struct desk *desk = *state;

    snprintf(desk->gw->settings.dns_zone, SETTINGS_ZONE_SIZE, "lan");
    assert_dig(desk, "b.lan", ns_t_a, "NOERROR aa ra, 10.0.1.2");
    assert_dig(desk, "lan", ns_t_ns, "NOERROR aa ra, NS gw.lan");
    assert_dig(desk, "b.lan.internal", ns_t_a, "REFUSED");
}

static void ipv6_addresses_are_given_as_the_switch_gives_them_but_never_link_local(void **state)
{
    struct desk *desk = *state;

    set_links(desk, "10.0.1.254/24,fe80::fe/64,fd00:1::fe/64");
    node_set_links(desk->b, "10.0.1.2/24,fe80::2/64,fd00:1::2/64");
    node_add(desk->sim, "six", "fd00:1::6/64,fe80::6/64@10.0.1.0");
    node_add(desk->sim, "near", "fe80::7/64@10.0.1.0");
    settle(desk->sim);

    assert_dig(desk, "b.lan.internal", ns_t_aaaa, NO_SUCH_TYPE);
    assert_dig(desk, "six.lan.internal", ns_t_aaaa, "NOERROR aa ra, fd00:1::6");
    assert_dig(desk, "six.lan.internal", ns_t_a, NO_SUCH_TYPE);
    assert_dig(desk, "6.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0." FD00_1_ZONE, ns_t_ptr,
               "NOERROR aa ra, PTR six.lan.internal");
    assert_non_null(strstr(resolve(desk->gw, "near"), "fe80::7"));
    assert_dig(desk, "near.lan.internal", ns_t_aaaa, NO_SUCH_TYPE);

    node_set(desk->gw, "ipv6", "yes");
    settle(desk->sim);
    assert_dig(desk, "b.lan.internal", ns_t_aaaa, "NOERROR aa ra, fd00:1::2");
    assert_dig(desk, "b.lan.internal", ns_t_any, "NOERROR aa ra, 10.0.1.2, fd00:1::2");
}

static void address_on_the_askers_network_comes_first(void **state)
{
    struct desk *desk = *state;

    node_set_hosts(desk->gw, "10.0.1.60 nas\n10.0.2.60 nas\n");
    assert_dig(desk, "nas", ns_t_a, "NOERROR aa ra, 10.0.1.60, 10.0.2.60");
    desk->from = "10.0.2.9";
    assert_dig(desk, "nas", ns_t_a, "NOERROR aa ra, 10.0.2.60, 10.0.1.60");
}

static void own_name_leads_to_the_askers_network_or_to_those_with_other_hosts(void **state)
{
    struct desk *desk = *state;

    assert_dig(desk, "gw", ns_t_a, "NOERROR aa ra, 10.0.1.254");
    desk->from = "10.0.2.9";
    assert_dig(desk, "gw", ns_t_a, "NOERROR aa ra, 10.0.2.254");
    desk->from = "127.0.0.1";
    assert_dig(desk, "gw", ns_t_a, "NOERROR aa ra, 10.0.1.254");
    /* A neighbour that has said goodbye counts for 4 s more, in case it is being restarted. */
    node_stop(desk->b);
    sim_run(desk->sim, SECONDS(5));
    assert_dig(desk, "gw", ns_t_a, "NOERROR aa ra, 10.0.1.254, 10.0.2.254");
}

static void shared_lines_of_the_hosts_file_are_given_but_never_loopback(void **state)
{
    struct desk *desk = *state;

    node_set_hosts(desk->gw, "127.0.1.1 gw\n127.0.0.1 dev\n0.0.0.0 ads\n"
                             "10.0.1.50 lp.example.org lp\n10.0.1.60 nas\n10.0.2.60 nas\n");
    for (int here = 0; here <= 1; here++) {
        desk->from = here ? "127.0.0.1" : "10.0.1.9";
        assert_dig(desk, "gw", ns_t_a, "NOERROR aa ra, 10.0.1.254");
        assert_dig(desk, "lp.lan.internal", ns_t_a, "NOERROR aa ra, 10.0.1.50");
        assert_dig(desk, "nas", ns_t_a, "NOERROR aa ra, 10.0.1.60, 10.0.2.60");
        assert_dig(desk, "50.1.0.10.in-addr.arpa", ns_t_ptr, "NOERROR aa ra, PTR lp.lan.internal");
        assert_dig(desk, "dev.lan.internal", ns_t_a, NO_SUCH_NAME);
        assert_dig(desk, "ads", ns_t_a, "REFUSED");
    }
}

static void lines_that_are_not_shared_are_not_given(void **state)
{
    struct desk *desk = *state;

    desk->gw->settings.no_share_hosts = true;
    node_set_hosts(desk->gw, "127.0.1.1 gw\n10.0.1.50 lp\n");
    assert_dig(desk, "lp.lan.internal", ns_t_a, NO_SUCH_NAME);
    assert_dig(desk, "50.1.0.10.in-addr.arpa", ns_t_ptr,
               "NXDOMAIN aa ra |, SOA of 1.0.10.in-addr.arpa");
    assert_dig(desk, "gw", ns_t_a, "NOERROR aa ra, 10.0.1.254");
}

static void only_this_machine_and_its_networks_are_answered(void **state)
{
    static const char *const friends[] = {"127.0.0.1", "127.0.0.53", "::1", "10.0.2.9",
                                          "172.17.0.2"};
    static const char *const strangers[] = {"10.0.3.9", "192.0.2.1", "2001:db8::1", "0.0.0.0"};
    struct desk *desk = *state;

    for (size_t i = 0; i < sizeof friends / sizeof *friends; i++) {
        desk->from = friends[i];
        assert_dig(desk, "b", ns_t_a, "NOERROR aa ra, 10.0.1.2");
    }
    for (size_t i = 0; i < sizeof strangers / sizeof *strangers; i++) {
        desk->from = strangers[i];
        assert_dig(desk, "b", ns_t_a, "nothing");
    }
    assert_int_equal(counter(desk->gw, COUNTER_DROPPED_DNS_STRANGER), 4);
}

static void address_from_dhcpv6_stands_for_its_whole_network(void **state)
{
    struct desk *desk = *state;

    set_links(desk, "10.0.1.254/24,fe80::fe/64,fd00:1::fe/128 !wg0=fd00:2::fe/128");
    desk->from = "fd00:1::9";
    assert_dig(desk, "9.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0." FD00_1_ZONE, ns_t_ptr,
               "NXDOMAIN aa ra |, SOA of " FD00_1_ZONE);
    desk->from = "fd00:2::9";
    assert_dig(desk, "b", ns_t_a, "nothing");
}

/* Or the lookup for one query could end the wait of another, which has been passed over by then. */
static void flush_replies_to_all_whose_time_is_up(void **state)
{
    struct desk *desk = *state;

    ask(desk->gw, WIRE_DELNAME, "b");
    compose(desk, "nobody.lan.internal", ns_t_a);
    send_query(desk);
    compose(desk, "b.lan.internal", ns_t_a);
    send_query(desk);
    sim_run(desk->sim, desk->gw->settings.nss_wait_ms - 1);
    front_flush(&desk->front, desk->sim->now_ms + 2);
    assert_int_equal(desk->replies, 2);
}

static size_t replies_to_many(struct desk *desk, const char *from, size_t count)
{
    desk->from = from;
    desk->replies = 0;
    for (size_t i = 0; i < count; i++)
        send_query(desk);
    return desk->replies;
}

static void one_machine_cannot_use_up_the_rate_of_the_others(void **state)
{
    struct desk *desk = *state;
    const size_t flood = 2 * (size_t)FRONT_QUERY_BURST;

    compose(desk, "b", ns_t_a);
    assert_int_equal(replies_to_many(desk, "10.0.1.9", flood), FRONT_QUERY_BURST);
    assert_int_equal(counter(desk->gw, COUNTER_LIMIT_DNS_RATE), flood - FRONT_QUERY_BURST);
    assert_int_equal(replies_to_many(desk, "10.0.1.10", 100), 100);
    assert_int_equal(replies_to_many(desk, "10.0.1.254", flood), flood);
    sim_run(desk->sim, SECONDS(1));
    assert_int_equal(replies_to_many(desk, "10.0.1.9", flood), FRONT_QUERIES_PER_SECOND);
}

static void machine_with_too_many_waiting_gets_servfail_but_still_known_names(void **state)
{
    struct desk *desk = *state;

    compose(desk, "nobody.lan.internal", ns_t_a);
    assert_int_equal(replies_to_many(desk, "10.0.1.9", FRONT_MAX_WAITING_PER_MACHINE), 0);
    assert_dig(desk, "other.lan.internal", ns_t_a, "SERVFAIL");
    assert_int_equal(counter(desk->gw, COUNTER_LIMIT_DNS_WAITING), 1);
    assert_dig(desk, "b", ns_t_a, "NOERROR aa ra, 10.0.1.2");

    desk->from = "10.0.1.10";
    assert_dig(desk, "other.lan.internal", ns_t_a, NO_SUCH_NAME);
    assert_int_equal(desk->replies, FRONT_MAX_WAITING_PER_MACHINE + 1);
    assert_int_equal(desk->channel.waiting, 0);
}

static void all_machines_together_have_a_cap_on_waiting(void **state)
{
    struct desk *desk = *state;
    char from[ADDR_TEXT_SIZE];

    compose(desk, "nobody.lan.internal", ns_t_a);
    for (int i = 1; i <= 100; i++) {
        snprintf(from, sizeof from, "10.0.1.%d", i);
        replies_to_many(desk, from, FRONT_MAX_WAITING_PER_MACHINE);
    }
    assert_int_equal(desk->channel.waiting, FRONT_MAX_WAITING);
}

static void nothing_is_sent_to_a_channel_that_has_closed(void **state)
{
    struct desk *desk = *state;

    compose(desk, "nobody.lan.internal", ns_t_a);
    assert_int_equal(replies_to_many(desk, "10.0.1.9", 3), 0);
    front_forget(&desk->front, &desk->channel);
    for (uint64_t ms = 0; ms < SECONDS(1); ms++)
        pass_a_millisecond(desk);
    assert_int_equal(desk->replies, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        AT_DESK(neighbour_is_found_bare_and_in_the_zone),
        AT_DESK(host_that_is_not_known_yet_is_asked_for),
        AT_DESK(unknown_name_costs_the_wait_of_the_switch_once),
        AT_DESK(name_follows_a_host_that_moves),
        AT_DESK(what_others_may_know_is_refused),
        AT_DESK(name_in_the_zone_that_no_host_could_have_is_denied_at_once),
        AT_DESK(name_in_a_reverse_zone_that_is_no_address_is_denied_at_once),
        AT_DESK(known_name_without_that_type_is_no_error),
        AT_DESK(apex_has_soa_and_ns),
        AT_DESK(unknown_address_is_denied_only_in_the_zone_of_a_served_network),
        AT_DESK(zone_is_the_one_that_is_set),
        AT_DESK(ipv6_addresses_are_given_as_the_switch_gives_them_but_never_link_local),
        AT_DESK(address_on_the_askers_network_comes_first),
        AT_DESK(own_name_leads_to_the_askers_network_or_to_those_with_other_hosts),
        AT_DESK(shared_lines_of_the_hosts_file_are_given_but_never_loopback),
        AT_DESK(lines_that_are_not_shared_are_not_given),
        AT_DESK(only_this_machine_and_its_networks_are_answered),
        AT_DESK(address_from_dhcpv6_stands_for_its_whole_network),
        AT_DESK(flush_replies_to_all_whose_time_is_up),
        AT_DESK(one_machine_cannot_use_up_the_rate_of_the_others),
        AT_DESK(machine_with_too_many_waiting_gets_servfail_but_still_known_names),
        AT_DESK(all_machines_together_have_a_cap_on_waiting),
        AT_DESK(nothing_is_sent_to_a_channel_that_has_closed),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
