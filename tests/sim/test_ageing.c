/* Fresh, stale, down, gone. */
#include "tests/sim/scenario.h"

static void announced_entry_is_fresh_for_150_seconds(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *other = node_add(sim, "b", "10.0.1.2/24");

    sim_run(sim, 10);
    node_switch_off(other);
    sim_run(sim, SECONDS(149));
    sim_run(sim, 900);
    assert_string_equal(state_of(host, "b", "10.0.1.2"), "ok");
    sim_run(sim, 100);
    assert_string_equal(state_of(host, "b", "10.0.1.2"), "stale");
}

static void asked_entry_is_confirmed_by_one_round_trip_after_30_seconds(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.2/24");

    node_add(sim, "gw", "10.0.1.1/24 10.0.2.1/24");
    node_add(sim, "far", "10.0.2.2/24");
    resolve(host, "far");
    sim_run(sim, SECONDS(29));
    assert_string_equal(state_of(host, "far", "10.0.2.2"), "ok");
    sim_run(sim, SECONDS(1));
    assert_string_equal(state_of(host, "far", "10.0.2.2"), "stale");

    sim_record(sim);
    for (int i = 0; i < 10; i++) {
        assert_resolves(host, "far", "10.0.2.2 far");
        assert_int_equal(sim->waited_ms, i == 0 ? 3 : 0);
    }
    sim_run(sim, SECONDS(2));
    assert_int_equal(count_sent(sim, host, WIRE_GETNAME, "far"), 1);
    assert_int_equal(count_sent(sim, host, WIRE_GETADDR, NULL), 0);
    assert_string_equal(state_of(host, "far", "10.0.2.2"), "ok");
}

static void host_that_is_down_is_not_given_but_is_shown_for_an_hour(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *other = node_add(sim, "b", "10.0.1.2/24");

    sim_run(sim, 10);
    node_switch_off(other);
    sim_run(sim, MINUTES(3));
    assert_resolves(host, "b", "NOT_FOUND");
    assert_string_equal(ask(host, WIRE_GETADDR, "10.0.1.2"), "ERROR");
    sim_run(sim, MINUTES(56));
    assert_string_equal(state_of(host, "b", "10.0.1.2"), "down");
    sim_run(sim, MINUTES(1));
    assert_string_equal(state_of(host, "b", "10.0.1.2"), "absent");
}

static struct node *add_host_that_is_down(struct node *observer)
{
    struct node *other = node_add(observer->sim, "b", "10.0.1.2/24");

    settle(observer->sim);
    node_switch_off(other);
    sim_run(observer->sim, MINUTES(3));
    resolve(observer, "b");
    sim_run(observer->sim, SECONDS(2));
    assert_string_equal(state_of(observer, "b", "10.0.1.2"), "down");
    return other;
}

static void host_that_comes_back_is_up_at_once(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    node_switch_on(add_host_that_is_down(host));
    sim_run(*state, 10);
    assert_string_equal(state_of(host, "b", "10.0.1.2"), "ok");
}

static void name_of_a_host_that_is_down_passes_on_at_once(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    add_host_that_is_down(host);
    node_add(*state, "b", "10.0.1.3/24");
    sim_run(*state, 10);
    assert_resolves(host, "b", "10.0.1.3 b");
}

static void address_of_a_host_that_is_down_passes_on_at_once(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    add_host_that_is_down(host);
    node_add(*state, "c", "10.0.1.2/24");
    sim_run(*state, 10);
    assert_resolves(host, "b", "NOT_FOUND");
}

static void host_that_is_down_may_come_back_named_after_its_alias(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    add_host_that_is_down(host);
    node_add(*state, "b0", "10.0.1.2/24");
    sim_run(*state, 10);
    assert_string_equal(ask(host, WIRE_STATUS, ""),
                        "10.0.1.1 a a0 aeth0; 10.0.1.2 b0 b0eth0; ERROR");
}

static void move_beyond_a_gateway_is_found_by_the_refresh(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.2/24");
    struct node *far = node_add(sim, "far", "10.0.2.2/24");

    node_add(sim, "gw", "10.0.1.1/24 10.0.2.1/24");
    resolve(host, "far");
    node_set_links(far, "10.0.2.3/24");
    sim_run(sim, SECONDS(30));
    resolve(host, "far");
    sim_run(sim, SECONDS(1));
    assert_resolves(host, "far", "10.0.2.3 far");
    assert_not_logged(host, "conflict");
}

static void live_neighbour_never_expires(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    node_add(*state, "b", "10.0.1.2/24");
    for (int i = 0; i < 300; i++) {
        sim_run(*state, MINUTES(1));
        assert_string_not_equal(state_of(host, "b", "10.0.1.2"), "absent");
    }
}

static void time_counts_across_a_suspend(void **state)
{
    struct sim *sim = *state;
    struct node *laptop = node_add(sim, "laptop", "10.0.1.1/24");

    station_announce(sim, "10.0.1.2", "10.0.1.2 yesterday");
    settle(sim);
    sim_suspend(sim, MINUTES(10 * 60));
    assert_resolves(laptop, "yesterday", "NOT_FOUND");
    assert_int_equal(count_sent(sim, laptop, WIRE_ANSWER, "laptop"), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNSIGNED(announced_entry_is_fresh_for_150_seconds),
        BOTH_V3(announced_entry_is_fresh_for_150_seconds),
        BOTH_V3(asked_entry_is_confirmed_by_one_round_trip_after_30_seconds),
        UNSIGNED(host_that_is_down_is_not_given_but_is_shown_for_an_hour),
        BOTH_V3(host_that_is_down_is_not_given_but_is_shown_for_an_hour),
        EVERY_WAY(host_that_comes_back_is_up_at_once),
        EVERY_WAY(name_of_a_host_that_is_down_passes_on_at_once),
        EVERY_WAY(address_of_a_host_that_is_down_passes_on_at_once),
        EVERY_WAY(host_that_is_down_may_come_back_named_after_its_alias),
        EVERY_WAY(move_beyond_a_gateway_is_found_by_the_refresh),
        EVERY_WAY(live_neighbour_never_expires),
        UNSIGNED(time_counts_across_a_suspend),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
