/* Crowds and loss. SIM_CROWD=250 in the environment asks for a full network. */
#include "tests/sim/scenario.h"

static size_t count_all(const struct sim *sim)
{
    return sim->sent_count + sim->card_count;
}

static void assert_idle_traffic_is_small(struct sim *sim, size_t interfaces)
{
    const size_t before = count_all(sim);

    sim_run(sim, MINUTES(2));
    assert_in_range(count_all(sim) - before, interfaces * 2, interfaces * 2 * 3);
}

static void assert_all_are_whole(const struct sim *sim)
{
    for (size_t i = 0; i < sim->node_count; i++)
        assert_picture(sim->nodes[i], "whole");
}

static void ten_idle_hosts_send_at_most_three_datagrams_a_minute_on_each_network(void **state)
{
    struct sim *sim = *state;

    add_crowd(sim, 1, 1, 4);
    add_crowd(sim, 2, 1, 4);
    add_gateway(sim, 1, 2);
    node_set_hosts(add_gateway(sim, 1, 2), "10.0.2.77 lp\n");
    settle_long(sim);
    sim_run(sim, MINUTES(10));
    for (size_t i = 0; i < sim->node_count; i++)
        assert_in_range(count_cards(sim, sim->nodes[i]) +
                            count_sent(sim, sim->nodes[i], WIRE_ANSWER, NULL),
                        1, 31 * sim->nodes[i]->link_count);
    assert_idle_traffic_is_small(sim, 12);
}

static void crowd_starts_without_a_storm_and_then_is_quiet(void **state)
{
    struct sim *sim = *state;
    const char *wanted = getenv("SIM_CROWD");
    const size_t hosts = wanted ? strtoul(wanted, NULL, 10) : 80;

    sim->without_tables = true;
    sim->jitter_ms = 2;
    add_crowd(sim, 1, 1, (unsigned)hosts);
    sim_run(sim, SECONDS(10));
    /* With a key, each first shows itself without a name. */
    assert_in_range(count_all(sim), hosts, hosts * (sim->signing ? 35 : 30));
    sim_run(sim, SECONDS(70));
    assert_all_are_whole(sim);

    const size_t before = count_all(sim);
    struct node *newcomer = node_add(sim, "new", "10.0.1.251/24");
    sim_run(sim, SECONDS(1));
    for (size_t i = 0; i < hosts; i++)
        assert_string_equal(
            state_of(newcomer, sim->nodes[i]->name, addr_format(sim->nodes[i]->links[0].addr).text),
            "ok");
    sim_run(sim, SECONDS(1));
    assert_picture(newcomer, "whole");
    assert_in_range(count_all(sim) - before, hosts, hosts * 4);
    assert_idle_traffic_is_small(sim, hosts + 1);
}

static void each_of_a_trickle_of_newcomers_lists_the_earlier_within_a_second(void **state)
{
    enum {
        HOSTS = 32,
        GAP_MS = 100,
        STEPS_PER_S = 1000 / GAP_MS
    };
    struct sim *sim = *state;

    sim->without_tables = true;
    for (unsigned step = 0; step < HOSTS + STEPS_PER_S; step++) {
        for (unsigned i = 0; i + STEPS_PER_S < step; i++)
            assert_string_equal(state_of(sim->nodes[step - STEPS_PER_S], sim->nodes[i]->name,
                                         addr_format(sim->nodes[i]->links[0].addr).text),
                                "ok");
        if (step < HOSTS)
            add_crowd(sim, 1, step + 1, step + 1);
        sim_run(sim, GAP_MS);
    }
}

/* Each needs some two seconds to read what all send at the start, and longer with every reply. */
static void crowd_of_slow_hosts_sends_no_more_for_being_slow(void **state)
{
    struct sim *sim = *state;
    const size_t hosts = 60;

    sim->without_tables = true;
    add_crowd(sim, 1, 1, (unsigned)hosts);
    for (size_t i = 0; i < hosts; i++)
        sim->nodes[i]->reading_ms = 3 + (unsigned)i % 3;
    sim_run(sim, SECONDS(40));
    assert_in_range(sim->broadcast_count, hosts, hosts * 18);
    assert_in_range(count_all(sim), hosts, hosts * 50);
    sim_run(sim, SECONDS(40));
    assert_all_are_whole(sim);
}

/* With both families each is a gateway between two links, and has an address that no record lists.
 */
static void crowd_of_slow_hosts_with_both_families_neither_probes_nor_relays(void **state)
{
    const unsigned hosts = 40;
    struct sim *sim = *state;

    sim->without_tables = true;
    sim_record(sim);
    for (unsigned n = 1; n <= hosts; n++) {
        char name[NAME_SIZE];

        snprintf(name, sizeof name, "host%u", n);
        node_add(sim, name, sim_text(sim, "10.0.1.%u/24,fe80::%u/64", n, n))->reading_ms =
            3 + n % 3;
    }
    sim_run(sim, SECONDS(40));
    assert_in_range(count_tagged(sim, NULL, TAGGED_PROBE), 0, hosts);
    assert_in_range(sim->broadcast_count, hosts, hosts * 40);
    sim_run(sim, SECONDS(40));
    assert_all_are_whole(sim);
}

/* Each is seconds behind, and hears the others in an order of its own. */
static void crowd_of_very_slow_hosts_does_not_swamp_one_hub_after_another(void **state)
{
    const unsigned hosts = 80;
    struct sim *sim = *state;

    sim->without_tables = true;
    sim->jitter_ms = 20;
    add_crowd(sim, 1, 1, hosts);
    for (unsigned i = 0; i < hosts; i++)
        sim->nodes[i]->reading_ms = 8 + i % 5;
    sim_run(sim, SECONDS(80));
    assert_in_range(count_all(sim), hosts, hosts * 100);
    assert_all_are_whole(sim);
}

static void restart_in_a_rack_draws_only_a_unicast_from_each_other_member(void **state)
{
    const unsigned servers = 12;
    struct sim *sim = *state;

    for (unsigned n = 1; n <= servers; n++) {
        char name[NAME_SIZE];

        snprintf(name, sizeof name, "server%u", n);
        node_add(sim, name, sim_text(sim, "10.0.1.%u/24 10.0.2.%u/24 10.0.3.%u/24", n, n, n));
        sim_run(sim, SECONDS(1));
    }
    settle_long(sim);
    for (unsigned restarted = 1; restarted < servers; restarted++) {
        size_t cards = 0;

        sim_record(sim);
        node_restart(sim->nodes[restarted]);
        sim_run(sim, SECONDS(5));
        for (unsigned i = 1; i < servers; i++) {
            if (i == restarted)
                continue;
            assert_int_equal(count_tagged(sim, sim->nodes[i], TAGGED_SYNC), 0);
            cards += count_tagged(sim, sim->nodes[i], TAGGED_CARD);
        }
        /* One on each network, and the few that were due anyway. */
        assert_in_range(cards, 3 * (servers - 2), 4 * servers);
    }
}

static void slow_reader_believes_cards_that_were_new_when_they_came(void **state)
{
    struct sim *sim = *state;
    struct node *slow = node_add(sim, "slow", "10.0.1.1/24");
    struct node *other = node_add(sim, "b", "10.0.1.2/24");

    settle_long(sim);
    node_sleep(slow, 1800);
    node_stop(other);
    sim_run(sim, 1810);
    assert_null(table_says(slow, "b"));
}

static void host_that_never_catches_up_still_sends_its_card(void **state)
{
    struct sim *sim = *state;
    struct node *flooded = node_add(sim, "flooded", "10.0.1.1/24");

    node_add(sim, "b", "10.0.1.2/24");
    settle_long(sim);
    flooded->busy_until_ms = sim->now_ms + MINUTES(10);
    for (int period = 0; period < 5; period++) {
        sim_record(sim);
        sim_run(sim, SECONDS(75));
        assert_true(count_tagged(sim, flooded, TAGGED_CARD) > 0);
    }
}

static void first_lookup_across_a_gateway_finds_99_in_100_with_a_fifth_lost(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    int found = 0;

    add_gateway(sim, 1, 2);
    node_add(sim, "far", "10.0.2.2/24");
    sim->loss_percent = 20;
    for (int i = 0; i < 1000; i++) {
        sim_run(sim, SECONDS(70));
        ask(asker, WIRE_DELNAME, "far");
        found += strcmp(resolve(asker, "far"), "10.0.2.2 far") == 0;
    }
    assert_in_range(found, 990, 1000);
}

static void nearly_all_pairs_of_50_resolve_after_five_seconds_with_a_fifth_lost(void **state)
{
    struct sim *sim = *state;
    int found = 0;

    sim->without_tables = true;
    sim->loss_percent = 20;
    add_crowd(sim, 1, 1, 50);
    sim_run(sim, SECONDS(5));
    assert_in_range(sim->broadcast_count, 50, 50 * 20);
    assert_in_range(count_all(sim), 50, 50 * 60);
    for (size_t a = 0; a < sim->node_count; a++)
        for (size_t b = 0; b < sim->node_count; b++)
            found += strstr(resolve(sim->nodes[a], sim->nodes[b]->name), "10.0.1.") != NULL;
    assert_in_range(found, 2498, 2500);
}

static void lossy_wire_does_not_keep_a_crowd_talking(void **state)
{
    struct sim *sim = *state;

    sim->without_tables = true;
    sim->loss_percent = 5;
    add_crowd(sim, 1, 1, 40);
    settle_long(sim);
    sim_run(sim, MINUTES(10));
    assert_in_range(count_all(sim), 40, 40 * 10 * 4);
}

static void deaf_host_does_not_keep_the_others_talking(void **state)
{
    struct sim *sim = *state;

    add_crowd(sim, 1, 1, 20);
    node_add(sim, "deaf", "10.0.1.99/24")->delay_ms = MINUTES(60);
    settle_long(sim);
    for (int i = 0; i < 5; i++)
        assert_idle_traffic_is_small(sim, 21);
    assert_picture(sim->nodes[0], "whole");
}

static void hosts_with_different_masks_do_not_keep_each_other_talking(void **state)
{
    struct sim *sim = *state;

    add_crowd(sim, 1, 1, 5);
    add_crowd(sim, 1, 200, 204);
    node_add(sim, "narrow", "10.0.1.99/25");
    settle_long(sim);
    assert_idle_traffic_is_small(sim, 11);
}

static void mesh_of_gateways_settles_and_one_change_costs_little(void **state)
{
    struct sim *sim = *state;
    size_t interfaces = 0;

    sim->without_tables = true;
    sim->jitter_ms = 2;
    for (unsigned left = 1; left <= 6; left++) {
        add_crowd(sim, left, 1, 1);
        for (unsigned right = 1; right < left; right++)
            add_gateway(sim, left, right);
    }
    for (size_t i = 0; i < sim->node_count; i++)
        interfaces += sim->nodes[i]->link_count;
    settle_long(sim);
    assert_idle_traffic_is_small(sim, interfaces);

    sim_record(sim);
    node_stop(sim->nodes[0]);
    sim_run(sim, SECONDS(5));
    assert_picture(sim->nodes[1], "whole");
    assert_in_range(count_all(sim), 1, 50 * interfaces);
}

static void newcomer_behind_fifty_networks_has_the_whole_picture_within_two_seconds(void **state)
{
    struct sim *sim = *state;

    sim->without_tables = true;
    for (unsigned net = 1; net < 50; net++) {
        add_gateway(sim, net, (net - 1) / 2);
        add_crowd(sim, net, 1, 1);
    }
    settle_long(sim);
    struct node *newcomer = node_add(sim, "new", "10.0.49.2/24");
    sim_run(sim, SECONDS(2));
    assert_picture(newcomer, "whole");
    assert_resolves(newcomer, "n30h1", "10.0.30.1 n30h1");
    assert_resolves(sim->nodes[1], "new", "10.0.49.2 new");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(ten_idle_hosts_send_at_most_three_datagrams_a_minute_on_each_network),
        BOTH(crowd_starts_without_a_storm_and_then_is_quiet),
        BOTH(each_of_a_trickle_of_newcomers_lists_the_earlier_within_a_second),
        BOTH(crowd_of_slow_hosts_sends_no_more_for_being_slow),
        BOTH(crowd_of_slow_hosts_with_both_families_neither_probes_nor_relays),
        BOTH(crowd_of_very_slow_hosts_does_not_swamp_one_hub_after_another),
        BOTH(restart_in_a_rack_draws_only_a_unicast_from_each_other_member),
        BOTH(slow_reader_believes_cards_that_were_new_when_they_came),
        BOTH(host_that_never_catches_up_still_sends_its_card),
        BOTH(first_lookup_across_a_gateway_finds_99_in_100_with_a_fifth_lost),
        BOTH(nearly_all_pairs_of_50_resolve_after_five_seconds_with_a_fifth_lost),
        BOTH(lossy_wire_does_not_keep_a_crowd_talking),
        BOTH(deaf_host_does_not_keep_the_others_talking),
        BOTH(hosts_with_different_masks_do_not_keep_each_other_talking),
        BOTH(mesh_of_gateways_settles_and_one_change_costs_little),
        BOTH(newcomer_behind_fifty_networks_has_the_whole_picture_within_two_seconds),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
