/* Forwarding, loops and lossy wires. */
#include "tests/sim/scenario.h"

static struct node *add_leaf(struct sim *sim, unsigned net)
{
    char name[NAME_SIZE];

    snprintf(name, sizeof name, "leaf%u", net);
    return node_add(sim, name, sim_text(sim, "10.0.%u.250/24", net));
}

static void assert_no_request_was_sent_twice_on_one_wire_by_one_host(const struct sim *sim)
{
    for (size_t a = 0; a < sim->sent_count; a++) {
        const uint32_t id = packet_message(&sim->sent[a]).id;

        for (size_t b = 0; b < a && id != 0 && sim->sent[a].broadcast; b++)
            if (addr_equal(sim->sent[a].from, sim->sent[b].from) && sim->sent[b].broadcast)
                assert_int_not_equal(packet_message(&sim->sent[b]).id, id);
    }
}

static void assert_leaves_find_each_other(struct sim *sim, unsigned nets)
{
    const size_t first_leaf = sim->node_count;

    for (unsigned net = 0; net < nets; net++)
        add_leaf(sim, net);
    settle(sim);
    for (unsigned from = 0; from < nets; from++) {
        for (unsigned to = 0; to < nets; to++) {
            const struct node *target = sim->nodes[first_leaf + to];
            char expected[SIM_TEXT_SIZE];

            snprintf(expected, sizeof expected, "10.0.%u.250 %s", to, target->name);
            sim_record(sim);
            assert_resolves(sim->nodes[first_leaf + from], target->name, expected);
            sim_run(sim, 100);
            assert_no_request_was_sent_twice_on_one_wire_by_one_host(sim);
        }
    }
    sim_record(sim);
    sim_run(sim, SECONDS(5));
    assert_int_equal(count_sent(sim, NULL, WIRE_GETNAME, NULL), 0);
}

static void every_host_of_a_chain_is_found(void **state)
{
    for (unsigned net = 0; net < 7; net++)
        add_gateway(*state, net, net + 1);
    assert_leaves_find_each_other(*state, 8);
}

static void nothing_circles_in_a_ring(void **state)
{
    for (unsigned net = 0; net < 6; net++)
        add_gateway(*state, net, (net + 1) % 6);
    assert_leaves_find_each_other(*state, 6);
}

static void parallel_gateways_each_forward_once(void **state)
{
    for (unsigned i = 0; i < 6; i++)
        add_gateway(*state, i % 2, i % 2 + 1);
    assert_leaves_find_each_other(*state, 3);
}

static void every_host_of_a_random_graph_is_found(void **state)
{
    for (uint64_t seed = 0; seed < 8; seed++) {
        struct sim *sim = sim_like(*state, seed);
        const unsigned nets = 3 + sim_random(sim, 8);

        sim->jitter_ms = 4;
        for (unsigned net = 1; net < nets; net++)
            add_gateway(sim, net, sim_random(sim, net));
        for (unsigned extra = sim_random(sim, 8); extra > 0; extra--) {
            const unsigned left = sim_random(sim, nets);

            add_gateway(sim, left, (left + 1 + sim_random(sim, nets - 1)) % nets);
        }
        assert_leaves_find_each_other(sim, nets);
        sim_free(sim);
    }
}

static void gateway_adds_all_its_networks_and_skips_the_visited(void **state)
{
    struct sim *sim = *state;
    const struct message request = sim_request("far", "10.0.1.50", "10.0.1.0 10.0.3.0");

    node_add(sim, "gw", "10.0.1.1/24 10.0.2.1/24 10.0.3.1/24 10.0.4.1/24 !docker0=10.0.5.1/24");
    settle(sim);
    station_send(sim, "10.0.1.50", SIM_PORT, NULL, &request);
    sim_run(sim, 100);

    assert_int_equal(sim->sent_count, 3);
    for (size_t i = 1; i <= 2; i++) {
        const struct message onward = packet_message(&sim->sent[i]);
        const struct message expected =
            sim_request("far", "10.0.1.50", "10.0.1.0 10.0.3.0 10.0.2.0 10.0.4.0");

        assert_addr_is(sim->sent[i].to, i == 1 ? "10.0.2.255" : "10.0.4.255");
        assert_int_equal(onward.id, request.id);
        assert_true(addr_equal(onward.from, request.from));
        assert_int_equal(onward.net_count, 4);
        assert_memory_equal(onward.nets, expected.nets, 4 * sizeof *onward.nets);
    }
}

static void request_is_not_forwarded_when_the_list_would_overflow(void **state)
{
    struct sim *sim = *state;
    struct node *gateway = node_add(sim, "gw", "10.0.1.1/24 10.0.2.1/24");
    struct message request = sim_request("far", "10.0.1.50", "10.0.1.0");

    settle(sim);
    for (; request.net_count < WIRE_MAX_NETS; request.net_count++)
        request.nets[request.net_count] = sim_net("11.0.0.0") + 256 * (uint32_t)request.net_count;
    station_send(sim, "10.0.1.50", SIM_PORT, NULL, &request);
    request.id++;
    request.net_count--;
    station_send(sim, "10.0.1.50", SIM_PORT, NULL, &request);
    sim_run(sim, 100);
    assert_int_equal(count_sent(sim, gateway, WIRE_GETNAME, "far"), 1);
    assert_int_equal(nth_sent(sim, gateway, WIRE_GETNAME, "far", 0)->size, 1296);
}

static void owner_announcements_and_no_forward_stop_at_the_gateway(void **state)
{
    struct sim *sim = *state;
    struct node *gateway = node_add(sim, "gw", "10.0.1.1/24 10.0.2.1/24");
    struct node *far = node_add(sim, "far", "10.0.2.2/24");

    settle(sim);
    struct node *near = node_add(sim, "near", "10.0.1.2/24");
    assert_resolves(near, "gw", "10.0.1.1 gw");
    sim_run(sim, SECONDS(3));
    assert_int_equal(count_sent(sim, gateway, WIRE_GETNAME, "gw"), 0);
    assert_string_equal(state_of(far, "near", "10.0.1.2"), "absent");
    node_set(gateway, "no-forward", "yes");
    sim_run(sim, 10);
    assert_resolves(near, "far", "NOT_FOUND");
}

static void peer_that_numbers_networks_differently_and_reuses_its_id_starts_no_storm(void **state)
{
    struct sim *sim = *state;
    const struct message classful = sim_request("nobody", "10.0.0.50", "0.0.0.10");

    for (unsigned net = 0; net < 4; net++) {
        add_gateway(sim, net, (net + 1) % 4);
        add_leaf(sim, net);
    }
    node_add(sim, "odd", "10.0.1.200/25 10.0.3.200/25");
    settle(sim);
    for (int retry = 0; retry < 3; retry++) {
        sim_record(sim);
        station_send(sim, "10.0.0.50", SIM_PORT, NULL, &classful);
        sim_run(sim, SECONDS(3));
        assert_in_range(count_sent(sim, NULL, WIRE_GETNAME, "nobody"), 3, 5);
        assert_no_request_was_sent_twice_on_one_wire_by_one_host(sim);
    }
}

static void announced_neighbour_resolves_despite_a_fifth_lost_each_way(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    int found = 0;

    sim->loss_percent = 20;
    node_add(sim, "b", "10.0.1.2/24 10.0.2.2/24");
    settle(sim);
    for (int i = 0; i < 1000; i++) {
        found += strstr(resolve(host, "b"), ".2 b") != NULL;
        sim_run(sim, SECONDS(7));
    }
    assert_in_range(found, 990, 1000);
    assert_not_logged(host, "conflict");
}

static void copied_reordered_and_late_answers_do_no_harm(void **state)
{
    struct sim *sim = *state;
    struct node *near = add_leaf(sim, 0);
    struct node *far = add_leaf(sim, 1);

    sim->copy_percent = 50;
    sim->jitter_ms = 80;
    add_gateway(sim, 0, 1);
    add_gateway(sim, 1, 0);
    for (int i = 0; i < 200; i++) {
        assert_resolves(near, "leaf1", "10.0.1.250 leaf1");
        assert_resolves(far, "10.0.0.250", "10.0.0.250 leaf0");
        sim_run(sim, sim_random(sim, 40000));
        if (i % 3 == 0)
            ask(near, WIRE_DELNAME, "leaf1");
    }
    for (size_t i = 0; i < sim->node_count; i++)
        assert_not_logged(sim->nodes[i], "conflict");
}

static void healed_partition_recovers_by_itself(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *cut_off = node_add(sim, "b", "10.0.1.2/24");
    struct node *newcomer = node_add(sim, "c", "10.0.1.3/24");

    newcomer->side = 1;
    settle(sim);
    cut_off->side = 1;
    sim_run(sim, MINUTES(5));
    resolve(host, "b");
    assert_resolves(host, "c", "NOT_FOUND");
    sim_run(sim, SECONDS(10));
    assert_string_equal(state_of(host, "b", "10.0.1.2"), "down");

    cut_off->side = 0;
    newcomer->side = 0;
    sim_run(sim, SECONDS(70));
    assert_string_equal(state_of(host, "b", "10.0.1.2"), "ok");
    assert_string_equal(state_of(host, "c", "10.0.1.3"), "ok");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        EVERY_WAY(every_host_of_a_chain_is_found),
        EVERY_WAY(nothing_circles_in_a_ring),
        EVERY_WAY(parallel_gateways_each_forward_once),
        EVERY_WAY(every_host_of_a_random_graph_is_found),
        UNSIGNED(gateway_adds_all_its_networks_and_skips_the_visited),
        UNSIGNED(request_is_not_forwarded_when_the_list_would_overflow),
        UNSIGNED(owner_announcements_and_no_forward_stop_at_the_gateway),
        UNSIGNED(peer_that_numbers_networks_differently_and_reuses_its_id_starts_no_storm),
        EVERY_WAY(announced_neighbour_resolves_despite_a_fifth_lost_each_way),
        EVERY_WAY(copied_reordered_and_late_answers_do_no_harm),
        EVERY_WAY(healed_partition_recovers_by_itself),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
