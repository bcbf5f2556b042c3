/* Hosts, links, addresses and names that come and go. */
#include "tests/sim/scenario.h"

static void new_host_resolves_within_100_ms_despite_a_remembered_miss(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");

    assert_resolves(host, "b", "NOT_FOUND");
    assert_resolves(host, "10.0.1.2", "NOT_FOUND");
    node_add(*state, "b", "10.0.1.2/24");
    sim_run(*state, 100);
    assert_resolves(host, "b", "10.0.1.2 b");
    assert_resolves(host, "10.0.1.2", "10.0.1.2 b");
}

static void new_host_on_a_reused_address_resolves_within_100_ms(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24");
    struct node *old = node_add(*state, "old", "10.0.1.2/24");

    settle(*state);
    node_switch_off(old);
    node_add(*state, "new", "10.0.1.2/24");
    sim_run(*state, 100);
    assert_resolves(host, "new", "10.0.1.2 new");
    sim_run(*state, SECONDS(1));
    assert_resolves(host, "10.0.1.2", "10.0.1.2 new");
    assert_resolves(host, "old", "NOT_FOUND");
}

static void daemon_may_start_before_its_network(void **state)
{
    struct node *early = node_add(*state, "early", "");
    struct node *other = node_add(*state, "other", "10.0.1.2/24");

    settle(*state);
    assert_resolves(early, "other", "NOT_FOUND");
    node_set_links(early, "10.0.1.1/24");
    assert_resolves(early, "other", "10.0.1.2 other");
    assert_resolves(other, "early", "10.0.1.1 early");
}

static void joining_a_network_forgets_the_misses(void **state)
{
    struct node *laptop = node_add(*state, "laptop", "10.0.1.1/24");

    node_add(*state, "nas", "10.0.2.2/24");
    settle(*state);
    assert_resolves(laptop, "nas", "NOT_FOUND");
    node_set_links(laptop, "10.0.1.1/24 10.0.2.1/24");
    assert_resolves(laptop, "nas", "10.0.2.2 nas");
}

static void leaving_a_network_forgets_what_was_learned_there(void **state)
{
    struct node *laptop = node_add(*state, "laptop", "10.0.1.1/24 10.0.2.1/24");

    node_add(*state, "here", "10.0.1.2/24");
    node_add(*state, "there", "10.0.2.2/24 10.0.3.2/24");
    node_add(*state, "beyond", "10.0.3.3/24");
    assert_resolves(laptop, "beyond", "10.0.3.3 beyond");
    settle(*state);
    node_set_links(laptop, "10.0.1.1/24");
    assert_string_equal(ask(laptop, WIRE_STATUS, ""),
                        "10.0.1.1 laptop laptop0 laptopeth0; 10.0.1.2 here here0 hereeth0; ERROR");
    assert_resolves(laptop, "10.0.2.1", "NOT_FOUND");
}

/* Half a second of the promised two is left for the shell to notice the change. */
static void assert_soon_only(struct node *observer, const char *name, const char *expected)
{
    sim_run(observer->sim, 1500);
    assert_resolves(observer, name, expected);
    sim_run(observer->sim, MINUTES(5));
    assert_resolves(observer, name, expected);
    for (size_t i = 0; i < observer->sim->node_count; i++)
        assert_not_logged(observer->sim->nodes[i], "conflict");
}

static void moved_host_has_only_its_new_address_within_two_seconds(void **state)
{
    struct node *observer = node_add(*state, "a", "10.0.1.1/24");
    struct node *mover = node_add(*state, "b", "10.0.1.2/24");

    settle(*state);
    node_set_links(mover, "10.0.1.3/24");
    assert_soon_only(observer, "b", "10.0.1.3 b");
    assert_resolves(observer, "10.0.1.2", "NOT_FOUND");
}

static void address_that_is_added_before_the_old_one_goes_replaces_it(void **state)
{
    static const uint64_t overlaps_ms[] = {0, 1, 20, 60, 400, 600, 5000};
    struct sim *sim = *state;
    struct node *observer = node_add(sim, "a", "10.0.1.1/24");
    struct node *mover = node_add(sim, "b", "e=10.0.1.10/24");

    for (size_t i = 0; i < sizeof overlaps_ms / sizeof *overlaps_ms; i++) {
        char expected[NAME_SIZE];

        settle(sim);
        node_set_links(mover, sim_text(sim, "e=10.0.1.%zu/24 e=10.0.1.%zu/24", 10 + i, 11 + i));
        sim_run(sim, overlaps_ms[i]);
        node_set_links(mover, sim_text(sim, "e=10.0.1.%zu/24", 11 + i));
        snprintf(expected, sizeof expected, "10.0.1.%zu b", 11 + i);
        assert_soon_only(observer, "b", expected);
    }
}

static void two_moves_in_quick_succession_end_at_the_last_address(void **state)
{
    static const uint64_t pauses_ms[] = {1, 30, 200, 700, 950, 1100};
    struct sim *sim = *state;
    struct node *observer = node_add(sim, "a", "10.0.1.1/24");
    struct node *mover = node_add(sim, "b", "10.0.1.2/24");

    for (size_t i = 0; i < sizeof pauses_ms / sizeof *pauses_ms; i++) {
        settle(sim);
        node_set_links(mover, "10.0.1.100/24");
        sim_run(sim, pauses_ms[i]);
        node_set_links(mover, i % 2 ? "10.0.1.2/24" : "10.0.1.3/24");
        assert_soon_only(observer, "b", i % 2 ? "10.0.1.2 b" : "10.0.1.3 b");
    }
}

static void two_hosts_may_swap_addresses(void **state)
{
    struct node *observer = node_add(*state, "a", "10.0.1.1/24");
    struct node *b = node_add(*state, "b", "10.0.1.2/24");
    struct node *c = node_add(*state, "c", "10.0.1.3/24");

    settle(*state);
    node_set_links(b, "10.0.1.3/24");
    node_set_links(c, "10.0.1.2/24");
    assert_soon_only(observer, "b", "10.0.1.3 b");
    assert_resolves(observer, "10.0.1.2", "10.0.1.2 c");
    assert_resolves(b, "c", "10.0.1.2 c");
}

static void lost_far_address_of_a_neighbour_goes_within_two_seconds(void **state)
{
    struct node *observer = node_add(*state, "a", "10.0.1.1/24");
    struct node *gateway = node_add(*state, "gw", "10.0.1.2/24 10.0.2.2/24");

    settle(*state);
    node_set_links(gateway, "10.0.1.2/24");
    assert_soon_only(observer, "gw", "10.0.1.2 gw");
}

static void renamed_host_has_only_its_new_name_within_two_seconds(void **state)
{
    struct node *observer = node_add(*state, "a", "10.0.1.1/24");
    struct node *host = node_add(*state, "before", "10.0.1.2/24");

    settle(*state);
    node_rename(host, "after");
    assert_soon_only(observer, "10.0.1.2", "10.0.1.2 after");
    assert_resolves(observer, "before", "NOT_FOUND");
    assert_resolves(observer, "before0", "NOT_FOUND");
    assert_resolves(host, "before", "NOT_FOUND");
}

static void old_name_goes_even_if_the_new_one_may_not_be_learned(void **state)
{
    struct node *observer = node_add(*state, "a", "10.0.1.1/24");
    struct node *host = node_add(*state, "before", "10.0.1.2/24");

    node_set_hosts(observer, "10.0.1.99 after\n");
    settle(*state);
    node_rename(host, "after");
    assert_soon_only(observer, "before", "NOT_FOUND");
}

static void two_interfaces_on_one_network_speak_once(void **state)
{
    struct sim *sim = *state;
    struct node *observer = node_add(sim, "a", "10.0.1.1/24");
    struct node *laptop = node_add(sim, "b", "eth0=10.0.1.2/24 wlan0=10.0.1.3/24");

    assert_soon_only(observer, "b", "10.0.1.2 10.0.1.3 b");
    sim_record(sim);
    assert_string_equal(ask(observer, WIRE_GETNAME, "nobody"), "ERROR");
    assert_int_equal(count_sent(sim, laptop, WIRE_GETNAME, NULL), 0);
    assert_string_equal(ask(laptop, WIRE_GETNAME, "nobody"), "ERROR");
    assert_int_equal(count_sent(sim, laptop, WIRE_GETNAME, NULL), 3);

    node_set_links(laptop, "!eth0=10.0.1.2/24 wlan0=10.0.1.3/24");
    assert_soon_only(observer, "b", "10.0.1.3 b");
}

static void change_to_an_ignored_interface_sends_nothing(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24");

    settle(sim);
    node_set_links(host, "10.0.1.1/24 !docker0=172.17.0.1/16");
    sim_run(sim, SECONDS(10));
    assert_int_equal(sim->sent_count, 0);
}

static void host_that_returns_to_old_addresses_is_given_at_the_latest(void **state)
{
    static const unsigned moves[][2] = {{12, 13}, {16, 18}, {12, 12}, {18, 18}};
    struct sim *sim = *state;
    struct node *a = node_add(sim, "a", "10.0.1.1/24");
    struct node *b = node_add(sim, "b", "");

    for (size_t i = 0; i < sizeof moves / sizeof *moves; i++) {
        char expected[ADDR_TEXT_SIZE];

        node_set_links(b, sim_text(sim, "e=10.0.1.%u/24 e=10.0.1.%u/24", moves[i][0], moves[i][1]));
        sim_run(sim, SECONDS(2));
        snprintf(expected, sizeof expected, "10.0.1.%u b", moves[i][0]);
        assert_resolves(a, "b", expected);
    }
    assert_int_equal(count_conflicts(sim), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        EVERY_WAY(host_that_returns_to_old_addresses_is_given_at_the_latest),
        EVERY_WAY(new_host_resolves_within_100_ms_despite_a_remembered_miss),
        EVERY_WAY(new_host_on_a_reused_address_resolves_within_100_ms),
        EVERY_WAY(daemon_may_start_before_its_network),
        EVERY_WAY(joining_a_network_forgets_the_misses),
        EVERY_WAY(leaving_a_network_forgets_what_was_learned_there),
        EVERY_WAY(moved_host_has_only_its_new_address_within_two_seconds),
        EVERY_WAY(address_that_is_added_before_the_old_one_goes_replaces_it),
        EVERY_WAY(two_moves_in_quick_succession_end_at_the_last_address),
        EVERY_WAY(two_hosts_may_swap_addresses),
        EVERY_WAY(lost_far_address_of_a_neighbour_goes_within_two_seconds),
        EVERY_WAY(renamed_host_has_only_its_new_name_within_two_seconds),
        EVERY_WAY(old_name_goes_even_if_the_new_one_may_not_be_learned),
        EVERY_WAY(two_interfaces_on_one_network_speak_once),
        EVERY_WAY(change_to_an_ignored_interface_sends_nothing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
