/* When the picture is whole a miss needs no wait, and whatever exists is still found. */
#include "nameserver/core/base/limits.h"
#include "tests/sim/misses.h"

static void picture_is_whole_within_80_seconds_of_a_start_and_not_before_68(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 3);

    node_add(sim, "alone", "10.0.9.1/24");
    sim_run(sim, SECONDS(68));
    assert_picture(asker, "starting");
    assert_full_wait(asker);
    sim_run(sim, SECONDS(11));
    for (size_t i = 0; i < sim->node_count; i++)
        assert_quick_miss(sim->nodes[i]);
}

static void settled_picture_stays_whole(void **state)
{
    struct sim *sim = *state;

    add_chain(sim, 3);
    sim->jitter_ms = 5;
    settle_long(sim);
    for (int i = 0; i < 900; i++) {
        sim_run(sim, 997);
        assert_all_are_whole(sim);
    }
}

static void newcomer_to_a_settled_site_has_the_whole_picture_within_two_seconds(void **state)
{
    struct sim *sim = *state;

    add_chain(sim, 4);
    add_crowd(sim, 2, 10, 30);
    node_set_hosts(sim->nodes[7], "10.0.4.99 lp\n");
    settle_long(sim);
    struct node *newcomer = node_add(sim, "new", "10.0.2.99/24");
    sim_run(sim, SECONDS(2));
    assert_all_are_whole(sim);
    assert_quick_miss(newcomer);
    assert_resolves(newcomer, "lp", "10.0.4.99 lp");
}

static void
picture_is_whole_again_within_two_seconds_of_a_restart_a_boot_or_a_lost_carrier(void **state)
{
    struct sim *sim = *state;

    add_chain(sim, 3);
    settle_long(sim);
    for (size_t i = 0; i < sim->node_count; i++) {
        struct node *node = sim->nodes[i];

        node_restart(node);
        sim_run(sim, SECONDS(2));
        assert_all_are_whole(sim);
        node_lose_track(node);
        sim_run(sim, SECONDS(2));
        assert_all_are_whole(sim);
        node_switch_off(node);
        sim_run(sim, SECONDS(10));
        node_switch_on(node);
        sim_run(sim, SECONDS(3));
        assert_all_are_whole(sim);
    }
}

static void unknown_address_goes_on_at_once(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 2);

    settle_long(sim);
    for (unsigned i = 30; i < 60; i++) {
        char addr[ADDR_TEXT_SIZE];

        snprintf(addr, sizeof addr, "10.0.%u.%u", 1 + i % 3, i);
        assert_resolves(asker, addr, "NOT_FOUND");
        assert_int_equal(sim->waited_ms, 0);
    }
    sim_run(sim, 100);
    assert_int_equal(count_sent(sim, asker, WIRE_GETADDR, NULL), sim->signing ? 0 : 30);
}

static void unknown_name_costs_one_broadcast_or_with_a_key_nothing(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 3);

    settle_long(sim);
    if (sim->signing)
        assert_string_equal(table_says(asker, "nobody"), "NOT_FOUND");
    assert_resolves(asker, "nobody", "NOT_FOUND");
    assert_in_range(sim->waited_ms, 0, GLANCE_MS);
    assert_int_equal(sim->sent_count + sim->card_count == 0, sim->signing);
    sim_run(sim, SECONDS(20));
    assert_int_equal(count_sent(sim, asker, WIRE_GETNAME, "nobody"), sim->signing ? 0 : 1);
}

static void schedule_of_1989_stays_on_the_socket(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 2);

    settle_long(sim);
    assert_string_equal(ask(asker, WIRE_GETNAME, "nobody"), "ERROR");
    assert_int_equal(sim->waited_ms, SECONDS(9));
    assert_int_equal(count_sent(sim, asker, WIRE_GETNAME, "nobody"), 3);
}

static void whatever_exists_is_found_at_the_first_try(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 5);
    struct node *far = node_add(sim, "far", "10.0.5.9/24,10.0.5.10/24 10.0.6.9/24");

    node_set(far, "alias", "www");
    node_set_hosts(far, "10.0.5.77 lp printer\n10.0.5.78 plotter\n");
    node_set_hosts(sim->nodes[1], "10.0.1.77 scope\n");
    node_set_hosts(sim->nodes[11], "10.0.2.77 switch\n");
    for (size_t i = 1; i < sim->node_count; i++)
        sim->nodes[i]->delay_ms = 5;
    settle_long(sim);
    assert_all_are_whole(sim);
    assert_resolves(asker, "N5H1", "10.0.5.1 n5h1");
    assert_resolves(asker, "10.0.5.2", "10.0.5.2 n5h2");
    assert_resolves(asker, "www", "10.0.5.9 far");
    assert_resolves(asker, "fareth1", "10.0.6.9 far");
    assert_resolves(asker, "10.0.5.10", "10.0.5.10 far");
    assert_resolves(asker, "printer", "10.0.5.77 lp");
    assert_resolves(asker, "10.0.5.78", "10.0.5.78 plotter");
    assert_resolves(asker, "scope", "10.0.1.77 scope");
    assert_resolves(asker, "switch", "10.0.2.77 switch");
}

static void host_that_started_100_ms_ago_is_found_despite_a_miss(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 6);

    for (unsigned net = 1; net <= 6; net++) {
        for (unsigned number = 50; number < 53; number++) {
            char name[NAME_SIZE];

            settle_long(sim);
            snprintf(name, sizeof name, "n%uh%u", net, number);
            assert_resolves(asker, name, "NOT_FOUND");
            add_crowd(sim, net, number, number);
            sim_run(sim, 100);
            assert_non_null(strstr(resolve(asker, name), name));
        }
    }
}

static void far_host_that_boots_elsewhere_while_it_is_being_confirmed_is_found(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 3);
    struct node *far = sim->nodes[2];

    settle_long(sim);
    assert_resolves(asker, "n2h1", "10.0.2.1 n2h1");
    node_switch_off(far);
    sim_run(sim, SECONDS(20));
    assert_resolves(asker, "n2h1", "10.0.2.1 n2h1");
    sim_run(sim, 650);
    node_set_links(far, "10.0.3.9/24");
    node_switch_on(far);
    sim_run(sim, 400);
    assert_resolves(asker, "n2h1", "10.0.3.9 n2h1");
}

static void line_or_alias_that_was_added_100_ms_ago_is_found(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 3);

    settle_long(sim);
    assert_resolves(asker, "lp", "NOT_FOUND");
    node_set_hosts(sim->nodes[5], "10.0.3.77 lp\n");
    sim_run(sim, 100);
    assert_resolves(asker, "lp", "10.0.3.77 lp");
    settle_long(sim);
    node_set(sim->nodes[4], "alias", "www");
    sim_run(sim, 100);
    assert_resolves(asker, "www", "10.0.3.1 n3h1");
}

static void network_that_a_new_gateway_brings_is_found_within_a_second(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 2);

    add_crowd(sim, 3, 1, 2);
    settle_long(sim);
    assert_resolves(asker, "n3h1", "NOT_FOUND");
    add_gateway(sim, 2, 3);
    sim_run(sim, SECONDS(1));
    assert_resolves(asker, "n3h1", "10.0.3.1 n3h1");
}

static void far_host_is_not_denied_at_any_moment_after_the_gateways_restart(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 2);

    node_set_hosts(sim->nodes[2], "10.9.0.1 dev\n");
    for (uint64_t after_ms = 0; after_ms < 2500; after_ms = after_ms * 3 / 2 + 2) {
        settle_long(sim);
        ask(asker, WIRE_DELNAME, "n2h2");
        node_restart(sim->nodes[4]);
        sim_run(sim, after_ms);
        assert_resolves(asker, "n2h2", "10.0.2.2 n2h2");
    }
}

static void sweep_of_unknown_addresses_leaves_room_to_look_for_a_host(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 2);

    settle_long(sim);
    for (unsigned i = 0; i < 2 * MAX_SEARCHES; i++)
        ask(asker, LOCAL_SWITCH_ADDR, sim_text(sim, "10.9.%u.%u", i / 250, i % 250 + 1));
    assert_resolves(asker, "n2h2", "10.0.2.2 n2h2");
}

static void what_is_not_shared_or_not_forwarded_to_is_a_quick_miss(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 2);

    node_set_hosts(sim->nodes[1], "10.0.1.77 lp\n");
    settle_long(sim);
    node_set(sim->nodes[1], "no-share-hosts", "yes");
    node_set(sim->nodes[4], "no-forward", "yes");
    settle(sim);
    assert_resolves(asker, "lp", "NOT_FOUND");
    assert_in_range(sim->waited_ms, 0, GLANCE_MS);
    assert_resolves(asker, "n2h1", "NOT_FOUND");
    assert_in_range(sim->waited_ms, 0, GLANCE_MS);

    node_set(sim->nodes[1], "no-share-hosts", "no");
    node_set(sim->nodes[4], "no-forward", "no");
    sim_run(sim, 100);
    assert_resolves(asker, "lp", "10.0.1.77 lp");
    assert_resolves(asker, "n2h1", "10.0.2.1 n2h1");
}

static struct node *add_ring(struct sim *sim, unsigned nets)
{
    add_chain(sim, nets);
    add_gateway(sim, nets, 1);
    return sim->nodes[0];
}

static void ring_sheds_the_summary_of_a_host_that_has_left(void **state)
{
    struct sim *sim = *state;

    add_ring(sim, 5);
    add_gateway(sim, 2, 4);
    add_gateway(sim, 2, 3);
    settle_long(sim);
    assert_all_are_whole(sim);
    node_stop(sim->nodes[4]);
    sim_run(sim, SECONDS(4));
    for (size_t i = 0; i < 4; i++) {
        assert_resolves(sim->nodes[i], "n3h1", "NOT_FOUND");
        assert_in_range(sim->waited_ms, 0, GLANCE_MS);
    }
}

static void network_that_is_cut_off_casts_no_doubt_and_is_kept_for_an_hour(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_ring(sim, 5);
    struct node *spur = add_gateway(sim, 3, 9);
    struct node *old = node_add(sim, "old", "10.0.9.5/24");

    add_crowd(sim, 9, 1, 2);
    node_set(old, "protocol", "1989");
    node_restart(old);
    settle_long(sim);
    assert_full_wait(asker);
    node_switch_off(spur);
    sim_run(sim, MINUTES(4));
    assert_string_equal(fact_of(asker, "picture"), "whole");
    assert_resolves(asker, "n9h1", "10.0.9.1 n9h1");
    sim_run(sim, MINUTES(61));
    assert_resolves(asker, "n9h1", "NOT_FOUND");
    assert_in_range(sim->waited_ms, 0, GLANCE_MS);
}

static void ring_that_is_broken_still_finds_everybody_the_long_way(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_ring(sim, 5);

    settle_long(sim);
    node_stop(sim->nodes[10]);
    for (int i = 0; i < 40; i++) {
        ask(asker, WIRE_DELNAME, "n2h1");
        assert_resolves(asker, "n2h1", "10.0.2.1 n2h1");
        sim_run(sim, 100);
    }
    assert_all_are_whole(sim);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(picture_is_whole_within_80_seconds_of_a_start_and_not_before_68),
        BOTH(settled_picture_stays_whole),
        BOTH(newcomer_to_a_settled_site_has_the_whole_picture_within_two_seconds),
        BOTH(picture_is_whole_again_within_two_seconds_of_a_restart_a_boot_or_a_lost_carrier),
        BOTH(unknown_address_goes_on_at_once),
        BOTH(unknown_name_costs_one_broadcast_or_with_a_key_nothing),
        BOTH(schedule_of_1989_stays_on_the_socket),
        BOTH(whatever_exists_is_found_at_the_first_try),
        BOTH(host_that_started_100_ms_ago_is_found_despite_a_miss),
        BOTH(far_host_that_boots_elsewhere_while_it_is_being_confirmed_is_found),
        BOTH(line_or_alias_that_was_added_100_ms_ago_is_found),
        BOTH(network_that_a_new_gateway_brings_is_found_within_a_second),
        BOTH(far_host_is_not_denied_at_any_moment_after_the_gateways_restart),
        UNSIGNED(sweep_of_unknown_addresses_leaves_room_to_look_for_a_host),
        BOTH(what_is_not_shared_or_not_forwarded_to_is_a_quick_miss),
        BOTH(ring_sheds_the_summary_of_a_host_that_has_left),
        BOTH(network_that_is_cut_off_casts_no_doubt_and_is_kept_for_an_hour),
        BOTH(ring_that_is_broken_still_finds_everybody_the_long_way),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
