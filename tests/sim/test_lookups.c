/* Asking the network for the requests of 1989. */
#include "tests/sim/scenario.h"

static void latecomer_finds_a_host_by_name_and_by_address(void **state)
{
    struct sim *sim = *state;

    node_add(sim, "b", "10.0.1.2/24");
    node_add(sim, "c", "10.0.1.3/24");
    settle(sim);

    struct node *late = node_add(sim, "late", "10.0.1.1/24");
    assert_string_equal(ask(late, WIRE_GETNAME, "b"), "10.0.1.2 b b0 beth0");
    assert_in_range(sim->waited_ms, 2, sim->signing ? 3 : 2);
    assert_string_equal(ask(late, WIRE_GETADDR, "10.0.1.3"), "10.0.1.3 c c0 ceth0");
    assert_string_equal(ask(late, WIRE_GETNAME, "c"), "10.0.1.3 c c0 ceth0");
    assert_int_equal(sim->waited_ms, 0);
}

static void unknown_name_takes_three_broadcasts_and_nine_seconds(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    settle(sim);
    const uint64_t start_ms = sim->now_ms;
    assert_string_equal(ask(host, WIRE_GETNAME, "nobody"), "ERROR");
    assert_int_equal(sim->waited_ms, SECONDS(9));
    sim_run(sim, SECONDS(20));
    assert_int_equal(count_sent(sim, host, WIRE_GETNAME, "nobody"), 3);
    for (size_t i = 0; i < 3; i++)
        assert_int_equal(nth_sent(sim, host, WIRE_GETNAME, "nobody", i)->at_ms - start_ms,
                         SECONDS(3 * i));
}

static void schedule_follows_tries_and_timeout(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    settle(sim);
    for (uint32_t tries = 1; tries <= 5; tries++) {
        host->settings.tries = tries;
        host->settings.timeout_ms = 250;
        sim_record(sim);
        assert_string_equal(ask(host, WIRE_GETADDR, "8.8.8.8"), "ERROR");
        assert_int_equal(sim->waited_ms, tries * 250);
        assert_int_equal(count_sent(sim, host, WIRE_GETADDR, "8.8.8.8"), tries);
    }
}

static void request_names_our_address_there_and_all_our_networks(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24 !docker0=172.17.0.1/16 10.0.2.1/24");

    settle(sim);
    ask(host, WIRE_GETNAME, "nobody");
    assert_int_equal(count_sent(sim, host, WIRE_GETNAME, "nobody"), 6);
    for (size_t i = 0; i < 6; i++) {
        const struct packet *packet = nth_sent(sim, host, WIRE_GETNAME, "nobody", i);
        const struct message request = packet_message(packet);

        assert_addr_is(packet->to, i % 2 ? "10.0.2.255" : "10.0.1.255");
        assert_addr_is(request.from, i % 2 ? "10.0.2.1" : "10.0.1.1");
        assert_int_equal(request.net_count, 2);
        assert_int_equal(request.nets[0], sim_net("10.0.1.0"));
        assert_int_equal(request.nets[1], sim_net("10.0.2.0"));
        for (size_t k = 0; k < i; k++)
            assert_int_not_equal(request.id,
                                 packet_message(nth_sent(sim, host, WIRE_GETNAME, "nobody", k)).id);
    }
}

static void hopeless_requests_fail_at_once(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *offline = node_add(sim, "b", "");

    settle(sim);
    const uint64_t start_ms = sim->now_ms;
    assert_string_equal(ask(offline, WIRE_GETNAME, "a"), "ERROR");
    assert_string_equal(ask(host, WIRE_GETNAME, ""), "ERROR");
    assert_string_equal(ask(host, WIRE_GETNAME, "dotted.name"), "ERROR");
    assert_string_equal(ask(host, WIRE_GETNAME, "a-name-of-thirty-two-characters-"), "ERROR");
    assert_string_equal(ask(host, WIRE_GETADDR, "127.0.0.1"), "ERROR");
    assert_string_equal(ask(host, WIRE_ANSWER, "a"), "ERROR");
    assert_string_equal(ask(host, 7, "a"), "ERROR");
    assert_int_equal(sim->now_ms, start_ms);
    assert_int_equal(sim->sent_count, 0);
}

static void lookups_of_one_name_share_their_broadcasts(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    settle(sim);
    struct session *first = client_begin(host, 0, WIRE_GETNAME, "nobody");
    assert_null(client_poll(host, first, WIRE_GETNAME));
    sim_run(sim, 200);
    assert_string_equal(ask(host, WIRE_GETNAME, "NOBODY"), "ERROR");
    assert_int_equal(sim->waited_ms, SECONDS(9));
    assert_string_equal(client_poll(host, first, WIRE_GETNAME), "ERROR");
    assert_int_equal(count_sent(sim, host, WIRE_GETNAME, "nobody"), 3);
}

static void answer_to_the_first_broadcast_still_counts_after_the_third(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    node_add(sim, "b", "10.0.1.2/24");
    settle(sim);
    struct session *session = client_begin(host, 0, WIRE_GETNAME, "slow");
    assert_null(client_poll(host, session, WIRE_GETNAME));
    sim_run(sim, SECONDS(8));
    station_answer(sim, "10.0.9.9", nth_sent(sim, host, WIRE_GETNAME, "slow", 0), "10.0.9.9 slow");
    sim_run(sim, 1);
    assert_string_equal(client_poll(host, session, WIRE_GETNAME), "10.0.9.9 slow");
}

static void answer_needs_the_id_and_the_content_of_an_open_question(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    node_add(sim, "c", "10.0.1.3/24");
    settle(sim);
    struct session *session = client_begin(host, 0, WIRE_GETNAME, "b");
    assert_null(client_poll(host, session, WIRE_GETNAME));

    const struct packet request = *nth_sent(sim, host, WIRE_GETNAME, "b", 0);
    struct message forged = {WIRE_ANSWER, sim_host("10.0.1.6 b"), .id = 0};
    station_send(sim, "10.0.1.6", SIM_PORT, "10.0.1.1", &forged);
    forged.id = packet_message(&request).id + 1;
    station_send(sim, "10.0.1.6", SIM_PORT, "10.0.1.1", &forged);
    station_send(sim, "10.0.1.7", SIM_PORT, NULL, &forged);
    station_answer(sim, "10.0.1.6", &request, "10.0.1.6 other");
    sim_run(sim, SECONDS(9));
    station_answer(sim, "10.0.1.6", &request, "10.0.1.6 b");
    sim_run(sim, 1);

    assert_string_equal(client_poll(host, session, WIRE_GETNAME), "ERROR");
    assert_int_equal(counter(host, COUNTER_DROPPED_UNSOLICITED), 5);
    assert_string_equal(ask(host, WIRE_STATUS, ""),
                        "10.0.1.1 a a0 aeth0; 10.0.1.3 c c0 ceth0; ERROR");
}

static void answer_to_an_open_question_may_be_broadcast(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    settle(sim);
    struct session *session = client_begin(host, 0, WIRE_GETNAME, "lp");
    assert_null(client_poll(host, session, WIRE_GETNAME));

    const uint32_t id = packet_message(nth_sent(sim, host, WIRE_GETNAME, "lp", 0)).id;
    station_send(sim, "10.0.1.6", SIM_PORT, NULL,
                 &(struct message){WIRE_ANSWER, sim_host("10.0.1.9 lp"), .id = id});
    sim_run(sim, SECONDS(1));
    assert_string_equal(client_poll(host, session, WIRE_GETNAME), "10.0.1.9 lp");
}

static void announcement_with_an_id_counts_only_for_the_address_that_it_came_from(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    settle(sim);
    station_send(sim, "10.0.1.6", SIM_PORT, NULL,
                 &(struct message){WIRE_ANSWER, sim_host("10.0.1.6 tek"), .id = 4404});
    station_send(sim, "10.0.1.6", SIM_PORT, NULL,
                 &(struct message){WIRE_ANSWER, sim_host("10.0.1.9 lp"), .id = 4405});
    sim_run(sim, 10);
    assert_string_equal(state_of(host, "tek", "10.0.1.6"), "ok");
    assert_string_equal(state_of(host, "lp", "10.0.1.9"), "absent");
}

static void announcement_ends_a_pending_lookup(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct session *session = client_begin(host, 0, WIRE_GETNAME, "b");

    assert_null(client_poll(host, session, WIRE_GETNAME));
    sim_run(sim, SECONDS(1));
    node_add(sim, "b", "10.0.1.2/24");
    sim_run(sim, 5);
    assert_string_equal(client_poll(host, session, WIRE_GETNAME), "10.0.1.2 b b0 beth0");
}

static void client_that_leaves_does_not_end_the_lookup(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    settle(sim);
    struct session *session = client_begin(host, 0, WIRE_GETNAME, "b");
    assert_null(client_poll(host, session, WIRE_GETNAME));
    session_close(session);
    station_answer(sim, "10.0.1.2", nth_sent(sim, host, WIRE_GETNAME, "b", 0), "10.0.1.2 b");
    sim_run(sim, 1);
    assert_string_equal(state_of(host, "b", "10.0.1.2"), "ok");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        EVERY_WAY(latecomer_finds_a_host_by_name_and_by_address),
        UNSIGNED(unknown_name_takes_three_broadcasts_and_nine_seconds),
        UNSIGNED(schedule_follows_tries_and_timeout),
        UNSIGNED(request_names_our_address_there_and_all_our_networks),
        UNSIGNED(hopeless_requests_fail_at_once),
        UNSIGNED(lookups_of_one_name_share_their_broadcasts),
        EVERY_WAY(answer_to_the_first_broadcast_still_counts_after_the_third),
        EVERY_WAY(answer_needs_the_id_and_the_content_of_an_open_question),
        UNSIGNED(answer_to_an_open_question_may_be_broadcast),
        UNSIGNED(announcement_with_an_id_counts_only_for_the_address_that_it_came_from),
        UNSIGNED(announcement_ends_a_pending_lookup),
        BOTH_V3(announcement_ends_a_pending_lookup),
        UNSIGNED(client_that_leaves_does_not_end_the_lookup),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
