/* Hosts that know each other: roll calls, goodbyes, restarts, and news from afar. */
#include "tests/sim/scenario.h"

static void newcomer_lists_all_its_neighbours_within_a_second(void **state)
{
    struct sim *sim = *state;

    add_crowd(sim, 1, 1, 40);
    settle_long(sim);
    struct node *newcomer = node_add(sim, "new", "10.0.1.99/24");
    sim_run(sim, SECONDS(1));
    for (size_t i = 0; i < 40; i++)
        assert_string_equal(
            state_of(newcomer, sim->nodes[i]->name, addr_format(sim->nodes[i]->links[0].addr).text),
            "ok");
}

static void name_is_not_given_after_a_goodbye(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *host = node_add(sim, "b", "10.0.1.2/24 10.0.2.2/24");

    settle_long(sim);
    node_stop(host);
    sim_run(sim, 1);
    assert_resolves(asker, "b", "NOT_FOUND");
    assert_in_range(sim->waited_ms, 0, SECONDS(2) + 1);
    assert_resolves(asker, "beth1", "NOT_FOUND");
    assert_resolves(asker, "10.0.1.2", "NOT_FOUND");
    assert_int_equal(sim->waited_ms, 0);
    assert_picture(asker, "whole");
}

static void goodbye_counts_though_the_card_has_not_reached_a_newcomer(void **state)
{
    for (unsigned after_ms = 0; after_ms < 200; after_ms += 10) {
        struct sim *sim = sim_like(*state, after_ms);
        struct node *host = node_add(sim, "b", "10.0.1.2/24");

        sim_run(sim, after_ms);
        struct node *asker = node_add(sim, "a", "10.0.1.1/24");
        assert_resolves(asker, "b", "10.0.1.2 b");
        node_stop(host);
        sim_run(sim, SECONDS(2) + 1);
        assert_resolves(asker, "b", "NOT_FOUND");
        sim_free(sim);
    }
}

/* While it is stopped, one program is waiting. */
static void assert_restart_is_no_outage(struct node *asker, struct node *restarted,
                                        uint64_t pause_ms, const char *name)
{
    struct sim *sim = asker->sim;

    node_stop(restarted);
    sim_run(sim, pause_ms / 4);
    struct session *session = client_begin(asker, 0, LOCAL_SWITCH_NAME, name);
    const char *reply = client_poll(asker, session, LOCAL_SWITCH_NAME);
    const bool was_found = reply && strstr(reply, name);
    sim_run(sim, pause_ms - pause_ms / 4);
    node_start(restarted);
    while (!reply && !(reply = client_poll(asker, session, LOCAL_SWITCH_NAME)))
        sim_run(sim, 1);
    if (!was_found && !strstr(reply, name))
        fail_msg("%s is not found during a pause of %u ms", name, (unsigned)pause_ms);

    for (int i = 0; i < 500; i++) {
        if (!strstr(resolve(asker, name), name))
            fail_msg("%s is not found after a pause of %u ms", name, (unsigned)pause_ms);
        sim_run(sim, 10);
    }
}

static void restart_of_a_neighbour_a_far_host_or_the_gateway_is_no_outage(void **state)
{
    static const uint64_t pauses_ms[] = {0, 4, 40, 400, 1000};
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *near = node_add(sim, "near", "10.0.1.2/24");
    struct node *far = node_add(sim, "far", "10.0.2.2/24");
    struct node *gateway = add_gateway(sim, 1, 2);

    for (size_t i = 0; i < sizeof pauses_ms / sizeof *pauses_ms; i++) {
        settle_long(sim);
        assert_restart_is_no_outage(asker, near, pauses_ms[i], "near");
        resolve(asker, "far");
        assert_restart_is_no_outage(asker, far, pauses_ms[i], "far");
        assert_restart_is_no_outage(asker, gateway, pauses_ms[i], "far");
    }
    assert_int_equal(count_conflicts(sim), 0);
}

static void restarted_asker_finds_everybody_from_its_first_moment(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");

    node_add(sim, "near", "10.0.1.2/24");
    node_add(sim, "far", "10.0.2.2/24");
    add_gateway(sim, 1, 2);
    for (uint64_t after_ms = 0; after_ms < 2500; after_ms = 2 * after_ms + 1) {
        settle_long(sim);
        node_restart(asker);
        sim_run(sim, after_ms);
        assert_resolves(asker, "far", "10.0.2.2 far");
        assert_resolves(asker, "near", "10.0.1.2 near");
    }
}

static void assert_news_from_afar_takes_two_seconds(struct sim *sim)
{
    struct node *asker = sim->nodes[0];
    struct node *left = node_add(sim, "left", "10.0.3.5/24");
    struct node *right = node_add(sim, "right", "10.0.3.6/24");

    settle_long(sim);
    assert_resolves(asker, "left", "10.0.3.5 left");
    assert_resolves(asker, "right", "10.0.3.6 right");
    node_set_links(left, "10.0.3.6/24");
    node_set_links(right, "10.0.3.5/24");
    sim_run(sim, SECONDS(2));
    assert_resolves(asker, "left", "10.0.3.6 left");
    assert_resolves(asker, "10.0.3.5", "10.0.3.5 right");

    settle(sim);
    node_set_links(left, "10.0.2.7/24");
    sim_run(sim, SECONDS(2));
    for (size_t i = 0; i < sim->node_count; i++)
        if (sim->nodes[i]->core)
            assert_resolves(sim->nodes[i], "left", "10.0.2.7 left");

    assert_resolves(asker, "right", "10.0.3.5 right");
    node_stop(right);
    sim_run(sim, SECONDS(2));
    assert_resolves(asker, "right", "NOT_FOUND");
    assert_int_equal(count_conflicts(sim), 0);
}

static void swap_move_or_goodbye_beyond_gateways_is_wrong_for_at_most_two_seconds(void **state)
{
    add_askers(*state);
    assert_news_from_afar_takes_two_seconds(*state);
}

static void news_from_afar_is_as_quick_in_a_ring(void **state)
{
    add_askers(*state);
    add_gateway(*state, 3, 4);
    add_gateway(*state, 4, 1);
    assert_news_from_afar_takes_two_seconds(*state);
}

static void news_from_afar_is_as_quick_with_a_station_in_reach(void **state)
{
    add_askers(*state);
    station_add(*state, "vax", "10.0.2.50/24");
    assert_news_from_afar_takes_two_seconds(*state);
}

/* So many entries and lists are reviewed in several slices. */
static void news_from_afar_is_as_quick_among_many_hosts_that_share_lines(void **state)
{
    struct sim *sim = *state;

    add_askers(sim);
    for (unsigned host = 0; host < 40; host++) {
        char file[SIM_TEXT_SIZE];
        size_t size = 0;

        for (unsigned line = 1; line <= 40; line++)
            size += (size_t)snprintf(file + size, sizeof file - size, "10.9.%u.%u d%ux%u\n", host,
                                     line, host, line);
        add_crowd(sim, 1, 10 + host, 10 + host);
        node_set_hosts(sim->nodes[sim->node_count - 1], file);
    }
    settle(sim);
    for (unsigned i = 0; i < 40 * 40; i++) {
        char name[NAME_SIZE];

        snprintf(name, sizeof name, "d%ux%u", i / 40, i % 40 + 1);
        assert_non_null(strstr(resolve(sim->nodes[0], name), name));
        sim_run(sim, 10);
    }
    assert_news_from_afar_takes_two_seconds(sim);
}

static void far_host_in_steady_use_costs_no_broadcast_for_each_use(void **state)
{
    struct sim *sim = *state;

    add_askers(sim);
    settle_long(sim);
    for (int i = 0; i < 600; i++) {
        assert_resolves(sim->nodes[0], "early3", "10.0.3.1 early3");
        sim_run(sim, 100);
    }
    assert_int_equal(count_sent(sim, sim->nodes[0], WIRE_GETNAME, NULL), 0);
    assert_in_range(count_tagged(sim, sim->nodes[0], TAGGED_PROBE), 1, 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(newcomer_lists_all_its_neighbours_within_a_second),
        BOTH(name_is_not_given_after_a_goodbye),
        BOTH(goodbye_counts_though_the_card_has_not_reached_a_newcomer),
        BOTH(restart_of_a_neighbour_a_far_host_or_the_gateway_is_no_outage),
        BOTH(restarted_asker_finds_everybody_from_its_first_moment),
        BOTH(swap_move_or_goodbye_beyond_gateways_is_wrong_for_at_most_two_seconds),
        BOTH(news_from_afar_is_as_quick_in_a_ring),
        UNSIGNED(news_from_afar_is_as_quick_with_a_station_in_reach),
        UNSIGNED(news_from_afar_is_as_quick_among_many_hosts_that_share_lines),
        BOTH(far_host_in_steady_use_costs_no_broadcast_for_each_use),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
