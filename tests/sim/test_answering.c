/* What a host tells the network: announcements and answers. */
#include "tests/sim/scenario.h"

/* Asks from 10.0.1.50, and waits out any delay. */
static void ask_on_the_wire(struct sim *sim, const char *query)
{
    const struct message request = sim_request(query, "10.0.1.50", "10.0.1.0");

    sim_run(sim, 500);
    sim_record(sim);
    station_send(sim, "10.0.1.50", 4000, NULL, &request);
    sim_run(sim, 100);
}

static uint64_t delay_of_answer(const struct sim *sim, const struct node *host)
{
    return nth_sent(sim, host, WIRE_ANSWER, NULL, 0)->at_ms - sim->sent[0].at_ms - 1;
}

static void every_entry_is_announced_on_every_network_three_times_in_three_seconds(void **state)
{
    struct sim *sim = *state;

    sim_record(sim);
    struct node *host = node_add(sim, "a", "10.0.1.1/24 10.0.2.1/24 !docker0=172.17.0.1/16");
    sim_run(sim, SECONDS(3));
    assert_int_equal(count_sent(sim, host, WIRE_ANSWER, "10.0.1.1"), 6);
    assert_int_equal(count_sent(sim, host, WIRE_ANSWER, "10.0.2.1"), 6);
    assert_int_equal(count_sent(sim, host, WIRE_ANSWER, NULL), 12);
    assert_int_equal(packet_message(&sim->sent[0]).id, 0);
    assert_int_equal(sim->sent[0].size, 268);
    for (size_t i = 0; i < sim->sent_count; i++)
        assert_int_equal(addr_to_ipv4(sim->sent[i].to) >> 24, 10);
}

static void idle_host_sends_one_datagram_a_minute_with_jitter(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    settle(sim);
    sim_run(sim, MINUTES(60));
    assert_in_range(sim->sent_count, 57, 63);
    assert_int_equal(count_sent(sim, host, WIRE_ANSWER,
                                sim->signing && !sim->protocol_1989 ? CARD_NO_NAME : "a"),
                     sim->sent_count);
    assert_int_not_equal(sim->sent[1].at_ms - sim->sent[0].at_ms,
                         sim->sent[2].at_ms - sim->sent[1].at_ms);
}

static void owner_answers_at_once_with_its_address_on_that_network(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.2.1/24 10.0.1.1/24");

    settle(sim);
    ask_on_the_wire(sim, "A");
    assert_int_equal(sim->sent_count, 2);
    assert_int_equal(delay_of_answer(sim, host), 0);
    assert_addr_is(packet_message(&sim->sent[1]).host.addr, "10.0.1.1");
    assert_int_equal(packet_message(&sim->sent[1]).id, 1989);
    assert_addr_is(sim->sent[1].to, "10.0.1.50");
    assert_int_equal(sim->sent[1].to_port, 4000);

    ask_on_the_wire(sim, "10.0.2.1");
    assert_int_equal(delay_of_answer(sim, host), 0);
    assert_addr_is(packet_message(&sim->sent[1]).host.addr, "10.0.2.1");
}

static void alias_and_hosts_entry_are_answered_after_20_to_60_ms(void **state)
{
    static const char *const queries[] = {"a0", "aeth0", "lp", "10.0.1.9"};
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    node_set_hosts(host, "10.0.1.9 lp\n");
    settle(sim);
    for (size_t i = 0; i < 40; i++) {
        ask_on_the_wire(sim, queries[i % 4]);
        assert_in_range(delay_of_answer(sim, host), 20, 60);
    }
}

static void forwarded_request_is_answered_to_the_asker_at_our_port(void **state)
{
    struct sim *sim = *state;
    const struct message request = sim_request("a", "10.0.7.7", "10.0.7.0 10.0.1.0");

    node_add(sim, "a", "10.0.1.1/24");
    settle(sim);
    station_send(sim, "10.0.1.50", 4000, NULL, &request);
    sim_run(sim, 10);
    assert_addr_is(sim->sent[1].to, "10.0.7.7");
    assert_int_equal(sim->sent[1].to_port, SIM_PORT);
}

static void only_firsthand_knowledge_of_real_addresses_is_given_out(void **state)
{
    static const char *const queries[] = {"nobody", "learned", "10.0.1.2", "localhost",
                                          "loop",   "blocked", "dock",     "172.17.0.1"};
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24 !docker0=172.17.0.1/16");

    node_set_hosts(host, "127.0.0.1 localhost\n127.0.1.1 loop\n0.0.0.0 blocked\n172.17.0.1 dock\n");
    station_announce(sim, "10.0.1.2", "10.0.1.2 learned");
    settle(sim);
    for (size_t i = 0; i < sizeof queries / sizeof *queries; i++) {
        ask_on_the_wire(sim, queries[i]);
        assert_int_equal(sim->sent_count, 1);
    }
}

static void no_share_hosts_keeps_the_file_private(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *asker = node_add(sim, "b", "10.0.1.2/24");

    node_set_hosts(host, "10.0.1.8 old\n10.0.1.9 lp\n");
    assert_resolves(asker, "old", "10.0.1.8 old");
    host->settings.no_share_hosts = true;
    assert_resolves(asker, "lp", "NOT_FOUND");
    assert_resolves(host, "lp", "10.0.1.9 lp");
}

static void one_request_is_handled_once_within_half_a_second(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    const struct message request = sim_request("a", "10.0.1.50", "10.0.1.0");

    settle(sim);
    for (int i = 0; i < 6; i++) {
        station_send(sim, "10.0.1.50", SIM_PORT, NULL, &request);
        sim_run(sim, 100);
        assert_int_equal(count_sent(sim, host, WIRE_ANSWER, "a"), i < 5 ? 1 : 2);
    }
}

static void source_must_be_on_the_network_that_it_came_in_on(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/25 10.0.2.1/24 !docker0=10.0.3.1/24");
    const struct message request = sim_request("a", "10.0.2.50", "");

    settle(sim);
    station_announce(sim, "10.0.1.200", "10.0.1.200 outside");
    station_announce(sim, "10.0.3.2", "10.0.3.2 container");
    station_send(sim, "10.0.2.50", SIM_PORT, "10.0.1.1", &request);
    station_send(sim, "10.0.3.2", SIM_PORT, NULL, &request);
    sim_run(sim, 100);
    assert_int_equal(counter(host, COUNTER_DROPPED_OFF_NETWORK), 4);
    assert_int_equal(sim->sent_count, 4);
}

static void request_for_an_impossible_asker_is_neither_answered_nor_forwarded(void **state)
{
    static const char *const askers[] = {"0.0.0.0",    "127.0.0.1",  "224.0.0.1",
                                         "10.0.1.255", "10.0.2.255", "255.255.255.255"};
    struct sim *sim = *state;
    struct node *gateway = node_add(sim, "gw", "10.0.1.1/24 10.0.2.1/24");

    settle(sim);
    for (size_t i = 0; i < 12; i++) {
        const struct message request = sim_request(i < 6 ? "gw" : "far", askers[i % 6], "10.0.1.0");

        station_send(sim, "10.0.1.50", SIM_PORT, NULL, &request);
    }
    sim_run(sim, 100);
    assert_int_equal(counter(gateway, COUNTER_DROPPED_ASKER), 12);
    assert_int_equal(sim->sent_count, 12);
}

static void network_cannot_list_or_delete(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct message request = sim_request("b", "10.0.1.50", "10.0.1.0");

    node_add(sim, "b", "10.0.1.2/24");
    settle(sim);
    request.host.addr = sim_addr("10.0.1.2");
    for (request.type = WIRE_STATUS; request.type <= WIRE_DELADDR; request.type++)
        station_send(sim, "10.0.1.50", SIM_PORT, NULL, &request);
    sim_run(sim, 100);
    assert_int_equal(counter(host, COUNTER_DROPPED_TYPE), 3);
    assert_int_equal(sim->sent_count, 3);
    assert_string_equal(state_of(host, "b", "10.0.1.2"), "ok");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        UNSIGNED(every_entry_is_announced_on_every_network_three_times_in_three_seconds),
        EVERY_WAY(idle_host_sends_one_datagram_a_minute_with_jitter),
        UNSIGNED(owner_answers_at_once_with_its_address_on_that_network),
        UNSIGNED(alias_and_hosts_entry_are_answered_after_20_to_60_ms),
        UNSIGNED(forwarded_request_is_answered_to_the_asker_at_our_port),
        UNSIGNED(only_firsthand_knowledge_of_real_addresses_is_given_out),
        UNSIGNED(no_share_hosts_keeps_the_file_private),
        UNSIGNED(one_request_is_handled_once_within_half_a_second),
        UNSIGNED(source_must_be_on_the_network_that_it_came_in_on),
        UNSIGNED(request_for_an_impossible_asker_is_neither_answered_nor_forwarded),
        UNSIGNED(network_cannot_list_or_delete),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
