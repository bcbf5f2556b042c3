/* Never the wrong machine: hosts that claim each other's names and addresses. */
#include "tests/sim/scenario.h"

static void first_holder_keeps_a_name_and_everybody_says_conflict(void **state)
{
    struct sim *sim = *state;
    struct node *observer = node_add(sim, "a", "10.0.1.1/24");
    struct node *first = node_add(sim, "web", "10.0.1.2/24");

    settle(sim);
    struct node *clone = node_add(sim, "web", "10.0.1.3/24");
    for (int i = 0; i < 6000; i++) {
        sim_run(sim, 100);
        assert_resolves(observer, "web", "10.0.1.2 web");
        assert_resolves(observer, "web0", "10.0.1.2 web");
        if (i < 20 || i % 100 != 0)
            continue;
        assert_string_equal(state_of(observer, "web", "10.0.1.2"), "conflict");
        assert_string_equal(state_of(observer, "web", "10.0.1.3"), "conflict");
        assert_string_equal(state_of(first, "web", "10.0.1.2"), "conflict");
        assert_string_equal(state_of(clone, "web", "10.0.1.3"), "conflict");
    }
    assert_logged(first, "conflict: 10.0.1.3");
    assert_logged(clone, "conflict: 10.0.1.2");
    assert_int_equal(counter(observer, COUNTER_CONFLICTS), 1);
    assert_resolves(clone, "web", "10.0.1.3 web");
    assert_string_equal(ask(observer, WIRE_STATUS, ""),
                        "10.0.1.1 a a0 aeth0; 10.0.1.2 web web0 webeth0; ERROR");
}

static void conflict_ends_when_the_clone_is_renamed(void **state)
{
    struct node *observer = node_add(*state, "a", "10.0.1.1/24");
    struct node *first = node_add(*state, "web", "10.0.1.2/24");

    settle(*state);
    struct node *clone = node_add(*state, "web", "10.0.1.3/24");
    settle(*state);
    node_rename(clone, "copy");
    sim_run(*state, SECONDS(2));
    assert_string_equal(state_of(observer, "web", "10.0.1.2"), "ok");
    assert_string_equal(state_of(first, "web", "10.0.1.2"), "ok");
    assert_string_equal(state_of(clone, "copy", "10.0.1.3"), "ok");
    assert_resolves(observer, "10.0.1.3", "10.0.1.3 copy");
    assert_resolves(clone, "web", "10.0.1.2 web");
}

static void clone_inherits_the_name_when_the_first_holder_goes(void **state)
{
    struct node *observer = node_add(*state, "a", "10.0.1.1/24");
    struct node *first = node_add(*state, "web", "10.0.1.2/24");

    settle(*state);
    struct node *clone = node_add(*state, "web", "10.0.1.3/24");
    settle(*state);
    node_switch_off(first);
    sim_run(*state, SECONDS(150));
    assert_resolves(observer, "web", "10.0.1.3 web");
    assert_string_equal(state_of(observer, "web", "10.0.1.3"), "ok");
    assert_string_equal(state_of(clone, "web", "10.0.1.3"), "ok");
}

static void conflict_is_found_across_a_gateway_by_both_hosts(void **state)
{
    struct node *gateway = node_add(*state, "gw", "10.0.1.1/24 10.0.2.1/24");
    struct node *first = node_add(*state, "web", "10.0.1.2/24");

    settle(*state);
    struct node *clone = node_add(*state, "web", "10.0.2.2/24");
    sim_run(*state, SECONDS(2));
    assert_logged(first, "conflict: 10.0.2.2");
    assert_logged(clone, "conflict: 10.0.1.2");
    sim_run(*state, MINUTES(10));
    assert_string_equal(state_of(first, "web", "10.0.1.2"), "conflict");
    assert_resolves(gateway, "web", "10.0.1.2 web");
}

static void own_name_in_the_hosts_file_does_not_hide_a_conflict(void **state)
{
    struct node *first = node_add(*state, "web", "10.0.1.2/24");

    node_set_hosts(first, "127.0.1.1 web\n");
    node_add(*state, "web", "10.0.1.3/24");
    settle(*state);
    assert_logged(first, "conflict: 10.0.1.3");
}

static void multi_homed_hosts_conflict_neither_with_themselves_nor_with_each_other(void **state)
{
    struct sim *sim = *state;

    sim->jitter_ms = 5;
    node_add(sim, "left", "10.0.1.1/24 10.0.2.1/24");
    node_add(sim, "right", "10.0.2.2/24 10.0.1.2/24 10.0.1.22/24");
    node_add(sim, "third", "10.0.2.3/24 10.0.3.3/24");
    node_add(sim, "fourth", "10.0.3.4/24 10.0.1.4/24");
    node_add(sim, "leaf", "10.0.3.5/24");
    for (int round = 0; round < 20; round++) {
        for (size_t a = 0; a < sim->node_count; a++)
            for (size_t b = 0; b < sim->node_count; b++)
                assert_non_null(
                    strstr(resolve(sim->nodes[a], sim->nodes[b]->name), sim->nodes[b]->name));
        sim_run(sim, SECONDS(31));
    }
    for (size_t i = 0; i < sim->node_count; i++)
        assert_not_logged(sim->nodes[i], "conflict");
}

static void two_hosts_on_one_address_are_logged_and_shown(void **state)
{
    struct node *observer = node_add(*state, "a", "10.0.1.1/24");

    node_add(*state, "first", "10.0.1.2/24");
    settle(*state);
    node_add(*state, "second", "10.0.1.2/24");
    settle(*state);
    assert_logged(observer, "conflict: both first and second claim the address 10.0.1.2");
    assert_string_equal(state_of(observer, "first", "10.0.1.2"), "conflict");
    assert_string_equal(state_of(observer, "second", "10.0.1.2"), "conflict");
    assert_resolves(observer, "10.0.1.2", "10.0.1.2 first");
    assert_resolves(observer, "second", "NOT_FOUND");
    sim_run(*state, MINUTES(10));
    assert_string_equal(state_of(observer, "second", "10.0.1.2"), "conflict");
    assert_resolves(observer, "10.0.1.2", "10.0.1.2 first");
}

static void claim_to_our_own_address_is_logged_and_shown(void **state)
{
    struct node *host = node_add(*state, "a", "10.0.1.1/24 10.0.2.1/24");

    peer_add(*state, "thief", "10.0.2.2/24,10.0.2.1/24");
    settle(*state);
    assert_logged(host, "also claims our address 10.0.2.1");
    assert_string_equal(state_of(host, "a", "10.0.2.1"), "conflict");
    assert_resolves(host, "10.0.2.1", "10.0.2.1 a");
}

/* The hosts start in the order that the digits give, with a pause after each. */
static void assert_real_web0_wins(const struct sim *kind, const char *order, uint64_t pause_ms,
                                  bool far)
{
    const char *const names[] = {"web", "web0", "observer"};
    const char *const links[] = {"10.0.1.2/24", far ? "10.0.2.3/24" : "10.0.1.3/24", "10.0.1.4/24"};
    struct sim *sim = sim_like(kind, pause_ms);

    node_add(sim, "gw", "10.0.1.1/24 10.0.2.1/24");
    for (; *order != '\0'; order++) {
        sim_run(sim, pause_ms);
        node_add(sim, names[*order - '0'], links[*order - '0']);
    }
    sim_run(sim, SECONDS(1));
    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < sim->node_count; i++)
            assert_resolves(sim->nodes[i], "web0", far ? "10.0.2.3 web0" : "10.0.1.3 web0");
        sim_run(sim, MINUTES(120));
    }
    for (size_t i = 0; i < sim->node_count; i++)
        assert_not_logged(sim->nodes[i], "conflict");
    sim_free(sim);
}

static void real_web0_beats_the_alias_of_web_in_any_start_order(void **state)
{
    static const char *const orders[] = {"012", "021", "102", "120", "201", "210"};
    const struct sim *sim = *state;

    for (size_t i = 0; i < sizeof orders / sizeof *orders; i++) {
        for (int far = 0; far <= 1; far++) {
            assert_real_web0_wins(sim, orders[i], 0, far);
            assert_real_web0_wins(sim, orders[i], SECONDS(10), far);
        }
    }
}

static void alias_yields_to_a_name_in_the_hosts_file(void **state)
{
    struct node *web = node_add(*state, "web", "10.0.1.2/24");

    node_set_hosts(web, "10.0.1.9 web0\n");
    assert_resolves(web, "web0", "10.0.1.9 web0");
    node_set_hosts(web, "");
    assert_resolves(web, "web0", "10.0.1.2 web");
}

static void live_host_beats_a_stale_line_in_a_neighbours_hosts_file(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");
    struct node *keeper = node_add(*state, "keeper", "10.0.1.2/24");

    node_set_hosts(keeper, "10.0.1.99 web\n");
    assert_resolves(asker, "web", "10.0.1.99 web");

    struct node *web = node_add(*state, "web", "10.0.1.3/24");
    for (int i = 0; i < 20; i++) {
        sim_run(*state, i == 0 ? 10 : SECONDS(100));
        assert_resolves(asker, "web", "10.0.1.3 web");
    }
    assert_not_logged(web, "conflict");
    assert_not_logged(asker, "conflict");
}

static void host_that_moves_to_its_former_secondary_address_is_not_its_own_rival(void **state)
{
    struct node *observer = node_add(*state, "a", "10.0.1.1/24");
    struct node *host = node_add(*state, "web", "10.0.1.2/24,10.0.1.5/24");

    settle(*state);
    node_set_links(host, "10.0.1.3/24,10.0.1.6/24");
    sim_run(*state, MINUTES(5));
    assert_resolves(observer, "web", "10.0.1.3 web");
    node_set_links(host, "10.0.1.5/24");
    settle(*state);
    assert_resolves(observer, "web", "10.0.1.5 web");
    node_set_links(host, "10.0.1.6/24");
    sim_run(*state, SECONDS(2));
    assert_resolves(observer, "web", "10.0.1.6 web");
    assert_int_equal(count_conflicts(*state), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        EVERY_WAY(first_holder_keeps_a_name_and_everybody_says_conflict),
        EVERY_WAY(conflict_ends_when_the_clone_is_renamed),
        EVERY_WAY(clone_inherits_the_name_when_the_first_holder_goes),
        EVERY_WAY(conflict_is_found_across_a_gateway_by_both_hosts),
        EVERY_WAY(own_name_in_the_hosts_file_does_not_hide_a_conflict),
        EVERY_WAY(multi_homed_hosts_conflict_neither_with_themselves_nor_with_each_other),
        EVERY_WAY(host_that_moves_to_its_former_secondary_address_is_not_its_own_rival),
        EVERY_WAY(two_hosts_on_one_address_are_logged_and_shown),
        WITH_STATIONS(claim_to_our_own_address_is_logged_and_shown),
        EVERY_WAY(real_web0_beats_the_alias_of_web_in_any_start_order),
        EVERY_WAY(alias_yields_to_a_name_in_the_hosts_file),
        UNSIGNED(live_host_beats_a_stale_line_in_a_neighbours_hosts_file),
        BOTH_V3(live_host_beats_a_stale_line_in_a_neighbours_hosts_file),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
