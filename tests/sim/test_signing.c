/* What a key keeps out. That all else works with one is shown by the (signed) tests elsewhere. */
#include "tests/sim/scenario.h"

static void hosts_with_another_key_or_none_are_strangers(void **state)
{
    struct sim *sim = *state;
    struct node *member = node_add(sim, "member", "10.0.1.1/24 10.0.2.1/24");
    struct node *other = node_add(sim, "other", "10.0.1.2/24");
    struct node *plain = node_add(sim, "plain", "10.0.1.3/24");

    node_set_keys(other, "2");
    node_set_keys(plain, "");
    settle(sim);
    assert_resolves(member, "other", "NOT_FOUND");
    assert_resolves(member, "plain", "NOT_FOUND");
    assert_resolves(other, "member", "NOT_FOUND");
    assert_resolves(plain, "member", "NOT_FOUND");
    assert_true(counter(member, COUNTER_DROPPED_WRONG_KEY) > 0);
    assert_true(counter(member, COUNTER_DROPPED_UNSIGNED) > 0);
    assert_true(counter(plain, COUNTER_DROPPED_SIGNED) > 0);
    assert_int_equal(counter(member, COUNTER_ANSWERED) + counter(member, COUNTER_FORWARDED), 0);
}

static void replay_plants_no_name_even_in_a_restarted_daemon(void **state)
{
    struct sim *sim = *state;

    sim_record(sim);
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *dead = node_add(sim, "dead", "10.0.1.2/24");
    assert_resolves(host, "dead", "10.0.1.2 dead");
    sim_run(sim, 10);
    const size_t recorded = sim->sent_count;
    node_switch_off(dead);
    sim_run(sim, 10);

    ask(host, WIRE_DELNAME, "dead");
    for (int restarts = 0; restarts < 2; restarts++) {
        struct session *session = client_begin(host, 0, WIRE_GETNAME, "dead");

        while (!client_poll(host, session, WIRE_GETNAME))
            station_replay(sim, &sim->sent, dead, recorded);
        assert_string_equal(ask(host, WIRE_STATUS, ""), "10.0.1.1 a a0 aeth0; ERROR");
        node_switch_off(host);
        node_switch_on(host);
    }
}

static void answer_with_the_right_id_but_another_challenge_is_dropped(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    node_add(sim, "member", "10.0.1.3/24");
    settle(sim);
    assert_resolves(host, "b", "NOT_FOUND");

    const uint32_t id = packet_message(nth_sent(sim, host, WIRE_GETNAME, "b", 0)).id;
    station_send(sim, "10.0.1.2", SIM_PORT, "10.0.1.1",
                 &(struct message){WIRE_ANSWER, sim_host("10.0.1.2 b"), .id = id});
    sim_run(sim, 10);
    assert_resolves(host, "b", "NOT_FOUND");
    assert_int_equal(counter(host, COUNTER_DROPPED_UNSOLICITED), 1);
}

static void replay_keeps_no_dead_host_alive(void **state)
{
    struct sim *sim = *state;

    sim_record(sim);
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *dead = node_add(sim, "dead", "10.0.1.2/24");
    sim_run(sim, SECONDS(3));
    const size_t recorded = sim->sent_count;
    node_switch_off(dead);
    sim->recording = false;

    for (int minute = 1; minute < 60; minute++) {
        sim_run(sim, MINUTES(1) - 100);
        resolve(host, "dead");
        station_replay(sim, &sim->sent, dead, recorded);
        if (minute > 3)
            assert_string_equal(state_of(host, "dead", "10.0.1.2"), "down");
    }
    sim_run(sim, MINUTES(3));
    assert_string_equal(state_of(host, "dead", "10.0.1.2"), "absent");
}

static void replay_neither_holds_nor_brings_back_an_old_address(void **state)
{
    struct sim *sim = *state;

    sim_record(sim);
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *mover = node_add(sim, "b", "10.0.1.2/24 10.0.2.2/24");
    sim_run(sim, 100);
    const size_t recorded = sim->sent_count;
    node_set_links(mover, "10.0.1.3/24");

    for (int i = 0; i < 600; i++) {
        station_replay(sim, &sim->sent, mover, recorded);
        if (i >= 15)
            assert_resolves(host, "b", "10.0.1.3 b");
    }
    assert_not_logged(host, "conflict");
    assert_not_logged(mover, "conflict");
}

static void key_changes_host_by_host_without_a_failed_lookup(void **state)
{
    static const char *const steps[] = {"12", "21", "2"};
    struct sim *sim = *state;
    struct node *near = node_add(sim, "near", "10.0.1.2/24");

    node_add(sim, "gw", "10.0.1.1/24 10.0.2.1/24");
    node_add(sim, "far", "10.0.2.2/24");
    for (size_t step = 0; step < sizeof steps / sizeof *steps; step++) {
        for (size_t i = 0; i < sim->node_count; i++) {
            node_set_keys(sim->nodes[i], steps[step]);
            ask(near, WIRE_DELNAME, "far");
            assert_resolves(near, "far", "10.0.2.2 far");
        }
    }
    for (size_t i = 0; i < sim->node_count; i++)
        assert_int_equal(counter(sim->nodes[i], COUNTER_DROPPED_WRONG_KEY), 0);
}

static void unchanged_announcement_prompts_nobody(void **state)
{
    struct sim *sim = *state;

    node_add(sim, "a", "10.0.1.1/24");
    node_add(sim, "gw", "10.0.1.2/24 10.0.2.2/24");
    settle(sim);
    sim_run(sim, MINUTES(25));
    assert_int_equal(count_sent(sim, NULL, WIRE_GETADDR, NULL), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SIGNED(hosts_with_another_key_or_none_are_strangers),
        SIGNED_V3(hosts_with_another_key_or_none_are_strangers),
        SIGNED(replay_plants_no_name_even_in_a_restarted_daemon),
        SIGNED_V3(replay_plants_no_name_even_in_a_restarted_daemon),
        SIGNED(answer_with_the_right_id_but_another_challenge_is_dropped),
        SIGNED_V3(answer_with_the_right_id_but_another_challenge_is_dropped),
        SIGNED(replay_keeps_no_dead_host_alive),
        SIGNED_V3(replay_keeps_no_dead_host_alive),
        SIGNED(replay_neither_holds_nor_brings_back_an_old_address),
        SIGNED_V3(replay_neither_holds_nor_brings_back_an_old_address),
        SIGNED(key_changes_host_by_host_without_a_failed_lookup),
        SIGNED_V3(key_changes_host_by_host_without_a_failed_lookup),
        SIGNED(unchanged_announcement_prompts_nobody),
        SIGNED_V3(unchanged_announcement_prompts_nobody),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
