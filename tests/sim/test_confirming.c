/* What may no longer be true is confirmed before it is given. */
#include "tests/sim/scenario.h"

enum {
    CHECK_MS = 1000 /* the most that a check may keep a program waiting */
};

static struct node *add_asker_and_gateway(struct sim *sim)
{
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");

    node_add(sim, "gw", "10.0.1.254/24 10.0.2.254/24");
    return asker;
}

static void name_does_not_lead_to_the_phone_that_got_the_lease(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *host = peer_add(sim, "b", "10.0.1.2/24");

    settle(sim);
    node_switch_off(host);
    sim_run(sim, SECONDS(150));
    assert_resolves(asker, "b", "NOT_FOUND");
    assert_in_range(sim->waited_ms, 0, CHECK_MS);
    assert_resolves(asker, "10.0.1.2", "NOT_FOUND");
    assert_resolves(asker, "beth0", "NOT_FOUND");
    assert_string_equal(ask(asker, WIRE_GETNAME, "b"), "ERROR");
    assert_string_equal(ask(asker, LOCAL_FIND_ADDR, "10.0.1.2"), "NOT_FOUND");
    assert_string_equal(ask(asker, LOCAL_SWITCH_LIST, ""), "10.0.1.1 a a0 aeth0; DONE");
    assert_string_equal(state_of(asker, "b", "10.0.1.2"), "down");
}

static void every_kind_of_request_confirms_first(void **state)
{
    static const uint16_t types[] = {WIRE_GETNAME, LOCAL_FIND_NAME, LOCAL_SWITCH_PEEK,
                                     WIRE_GETADDR, LOCAL_FIND_ADDR, LOCAL_SWITCH_ADDR};
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *host = peer_add(sim, "b", "10.0.1.2/24");

    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        settle(sim);
        assert_resolves(asker, "b", "10.0.1.2 b");
        node_switch_off(host);
        sim_run(sim, SECONDS(150));
        assert_null(strstr(ask(asker, types[i], i < 3 ? "b" : "10.0.1.2"), "10.0.1.2"));
        node_switch_on(host);
    }
}

static void wait_for_a_silent_host_is_paid_once_and_ends_when_it_is_back(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *host = peer_add(sim, "b", "10.0.1.2/24");

    settle(sim);
    node_switch_off(host);
    sim_run(sim, MINUTES(3));
    resolve(asker, "b");
    for (int i = 0; i < 40; i++) {
        assert_resolves(asker, "b", "NOT_FOUND");
        assert_int_equal(sim->waited_ms, 0);
        sim_run(sim, SECONDS(7));
    }
    node_switch_on(host);
    sim_run(sim, 10);
    assert_resolves(asker, "b", "10.0.1.2 b");
}

static void far_host_that_was_silent_is_found_again_without_an_announcement(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_asker_and_gateway(sim);
    struct node *far = peer_add(sim, "far", "10.0.2.2/24");

    settle(sim);
    assert_resolves(asker, "far", "10.0.2.2 far");
    far->side = 1;
    sim_run(sim, MINUTES(3));
    assert_resolves(asker, "far", "NOT_FOUND");
    far->side = 0;
    sim_run(sim, SECONDS(70));
    assert_resolves(asker, "far", "10.0.2.2 far");
}

static void hosts_that_swap_beyond_a_gateway_are_right_at_the_first_use(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_asker_and_gateway(sim);
    struct node *left = peer_add(sim, "left", "10.0.2.2/24");
    struct node *right = peer_add(sim, "right", "10.0.2.3/24");

    settle(sim);
    assert_resolves(asker, "left", "10.0.2.2 left");
    assert_resolves(asker, "right", "10.0.2.3 right");
    node_set_links(left, "10.0.2.3/24");
    node_set_links(right, "10.0.2.2/24");
    sim_run(sim, MINUTES(1));
    assert_resolves(asker, "left", "10.0.2.3 left");
    assert_resolves(asker, "right", "10.0.2.2 right");
    assert_resolves(asker, "10.0.2.2", "10.0.2.2 right");

    node_set_links(left, "10.0.2.2/24");
    node_set_links(right, "10.0.2.3/24");
    sim_run(sim, MINUTES(1));
    assert_resolves(asker, "10.0.2.2", "10.0.2.2 left");
    assert_resolves(asker, "right", "10.0.2.3 right");
    assert_int_equal(count_conflicts(sim), 0);
}

static void entry_in_steady_use_never_keeps_a_program_waiting(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_asker_and_gateway(sim);

    peer_add(sim, "far", "10.0.2.2/24");
    peer_add(sim, "near", "10.0.1.2/24");
    settle(sim);
    resolve(asker, "far");
    for (int i = 0; i < 120; i++) {
        sim_run(sim, SECONDS(5));
        assert_resolves(asker, "far", "10.0.2.2 far");
        assert_int_equal(sim->waited_ms, 0);
        assert_resolves(asker, "near", "10.0.1.2 near");
        assert_int_equal(sim->waited_ms, 0);
    }
}

static void entry_in_steady_use_goes_when_its_host_does(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_asker_and_gateway(sim);
    struct node *far = peer_add(sim, "far", "10.0.2.2/24");

    settle(sim);
    resolve(asker, "far");
    node_switch_off(far);
    for (int i = 0; i < 30; i++) {
        sim_run(sim, SECONDS(1));
        resolve(asker, "far");
    }
    assert_resolves(asker, "far", "NOT_FOUND");
}

static void dozing_host_that_takes_400_ms_is_confirmed(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_asker_and_gateway(sim);
    struct node *near = peer_add(sim, "near", "10.0.1.2/24");
    struct node *far = peer_add(sim, "far", "10.0.2.2/24");

    settle(sim);
    resolve(asker, "far");
    near->delay_ms = 400;
    far->delay_ms = 400;
    for (int i = 0; i < 3; i++) {
        sim_run(sim, MINUTES(5));
        assert_resolves(asker, "far", "10.0.2.2 far");
        node_lose_track(asker);
        assert_resolves(asker, "near", "10.0.1.2 near");
    }
}

static void live_host_is_confirmed_despite_a_fifth_lost_each_way(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    int found = 0;

    peer_add(sim, "b", "10.0.1.2/24");
    settle(sim);
    sim->loss_percent = 20;
    for (int i = 0; i < 300; i++) {
        node_lose_track(asker);
        found += strcmp(resolve(asker, "b"), "10.0.1.2 b") == 0;
        sim_run(sim, SECONDS(12));
    }
    assert_in_range(found, 295, 300);
}

/* Both LANs are 192.168.1.0/24. The second has a nas of its own, and a stranger in the first's
 * place. */
static struct node *add_laptop_at_home(struct sim *sim)
{
    struct node *laptop = node_add(sim, "laptop", "192.168.1.50/24@home 10.0.9.1/24");

    peer_add(sim, "nas", "192.168.1.2/24@home");
    peer_add(sim, "tv", "192.168.1.3/24@home");
    peer_add(sim, "dongle", "10.0.9.2/24");
    peer_add(sim, "stranger", "192.168.1.2/24@away");
    peer_add(sim, "tv", "192.168.1.4/24@away");
    settle(sim);
    assert_resolves(laptop, "nas", "192.168.1.2 nas");
    return laptop;
}

static void assert_laptop_knows_that_it_is_away(struct node *laptop)
{
    assert_resolves(laptop, "nas", "NOT_FOUND");
    assert_true(count_sent(laptop->sim, laptop, WIRE_ANSWER, "laptop") > 0);
    assert_resolves(laptop, "tv", "192.168.1.4 tv");
    assert_resolves(laptop, "192.168.1.2", "192.168.1.2 stranger");
    assert_resolves(laptop, "dongle", "10.0.9.2 dongle");
    assert_int_equal(count_conflicts(laptop->sim), 0);
}

static void nothing_is_given_unconfirmed_after_a_loss_of_carrier_that_is_over(void **state)
{
    struct node *laptop = add_laptop_at_home(*state);

    laptop->carrier_changes += 2;
    node_set_links(laptop, "192.168.1.50/24@away 10.0.9.1/24");
    assert_laptop_knows_that_it_is_away(laptop);
}

static void nothing_is_given_unconfirmed_after_a_loss_of_carrier_that_was_seen(void **state)
{
    struct node *laptop = add_laptop_at_home(*state);

    node_set_links(laptop, "!192.168.1.50/24@nowhere 10.0.9.1/24");
    sim_run(*state, 50);
    node_set_links(laptop, "192.168.1.50/24@away 10.0.9.1/24");
    assert_laptop_knows_that_it_is_away(laptop);
}

static void nothing_is_given_unconfirmed_after_a_suspend_or_lost_events(void **state)
{
    struct node *laptop = add_laptop_at_home(*state);

    wires_plug(laptop, "192.168.1.50/24@away 10.0.9.1/24");
    node_lose_track(laptop);
    assert_laptop_knows_that_it_is_away(laptop);
}

static void same_numbers_on_another_interface_are_not_taken_for_the_same_lan(void **state)
{
    struct node *laptop = add_laptop_at_home(*state);

    node_set_links(laptop, "!192.168.1.50/24@nowhere 10.0.9.1/24 wlan0=192.168.1.51/24@away");
    assert_laptop_knows_that_it_is_away(laptop);
}

static void what_waited_in_the_socket_during_the_sleep_confirms_nothing(void **state)
{
    struct sim *sim = *state;
    struct node *laptop = add_laptop_at_home(sim);

    node_sleep(laptop, SECONDS(100) + 1);
    sim_run(sim, SECONDS(100));
    laptop->carrier_changes += 2;
    node_set_links(laptop, "192.168.1.50/24@away 10.0.9.1/24");
    sim_run(sim, 2);
    assert_laptop_knows_that_it_is_away(laptop);
}

static void loss_of_carrier_on_the_same_lan_costs_one_round_trip(void **state)
{
    struct sim *sim = *state;
    struct node *laptop = add_laptop_at_home(sim);

    laptop->carrier_changes += 2;
    node_set_links(laptop, "192.168.1.50/24@home 10.0.9.1/24");
    assert_resolves(laptop, "nas", "192.168.1.2 nas");
    assert_int_equal(sim->waited_ms, 2);
}

static void lookup_under_way_at_a_loss_of_carrier_takes_no_answer_from_the_old_lan(void **state)
{
    struct sim *sim = *state;
    struct node *laptop = add_laptop_at_home(sim);

    ask(laptop, WIRE_DELNAME, "nas");
    laptop->delay_ms = 20;
    struct session *session = client_begin(laptop, 0, LOCAL_SWITCH_NAME, "nas");
    assert_null(client_poll(laptop, session, LOCAL_SWITCH_NAME));
    sim_run(sim, 5);
    laptop->carrier_changes += 2;
    node_set_links(laptop, "192.168.1.50/24@away 10.0.9.1/24");
    sim_run(sim, SECONDS(1));
    assert_string_equal(client_poll(laptop, session, LOCAL_SWITCH_NAME), "NOT_FOUND");
}

static void owner_that_takes_100_ms_beats_a_neighbours_stale_line(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_asker_and_gateway(sim);

    node_set_hosts(node_add(sim, "keeper", "10.0.1.3/24"), "10.0.2.99 far\n10.0.1.99 near\n");
    peer_add(sim, "far", "10.0.2.2/24")->delay_ms = 100;
    peer_add(sim, "near", "10.0.1.2/24")->delay_ms = 100;
    settle(sim);
    assert_always_resolves(asker, "far", "10.0.2.2 far");
    assert_always_resolves(asker, "near", "10.0.1.2 near");
    node_restart(asker);
    assert_string_equal(ask(asker, LOCAL_FIND_NAME, "far"), "10.0.2.2 far");
    assert_int_equal(count_conflicts(sim), 0);
}

static void owner_that_answers_after_the_wait_still_replaces_the_line(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_asker_and_gateway(sim);

    node_set_hosts(node_add(sim, "keeper", "10.0.1.3/24"), "10.0.2.99 far\n");
    peer_add(sim, "far", "10.0.2.2/24")->delay_ms = 400;
    settle(sim);
    resolve(asker, "far");
    sim_run(sim, 400);
    for (int i = 0; i < 10; i++) {
        assert_resolves(asker, "far", "10.0.2.2 far");
        sim_run(sim, SECONDS(40));
    }
}

static void many_stale_lines_do_not_crowd_the_owner_out(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_asker_and_gateway(sim);

    for (unsigned i = 10; i < 16; i++) {
        char name[NAME_SIZE];

        snprintf(name, sizeof name, "keeper%u", i);
        struct node *keeper = node_add(sim, name, sim_text(sim, "10.0.1.%u/24", i));
        node_set_hosts(keeper, sim_text(sim, "10.0.2.%u far\n", 100 + i));
    }
    peer_add(sim, "far", "10.0.2.2/24")->delay_ms = 100;
    settle(sim);
    assert_always_resolves(asker, "far", "10.0.2.2 far");
}

static void line_that_its_keeper_has_deleted_is_not_given_for_long(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *keeper = node_add(sim, "keeper", "10.0.1.3/24");

    node_set_hosts(keeper, "10.0.1.9 lp\n10.0.1.8 plotter\n");
    settle(sim);
    assert_resolves(asker, "lp", "10.0.1.9 lp");
    assert_resolves(asker, "plotter", "10.0.1.8 plotter");
    node_set_hosts(keeper, "10.0.1.7 plotter\n");
    sim_run(sim, SECONDS(31));
    assert_resolves(asker, "lp", "NOT_FOUND");
    assert_resolves(asker, "plotter", "10.0.1.7 plotter");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        EVERY_PEER(name_does_not_lead_to_the_phone_that_got_the_lease),
        EVERY_PEER(every_kind_of_request_confirms_first),
        EVERY_PEER(wait_for_a_silent_host_is_paid_once_and_ends_when_it_is_back),
        EVERY_PEER(far_host_that_was_silent_is_found_again_without_an_announcement),
        EVERY_PEER(hosts_that_swap_beyond_a_gateway_are_right_at_the_first_use),
        EVERY_PEER(entry_in_steady_use_never_keeps_a_program_waiting),
        EVERY_PEER(entry_in_steady_use_goes_when_its_host_does),
        EVERY_PEER(dozing_host_that_takes_400_ms_is_confirmed),
        EVERY_PEER(live_host_is_confirmed_despite_a_fifth_lost_each_way),
        EVERY_PEER(nothing_is_given_unconfirmed_after_a_loss_of_carrier_that_is_over),
        EVERY_PEER(nothing_is_given_unconfirmed_after_a_loss_of_carrier_that_was_seen),
        EVERY_PEER(nothing_is_given_unconfirmed_after_a_suspend_or_lost_events),
        EVERY_PEER(same_numbers_on_another_interface_are_not_taken_for_the_same_lan),
        EVERY_WAY(what_waited_in_the_socket_during_the_sleep_confirms_nothing),
        EVERY_PEER(loss_of_carrier_on_the_same_lan_costs_one_round_trip),
        EVERY_PEER(lookup_under_way_at_a_loss_of_carrier_takes_no_answer_from_the_old_lan),
        EVERY_PEER(owner_that_takes_100_ms_beats_a_neighbours_stale_line),
        EVERY_PEER(owner_that_answers_after_the_wait_still_replaces_the_line),
        EVERY_PEER(many_stale_lines_do_not_crowd_the_owner_out),
        EVERY_WAY(line_that_its_keeper_has_deleted_is_not_given_for_long),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
