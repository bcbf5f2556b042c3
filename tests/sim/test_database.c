/* What goes into the database, from which source, and what comes out. */
#include "tests/sim/scenario.h"

static void own_entries_have_a_numbered_and_an_interface_alias(void **state)
{
    struct node *host = node_add(*state, "myname", "il0=5.128.12.52/24 ec0=7.0.0.100/24");

    assert_string_equal(ask(host, WIRE_STATUS, ""), "5.128.12.52 myname myname0 mynameil0; "
                                                    "7.0.0.100 myname myname1 mynameec0; ERROR");
}

static void name_that_ends_in_a_digit_gets_no_numbered_alias(void **state)
{
    struct node *host = node_add(*state, "node1", "10.0.1.1/24");

    assert_string_equal(ask(host, WIRE_GETNAME, "node1"), "10.0.1.1 node1 node1eth0");
}

static void alias_is_cleaned_or_left_out_when_it_is_no_name(void **state)
{
    struct node *vlan = node_add(*state, "a", "eth0.100=10.0.1.1/24");
    struct node *longest = node_add(*state, "abcdefghijklmnopqrstuvwxyzabcd", "10.0.2.1/24");

    assert_string_equal(ask(vlan, WIRE_GETNAME, "a"), "10.0.1.1 a a0 aeth0-100");
    assert_string_equal(ask(longest, WIRE_GETADDR, "10.0.2.1"),
                        "10.0.2.1 abcdefghijklmnopqrstuvwxyzabcd abcdefghijklmnopqrstuvwxyzabcd0");
}

static void addresses_of_one_interface_share_its_number(void **state)
{
    struct node *host = node_add(*state, "a", "e=10.0.1.1/24 e=10.0.3.2/24 f=10.0.2.1/24");

    assert_resolves(host, "a0", "10.0.1.1 10.0.3.2 a");
    assert_resolves(host, "a1", "10.0.2.1 a");
}

static void names_match_in_any_case_and_keep_their_spelling(void **state)
{
    struct node *asker = node_add(*state, "asker", "10.0.1.1/24");

    node_add(*state, "BigBox", "10.0.1.2/24");
    assert_resolves(asker, "bIGbOX", "10.0.1.2 BigBox");
}

static void first_hosts_line_for_an_address_wins(void **state)
{
    struct node *host = node_add(*state, "a", "");

    node_set_hosts(host, "10.0.0.9 printer.example.org printer lp\n10.0.0.9 second\n");
    assert_string_equal(ask(host, WIRE_STATUS, ""), "10.0.0.9 printer lp; ERROR");
}

static void hosts_file_never_replaces_or_adds_to_our_own_entries(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    node_set_hosts(host, "127.0.1.1 a\n10.0.1.1 other\n10.0.1.7 a b\n");
    assert_string_equal(ask(host, WIRE_STATUS, ""), "10.0.1.1 a a0 aeth0; 10.0.1.7 b; ERROR");
}

static void reserved_names_and_addresses_are_never_learned(void **state)
{
    static const char *const claims[] = {
        "127.0.0.2 x",        "0.0.0.0 x",
        "224.0.0.1 x",        "255.255.255.255 x",
        "10.0.1.255 x",       "10.0.1.1 x",
        "172.17.0.1 x",       "10.0.1.5 a",
        "10.0.1.5 LocalHost", "10.0.1.5 lp",
        "10.0.1.5 six",       "10.0.1.5 _gateway",
        "10.0.1.5 WPAD",      "10.0.1.5 ip6-localhost",
    };
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24 !docker0=172.17.0.1/16");

    node_set_hosts(host, "10.0.1.9 lp\nfd00::1 six\n");
    for (size_t i = 0; i < sizeof claims / sizeof *claims; i++) {
        station_announce(sim, "10.0.1.5", claims[i]);
        sim_run(sim, 10);
        assert_string_equal(ask(host, WIRE_STATUS, ""), "10.0.1.1 a a0 aeth0; 10.0.1.9 lp; ERROR");
    }
    assert_resolves(host, "x", "NOT_FOUND");
}

static void learned_entry_loses_the_aliases_that_it_may_not_have(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    node_set_hosts(host, "10.0.1.9 lp\n");
    station_announce(*state, "10.0.1.5", "10.0.1.5 b lp localhost B fine a");
    sim_run(*state, 10);
    assert_string_equal(ask(host, WIRE_GETNAME, "b"), "10.0.1.5 b fine a");
    assert_resolves(host, "lp", "10.0.1.9 lp");
    assert_resolves(host, "a", "10.0.1.1 a");
}

static void new_hosts_line_displaces_what_was_learned_until_it_goes_again(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    node_add(*state, "b", "10.0.1.2/24");
    settle(*state);
    node_set_hosts(host, "10.0.1.99 b\n");
    assert_resolves(host, "b", "10.0.1.99 b");
    assert_string_equal(state_of(host, "b", "10.0.1.2"), "absent");
    node_set_hosts(host, "");
    assert_resolves(host, "b", "10.0.1.2 b");
}

static void official_name_beats_an_alias_in_either_order(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    station_announce(sim, "10.0.1.2", "10.0.1.2 b early");
    station_announce(sim, "10.0.1.3", "10.0.1.3 early");
    station_announce(sim, "10.0.1.4", "10.0.1.4 late");
    station_announce(sim, "10.0.1.5", "10.0.1.5 c late");
    sim_run(sim, 10);
    assert_resolves(host, "early", "10.0.1.3 early");
    assert_resolves(host, "late", "10.0.1.4 late");
}

static void alias_of_two_hosts_leads_to_the_first_alone(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    station_announce(*state, "10.0.1.2", "10.0.1.2 b www");
    station_announce(*state, "10.0.1.3", "10.0.1.3 c www");
    sim_run(*state, 10);
    assert_resolves(host, "www", "10.0.1.2 b");
}

static void neighbours_name_gives_only_the_network_that_we_share(void **state)
{
    struct node *left = node_add(*state, "left", "10.0.1.2/24");
    struct node *right = node_add(*state, "right", "10.0.2.2/24");

    node_add(*state, "gw", "10.0.1.1/24 10.0.2.1/24");
    settle(*state);
    assert_resolves(left, "gw", "10.0.1.1 gw");
    assert_resolves(right, "gw", "10.0.2.1 gw");
}

static void delete_removes_learned_and_hosts_entries_but_not_our_own(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    node_set_hosts(host, "10.0.1.9 lp\n");
    node_add(*state, "b", "10.0.1.2/24 10.0.2.2/24");
    node_add(*state, "c", "10.0.1.3/24");
    settle(*state);
    assert_string_equal(ask(host, WIRE_DELADDR, "10.0.1.1"), "ERROR");
    assert_string_equal(ask(host, LOCAL_DELETE_NAME, "B"), "DONE");
    assert_string_equal(ask(host, LOCAL_DELETE_NAME, "b"), "NOT_FOUND");
    assert_string_equal(ask(host, LOCAL_DELETE_ADDR, "10.0.1.3"), "DONE");
    assert_string_equal(ask(host, WIRE_DELNAME, "lp"), "0.0.0.0 lp");
    assert_string_equal(ask(host, WIRE_STATUS, ""), "10.0.1.1 a a0 aeth0; ERROR");
    assert_resolves(host, "lp", "NOT_OURS");
}

static void other_users_may_not_delete(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    node_set_hosts(host, "10.0.1.9 lp\n");
    assert_string_equal(
        client_poll(host, client_begin(host, 1000, WIRE_DELNAME, "lp"), WIRE_DELNAME), "ERROR");
    assert_string_equal(
        client_poll(host, client_begin(host, 1000, LOCAL_DELETE_NAME, "lp"), LOCAL_DELETE_NAME),
        "DENIED");
    assert_resolves(host, "lp", "10.0.1.9 lp");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNSIGNED(own_entries_have_a_numbered_and_an_interface_alias),
        UNSIGNED(name_that_ends_in_a_digit_gets_no_numbered_alias),
        UNSIGNED(alias_is_cleaned_or_left_out_when_it_is_no_name),
        UNSIGNED(addresses_of_one_interface_share_its_number),
        EVERY_WAY(names_match_in_any_case_and_keep_their_spelling),
        UNSIGNED(first_hosts_line_for_an_address_wins),
        UNSIGNED(hosts_file_never_replaces_or_adds_to_our_own_entries),
        UNSIGNED(reserved_names_and_addresses_are_never_learned),
        UNSIGNED(learned_entry_loses_the_aliases_that_it_may_not_have),
        EVERY_WAY(new_hosts_line_displaces_what_was_learned_until_it_goes_again),
        UNSIGNED(official_name_beats_an_alias_in_either_order),
        UNSIGNED(alias_of_two_hosts_leads_to_the_first_alone),
        EVERY_WAY(neighbours_name_gives_only_the_network_that_we_share),
        UNSIGNED(delete_removes_learned_and_hosts_entries_but_not_our_own),
        UNSIGNED(other_users_may_not_delete),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
