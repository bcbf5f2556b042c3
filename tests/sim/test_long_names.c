/* Names that version 3 has no room for. */
#include "tests/sim/scenario.h"

#define RUNNER  "runner-abcdefgh-project-1234-concurrent-0"
#define LONGEST "l23456789012345678901234567890123456789012345678901234567890123"

static void long_name_resolves_here_next_door_and_beyond_a_gateway(void **state)
{
    struct sim *sim = *state;
    struct node *near = node_add(sim, "near", "10.0.1.1/24");
    struct node *host = node_add(sim, LONGEST, "10.0.1.2/24");
    struct node *far = node_add(sim, "far", "10.0.2.3/24");

    add_gateway(sim, 1, 2)->routes = true;
    node_set(host, "alias", RUNNER);
    settle(sim);
    assert_resolves(host, LONGEST, "10.0.1.2 " LONGEST);
    assert_always_resolves(near, LONGEST, "10.0.1.2 " LONGEST);
    assert_always_resolves(far, RUNNER, "10.0.1.2 " LONGEST);
    assert_resolves(far, "10.0.1.2", "10.0.1.2 " LONGEST);
    assert_resolves(near, "l234567890123456789012345678901", "NOT_FOUND");
    assert_int_equal(count_conflicts(sim), 0);
}

static void names_that_differ_only_at_the_end_are_two_and_equal_ones_clash(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "asker", "10.0.1.1/24");

    node_add(sim, RUNNER "0", "10.0.1.2/24");
    node_add(sim, RUNNER "1", "10.0.1.3/24");
    settle(sim);
    assert_resolves(asker, RUNNER "1", "10.0.1.3 " RUNNER "1");
    assert_int_equal(count_conflicts(sim), 0);

    struct node *late = node_add(sim, RUNNER "0", "10.0.1.4/24");
    settle(sim);
    assert_logged(late, "10.0.1.2 has had the name " RUNNER "0 for longer");
    assert_resolves(asker, RUNNER "0", "10.0.1.2 " RUNNER "0");
    assert_string_equal(holder_of(asker, RUNNER "0", "10.0.1.4"), "10.0.1.2 " RUNNER "0");
}

static void shared_line_with_a_long_name_is_found_in_doubt_and_out_of_it(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "asker", "10.0.1.1/24");
    struct node *holder = node_add(sim, "holder", "10.0.2.2/24");

    add_gateway(sim, 1, 2)->routes = true;
    node_set_hosts(holder, "10.0.2.8 " LONGEST " lp\n10.0.2.9 " RUNNER "\n");
    settle(sim);
    assert_picture(asker, "starting");
    assert_resolves(asker, LONGEST, "10.0.2.8 " LONGEST);
    assert_resolves(asker, "lp", "10.0.2.8 " LONGEST);
    settle_long(sim);
    assert_picture(asker, "whole");
    assert_resolves(asker, RUNNER, "10.0.2.9 " RUNNER);
}

static void version_3_is_told_of_an_alias_that_fits_and_of_nothing_else(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "asker", "10.0.1.1/24");
    struct node *old = node_add(sim, "old", "10.0.1.3/24");

    node_set(old, "protocol", "1989");
    node_restart(old);
    sim_record(sim);

    struct node *host = node_add(sim, RUNNER, "10.0.1.2/24");
    sim_run(sim, SECONDS(4));
    assert_int_equal(count_sent(sim, host, WIRE_ANSWER, NULL),
                     count_sent(sim, host, WIRE_ANSWER, CARD_NO_NAME));
    assert_resolves(old, "10.0.1.2", "NOT_FOUND");
    assert_string_equal(ask(asker, WIRE_GETADDR, "10.0.1.2"), "ERROR");
    assert_string_equal(ask(asker, LOCAL_FIND_ADDR, "10.0.1.2"), "NOT_FOUND");

    node_set(host, "alias", LONGEST " ci");
    settle(sim);
    assert_always_resolves(old, "ci", "10.0.1.2 ci");
    assert_string_equal(ask(asker, WIRE_GETADDR, "10.0.1.2"), "10.0.1.2 ci");
    assert_always_resolves(asker, "ci", "10.0.1.2 " RUNNER);
    assert_int_equal(count_conflicts(sim), 0);
}

static void gateway_with_a_long_name_forwards_for_version_3(void **state)
{
    struct sim *sim = *state;
    struct node *old = node_add(sim, "old", "10.0.1.1/24");

    node_set(old, "protocol", "1989");
    node_restart(old);
    node_add(sim, RUNNER, "10.0.1.254/24 10.0.2.254/24")->routes = true;
    station_add(sim, "far", "10.0.2.3/24");
    settle(sim);
    assert_always_resolves(old, "far", "10.0.2.3 far");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(long_name_resolves_here_next_door_and_beyond_a_gateway),
        BOTH(names_that_differ_only_at_the_end_are_two_and_equal_ones_clash),
        BOTH(shared_line_with_a_long_name_is_found_in_doubt_and_out_of_it),
        BOTH(version_3_is_told_of_an_alias_that_fits_and_of_nothing_else),
        UNSIGNED(gateway_with_a_long_name_forwards_for_version_3),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
