/* Hosts that find each other without IPv4, and dual-stack hosts that stay on it. */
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

static const char *dual_link(struct sim *sim, unsigned net, unsigned number)
{
    return sim_text(sim, "10.0.%u.%u/24,fd00:%u::%u/64,fe80::%u/64", net, number, net, number,
                    number);
}

static struct node *add_dual(struct sim *sim, const char *name, unsigned net, unsigned number)
{
    return node_add(sim, name, dual_link(sim, net, number));
}

static struct node *add_dual_gateway(struct sim *sim)
{
    return node_add(sim, "gw",
                    "10.0.1.9/24,fd00:1::9/64,fe80::9/64 10.0.2.9/24,fd00:2::9/64,fe80::9/64");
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

static void with_auto_a_dual_stack_host_stays_on_ipv4_near_and_far(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);

    add_dual(sim, "near", 1, 2);
    add_dual(sim, "far", 2, 2);
    add_dual_gateway(sim);
    sim->jitter_ms = 20;
    for (int i = 0; i < 10; i++) {
        assert_always_resolves(asker, "near", "10.0.1.2 near");
        assert_always_resolves(asker, "far", "10.0.2.2 far");
        assert_resolves(asker, "fd00:1::2", "fd00:1::2 near");
    }
    assert_resolves(asker, "a", "10.0.1.1 a");
    assert_int_equal(count_conflicts(sim), 0);
}

static void with_auto_loss_moves_hardly_any_lookup_to_ipv6(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);
    int moved = 0;

    add_dual(sim, "far", 2, 2);
    add_dual_gateway(sim);
    sim->loss_percent = 10;
    for (int i = 0; i < 200; i++) {
        sim_run(sim, SECONDS(40));
        if (i % 2)
            ask(asker, WIRE_DELNAME, "far");
        moved += strchr(resolve(asker, "far"), ':') != NULL;
    }
    assert_in_range(moved, 0, 2);
}

static void with_auto_ipv6_is_given_where_there_is_no_ipv4_way(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);
    struct node *only = node_add(sim, "only", "fd00:1::2/64,fe80::2/64@10.0.1.0");

    node_add(sim, "apart", "fd00:1::3/64,fe80::3/64@10.0.1.0 192.168.7.3/24@theirs");
    settle(sim);
    assert_always_resolves(asker, "only", "fd00:1::2 only");
    assert_always_resolves(only, "a", "fd00:1::1 a");
    assert_always_resolves(asker, "apart", "fd00:1::3 apart");
    assert_int_equal(count_conflicts(sim), 0);
}

static void with_auto_a_host_that_gains_or_loses_ipv4_is_followed_within_two_seconds(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);
    struct node *host = add_dual(sim, "b", 1, 2);

    for (int i = 0; i < 2; i++) {
        settle(sim);
        node_set_links(host, "fd00:1::2/64,fe80::2/64@10.0.1.0");
        sim_run(sim, SECONDS(2));
        assert_resolves(asker, "b", "fd00:1::2 b");
        node_set_links(host, dual_link(sim, 1, 2));
        sim_run(sim, SECONDS(2));
        assert_resolves(asker, "b", "10.0.1.2 b");
    }
    assert_int_equal(count_conflicts(sim), 0);
}

static void assert_gives_both(struct node *asker, const char *name, unsigned net)
{
    char ipv4[ADDR_TEXT_SIZE];
    char ipv6[ADDR_TEXT_SIZE];
    const char *reply = resolve(asker, name);

    snprintf(ipv4, sizeof ipv4, "10.0.%u.2 ", net);
    snprintf(ipv6, sizeof ipv6, "fd00:%u::2 ", net);
    if (!strstr(reply, ipv4) || !strstr(reply, ipv6) || strstr(reply, "fe80"))
        fail_msg("%s gives %s", name, reply);
}

static void with_yes_a_name_gives_both_families(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);

    add_dual(sim, "near", 1, 2);
    add_dual(sim, "far", 2, 2);
    add_dual_gateway(sim);
    settle(sim);
    assert_resolves(asker, "near", "10.0.1.2 near");
    node_set(asker, "ipv6", "yes");
    assert_gives_both(asker, "near", 1);
    for (int i = 0; i < 3; i++) {
        resolve(asker, "far");
        sim_run(sim, 10);
        assert_gives_both(asker, "far", 2);
        sim_run(sim, SECONDS(40));
    }
    node_set(asker, "ipv6", "auto");
    assert_resolves(asker, "near", "10.0.1.2 near");
}

static void with_yes_a_program_that_takes_ipv4_alone_still_gets_it(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);

    add_dual(sim, "far", 2, 2);
    add_dual_gateway(sim);
    node_set(asker, "ipv6", "yes");
    sim->jitter_ms = 20;
    settle(sim);
    for (int i = 0; i < 40; i++) {
        if (i % 4 < 2)
            ask(asker, WIRE_DELNAME, "far");
        else
            sim_run(sim, SECONDS(40));
        assert_non_null(
            strstr(ask(asker, i % 2 ? WIRE_GETNAME : LOCAL_SWITCH_NAME, "far"), "10.0.2.2 far"));
        sim_run(sim, SECONDS(1));
    }
}

static void with_no_nothing_is_sent_or_given_over_ipv6(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "");

    node_set(asker, "ipv6", "no");
    sim_record(sim);
    node_set_links(asker, dual_link(sim, 1, 1));
    struct node *other = add_dual(sim, "b", 1, 2);
    node_add(sim, "only", "fd00:1::3/64,fe80::3/64@10.0.1.0");
    sim_run(sim, SECONDS(80));
    assert_resolves(asker, "only", "NOT_FOUND");
    assert_resolves(asker, "fd00:1::2", "NOT_OURS");
    assert_resolves(asker, "b", "10.0.1.2 b");
    assert_resolves(other, "a", "10.0.1.1 a");
    assert_picture(other, "whole");
    for (size_t i = 0; i < sim->card_count; i++)
        if (sim->cards[i].sender == asker)
            assert_int_equal(addr_family(sim->cards[i].to), FAMILY_IPV4);
}

static void version_3_never_carries_or_sees_ipv6(void **state)
{
    struct sim *sim = *state;

    sim_record(sim);
    struct node *asker = add_dual(sim, "a", 1, 1);
    struct node *only = node_add(sim, "only", "fd00:1::2/64,fe80::2/64@10.0.1.0");
    node_set_hosts(add_dual(sim, "keeper", 1, 3), "fd00:1::77 lp\n");
    sim_run(sim, SECONDS(4));
    assert_resolves(asker, "lp", "fd00:1::77 lp");
    assert_resolves(asker, "only", "fd00:1::2 only");
    assert_string_equal(ask(asker, WIRE_GETNAME, "only"), "ERROR");
    assert_string_equal(ask(only, WIRE_STATUS, ""), "ERROR");
    assert_null(strstr(ask(asker, WIRE_STATUS, ""), "only"));
    for (size_t i = 0; i < sim->sent_count; i++) {
        const struct message message = packet_message(&sim->sent[i]);

        assert_int_equal(addr_family(sim->sent[i].to), FAMILY_IPV4);
        assert_true(message.type == WIRE_GETNAME || addr_to_ipv4(message.host.addr) != 0);
    }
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

static void host_without_ipv4_is_not_merged_with_a_namesake_without_ipv6(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_dual(sim, "a", 1, 1);

    node_set(asker, "ipv6", "yes");
    node_add(sim, "pi", "fd00:1::5/64,fe80::5/64@10.0.1.0");
    settle(sim);
    node_add(sim, "pi", "10.0.1.6/24");
    settle(sim);
    assert_resolves(asker, "pi", "fd00:1::5 pi");
    assert_string_equal(state_of(asker, "pi", "10.0.1.6"), "conflict");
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
    assert_in_range(sim->card_count, 9, 27);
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

static void firewall_that_drops_ipv6_costs_nothing(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "e=10.0.1.1/24 e=fd00:1::1/64,fe80::1/64@dropped");

    add_dual(sim, "b", 1, 2);
    settle_long(sim);
    asker->log[0] = '\0';
    assert_resolves(asker, "b", "10.0.1.2 b");
    assert_int_equal(sim->waited_ms, 0);
    assert_picture(asker, "whole");
    sim_run(sim, MINUTES(10));
    assert_string_equal(asker->log, "");
    assert_in_range(sim->sent_count + sim->card_count, 1, 2 * 2 * 30);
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
        BOTH(with_auto_a_dual_stack_host_stays_on_ipv4_near_and_far),
        BOTH(with_auto_loss_moves_hardly_any_lookup_to_ipv6),
        BOTH(with_auto_ipv6_is_given_where_there_is_no_ipv4_way),
        BOTH(with_auto_a_host_that_gains_or_loses_ipv4_is_followed_within_two_seconds),
        BOTH(with_yes_a_name_gives_both_families),
        BOTH(with_yes_a_program_that_takes_ipv4_alone_still_gets_it),
        BOTH(with_no_nothing_is_sent_or_given_over_ipv6),
        UNSIGNED(version_3_never_carries_or_sees_ipv6),
        BOTH(networks_without_ipv4_find_each_other_through_gateways),
        BOTH(misses_need_no_wait_and_an_unknown_address_never_has_one),
        BOTH(goodbye_move_and_silence_count_as_over_ipv4),
        BOTH(nothing_is_given_unconfirmed_on_another_cable),
        BOTH(older_of_two_hosts_keeps_the_name_near_and_far),
        BOTH(host_without_ipv4_is_not_merged_with_a_namesake_without_ipv6),
        BOTH(host_with_two_interfaces_on_one_wire_is_one_host),
        BOTH(host_behind_nat66_gets_no_answer),
        BOTH(firewall_that_drops_ipv6_costs_nothing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
