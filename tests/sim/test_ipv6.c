/* Hosts that find each other without IPv4. */
#include "tests/sim/scenario.h"

/* Host NUMBER on fd00:NET::/64 alone. */
static const char *ipv6_link(struct sim *sim, unsigned net, unsigned number)
{
    return sim_text(sim, "fd00:%u::%u/64,fe80::%u/64", net, number, number);
}

static struct node *add_ipv6(struct sim *sim, const char *name, unsigned net, unsigned number)
{
    return node_add(sim, name, ipv6_link(sim, net, number));
}

static struct node *add_ipv6_gateway(struct sim *sim, unsigned left, unsigned right)
{
    const size_t number = 100 + sim->node_count;
    char name[NAME_SIZE];

    snprintf(name, sizeof name, "gw%zu", number);
    return node_add(sim, name,
                    sim_text(sim, "fd00:%u::%zu/64,fe80::%zu/64 fd00:%u::%zu/64,fe80::%zu/64", left,
                             number, number, right, number, number));
}

static void two_machines_on_a_bare_cable_get_a_link_local_address_with_its_scope(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24 fe80::1/64@cable");
    struct node *other = node_add(*state, "b", "fe80::2/64@cable");

    assert_resolves(asker, "b", "fe80::2%2 b");
    assert_always_resolves(asker, "b", "fe80::2%2 b");
    assert_always_resolves(other, "a", "fe80::1%1 a");
    assert_resolves(asker, "fe80::2%2", "fe80::2%2 b");
    assert_resolves(other, "b", "fe80::2%1 b");
    assert_int_equal(count_conflicts(*state), 0);
}

static void two_cables_with_the_same_link_local_address_are_told_apart(void **state)
{
    struct node *asker = node_add(*state, "a", "fe80::1/64@left fe80::1/64@right");
    struct node *left = node_add(*state, "left", "fe80::2/64@left");

    node_add(*state, "right", "fe80::2/64@right");
    settle(*state);
    assert_always_resolves(asker, "left", "fe80::2%1 left");
    assert_always_resolves(asker, "right", "fe80::2%2 right");
    assert_always_resolves(left, "right", "NOT_FOUND");
    assert_int_equal(count_conflicts(*state), 0);
}

static void address_that_is_ours_on_one_cable_is_a_neighbours_on_another(void **state)
{
    struct node *asker = node_add(*state, "a", "fe80::1/64@left fe80::2/64@right");

    node_add(*state, "router", "fe80::1/64@right");
    settle(*state);
    assert_always_resolves(asker, "router", "fe80::1%2 router");
    assert_int_equal(count_conflicts(*state), 0);
}

static void link_local_address_is_given_only_for_want_of_a_better_one(void **state)
{
    struct node *asker = add_ipv6(*state, "a", 1, 1);
    struct node *other = add_ipv6(*state, "b", 1, 2);
    struct node *bare = node_add(*state, "bare", "fe80::3/64@fd00:1::");

    settle(*state);
    assert_always_resolves(asker, "b", "fd00:1::2 b");
    assert_resolves(asker, "fd00:1::2", "fd00:1::2 b");
    assert_resolves(other, "b", "fd00:1::2 b");
    assert_always_resolves(asker, "bare", "fe80::3%1 bare");
    assert_always_resolves(bare, "b", "fe80::2%1 b");
}

static void name_gives_every_prefix_that_we_share_and_no_other(void **state)
{
    struct node *asker = node_add(*state, "a", "fd00:1::1/64,2001:db8::1/64,fe80::1/64");

    node_add(*state, "b",
             "fd00:1::2/64,2001:db8::2/64,fd00:7::2/64,fe80::2/64 fd00:9::2/64,fe80::2/64");
    settle(*state);
    assert_non_null(strstr(resolve(asker, "b"), "fd00:1::2 "));
    assert_non_null(strstr(resolve(asker, "b"), "2001:db8::2 "));
    assert_null(strstr(resolve(asker, "b"), "fd00:7:"));
    assert_null(strstr(resolve(asker, "b"), "fd00:9:"));
    assert_always_resolves(asker, "beth1", "fd00:9::2 b");
}

static void private_prefix_with_the_numbers_of_ours_is_not_believed(void **state)
{
    struct node *asker =
        node_add(*state, "a", "fd00:1::1/64,fe80::1/64 fd17::1/64,fe80::1/64@ours");

    node_add(*state, "build", "fd00:1::2/64,fe80::2/64 fd17::101/64,fe80::7/64@theirs");
    settle(*state);
    assert_always_resolves(asker, "build", "fd00:1::2 build");
    assert_always_resolves(asker, "buildeth1", "NOT_FOUND");
    assert_null(strstr(resolve(asker, "fd17::101"), "build"));
}

static void address_from_dhcpv6_is_on_the_link_without_a_prefix(void **state)
{
    struct node *asker = node_add(*state, "a", "fd00:1::1/128,fe80::1/64");

    node_add(*state, "b", "fd00:1::2/128,fe80::2/64");
    settle(*state);
    assert_always_resolves(asker, "b", "fd00:1::2 b");
}

static void renumbering_is_followed_within_two_seconds_near_and_far(void **state)
{
    struct sim *sim = *state;
    struct node *far = add_ipv6(sim, "far", 2, 1);
    struct node *near = add_ipv6(sim, "near", 1, 1);
    struct node *host = add_ipv6(sim, "b", 1, 2);
    struct node *gateway = add_ipv6_gateway(sim, 1, 2);

    settle(sim);
    assert_resolves(far, "b", "fd00:1::2 b");
    node_set_links(gateway, "fd00:7::9/64,fe80::103/64@fd00:1:: fd00:2::103/64,fe80::103/64");
    node_set_links(host, "fd00:7::2/64,fe80::2/64@fd00:1::");
    sim_run(sim, 300);
    node_set_links(near, "fd00:7::1/64,fe80::1/64@fd00:1::");
    sim_run(sim, 1700);
    assert_resolves(near, "b", "fd00:7::2 b");
    assert_resolves(far, "b", "fd00:7::2 b");
    assert_resolves(host, "far", "fd00:2::1 far");
    assert_null(strstr(resolve(near, "fd00:1::2"), " b"));
    assert_int_equal(count_conflicts(sim), 0);
}

static struct node *add_ipv6_ring(struct sim *sim)
{
    struct node *asker = add_ipv6(sim, "a", 1, 1);

    for (unsigned net = 1; net <= 4; net++)
        add_ipv6_gateway(sim, net, net % 4 + 1);
    return asker;
}

static void networks_without_ipv4_find_each_other_through_gateways(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_ipv6_ring(sim);

    node_set_hosts(add_ipv6(sim, "far", 3, 2), "fd00:3::77 lp\n");
    settle(sim);
    assert_always_resolves(asker, "far", "fd00:3::2 far");
    assert_resolves(asker, "fd00:3::2", "fd00:3::2 far");
    assert_always_resolves(asker, "lp", "fd00:3::77 lp");
    assert_int_equal(count_conflicts(sim), 0);
}

static void misses_need_no_wait_and_an_unknown_address_never_has_one(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_ipv6_ring(sim);

    assert_null(strchr(resolve(asker, "fd00:1::99"), ' '));
    assert_int_equal(sim->waited_ms, 0);
    sim_run(sim, SECONDS(6));
    assert_picture(asker, "whole");
    assert_resolves(asker, "nobody", "NOT_FOUND");
    assert_in_range(sim->waited_ms, 0, sim->signing ? 0 : 6);
    add_ipv6(sim, "nobody", 3, 2);
    sim_run(sim, 100);
    assert_resolves(asker, "nobody", "fd00:3::2 nobody");
}

static void goodbye_move_and_silence_count_as_over_ipv4(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_ipv6_ring(sim);
    struct node *near = add_ipv6(sim, "near", 1, 2);
    struct node *far = add_ipv6(sim, "far", 3, 2);

    settle_long(sim);
    assert_resolves(asker, "far", "fd00:3::2 far");
    node_set_links(far, ipv6_link(sim, 2, 2));
    sim_run(sim, SECONDS(2));
    assert_resolves(asker, "far", "fd00:2::2 far");
    node_stop(far);
    node_stop(near);
    sim_run(sim, SECONDS(2));
    assert_resolves(asker, "far", "NOT_FOUND");
    assert_resolves(asker, "near", "NOT_FOUND");

    node_start(near);
    settle(sim);
    node_switch_off(near);
    sim_run(sim, SECONDS(150));
    assert_resolves(asker, "near", "NOT_FOUND");
    assert_null(strstr(resolve(asker, "fd00:1::2"), "near"));
}

static void nothing_is_given_unconfirmed_on_another_cable(void **state)
{
    struct node *laptop = node_add(*state, "laptop", "fe80::1/64@home");

    node_add(*state, "nas", "fe80::2/64@home");
    node_add(*state, "stranger", "fe80::2/64@away");
    settle(*state);
    laptop->carrier_changes += 2;
    node_set_links(laptop, "fe80::1/64@away");
    assert_resolves(laptop, "nas", "NOT_FOUND");
    assert_resolves(laptop, "stranger", "fe80::2%1 stranger");
}

static void older_of_two_hosts_keeps_the_name_near_and_far(void **state)
{
    for (unsigned net = 1; net <= 3; net++) {
        struct sim *sim = sim_like(*state, net);
        struct node *asker = add_ipv6_ring(sim);
        struct node *older = add_ipv6(sim, "pi", 1, 5);
        struct node *beside = add_ipv6(sim, "beside", net, 7);

        older->delay_ms = 10;
        settle(sim);
        struct node *clone = add_ipv6(sim, "pi", net, 6);
        settle(sim);
        assert_string_equal(fact_of(clone, "yields"), "pi");
        assert_logged(older, "conflict");
        assert_always_resolves(asker, "pi", "fd00:1::5 pi");
        assert_always_resolves(beside, "pi", "fd00:1::5 pi");
        sim_free(sim);
    }
}

static void host_with_two_interfaces_on_one_wire_is_one_host(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_ipv6(sim, "a", 1, 1);
    struct node *laptop =
        node_add(sim, "b", "fd00:1::2/64,fe80::2/64 wlan0=fd00:1::3/64,fe80::3/64");

    settle_long(sim);
    assert_picture(asker, "whole");
    assert_picture(laptop, "whole");
    assert_non_null(strstr(resolve(asker, "b"), "fd00:1::"));
    assert_non_null(strstr(resolve(laptop, "a"), "fd00:1::1 "));
    sim_run(sim, MINUTES(3));
    assert_in_range(sim->card_count, 6, 27);
    assert_int_equal(count_conflicts(sim), 0);
}

static void host_behind_nat66_gets_no_answer(void **state)
{
    struct node *asker = add_ipv6(*state, "a", 1, 1);

    node_add(*state, "router", "fd00:1::2/64,fe80::2/64 fd17::1/64,fe80::1/64@inside")
        ->masquerades = true;
    node_add(*state, "inner", "fd17::5/64,fe80::5/64@inside");
    settle(*state);
    assert_always_resolves(asker, "inner", "NOT_FOUND");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(two_machines_on_a_bare_cable_get_a_link_local_address_with_its_scope),
        BOTH(two_cables_with_the_same_link_local_address_are_told_apart),
        BOTH(address_that_is_ours_on_one_cable_is_a_neighbours_on_another),
        BOTH(link_local_address_is_given_only_for_want_of_a_better_one),
        BOTH(name_gives_every_prefix_that_we_share_and_no_other),
        BOTH(private_prefix_with_the_numbers_of_ours_is_not_believed),
        BOTH(address_from_dhcpv6_is_on_the_link_without_a_prefix),
        BOTH(renumbering_is_followed_within_two_seconds_near_and_far),
        BOTH(networks_without_ipv4_find_each_other_through_gateways),
        BOTH(misses_need_no_wait_and_an_unknown_address_never_has_one),
        BOTH(goodbye_move_and_silence_count_as_over_ipv4),
        BOTH(nothing_is_given_unconfirmed_on_another_cable),
        BOTH(older_of_two_hosts_keeps_the_name_near_and_far),
        BOTH(host_with_two_interfaces_on_one_wire_is_one_host),
        BOTH(host_behind_nat66_gets_no_answer),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
