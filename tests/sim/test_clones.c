/* Two hosts with one name, alias or address: all agree on the one that has had it longest. */
#include "tests/sim/scenario.h"

/* Those that are there, and one on each network that starts only now. */
static void assert_all_askers_agree_on(struct sim *sim, const char *expected)
{
    for (size_t i = 0; i < sim->node_count; i++) {
        struct node *asker = sim->nodes[i];

        if (strncmp(asker->name, "late", strlen("late")) == 0)
            node_restart(asker);
        if (asker->core && strcmp(asker->name, "pi") != 0 &&
            strcmp(resolve(asker, "pi"), expected) != 0)
            fail_msg("%s is given %s", asker->name, sim->text);
    }
}

static void assert_the_older_keeps_the_name(struct sim *sim, const char *clones_links)
{
    add_askers(sim);
    struct node *older = node_add(sim, "pi", "10.0.1.5/24");
    older->delay_ms = 20;
    sim->jitter_ms = 3;
    settle_long(sim);
    struct node *clone = node_add(sim, "pi", clones_links);
    settle(sim);
    assert_logged(clone, "10.0.1.5 has had the name pi for longer");
    assert_string_equal(fact_of(clone, "name"), "pi");
    assert_string_equal(fact_of(older, "yields"), "absent");
    for (int i = 0; i < 4; i++) {
        assert_all_askers_agree_on(sim, "10.0.1.5 pi");
        sim_run(sim, SECONDS(100));
    }

    /* A daemon's restart does not make its host any younger. */
    node_restart(older);
    settle(sim);
    assert_all_askers_agree_on(sim, "10.0.1.5 pi");
    node_restart(clone);
    settle(sim);
    assert_all_askers_agree_on(sim, "10.0.1.5 pi");

    char clones_answer[SIM_TEXT_SIZE];
    snprintf(clones_answer, sizeof clones_answer, "%s pi", addr_format(clone->links[0].addr).text);
    node_stop(older);
    sim_run(sim, SECONDS(5));
    assert_string_equal(fact_of(clone, "yields"), "absent");
    assert_all_askers_agree_on(sim, clones_answer);

    node_switch_off(older);
    node_switch_on(older);
    settle(sim);
    assert_all_askers_agree_on(sim, clones_answer);
    assert_string_equal(fact_of(older, "yields"), "pi");
}

static void all_agree_on_the_older_of_two_neighbours_with_one_name(void **state)
{
    assert_the_older_keeps_the_name(*state, "10.0.1.6/24");
}

static void all_agree_on_the_older_of_two_distant_hosts_with_one_name(void **state)
{
    assert_the_older_keeps_the_name(*state, "10.0.3.6/24");
}

static void all_agree_on_one_of_three_clones_that_start_together(void **state)
{
    for (uint64_t seed = 0; seed < 12; seed++) {
        struct sim *sim = sim_like(*state, seed);
        char first[SIM_TEXT_SIZE];

        sim->jitter_ms = 3;
        add_askers(sim);
        for (unsigned i = 0; i < 3; i++) {
            node_add(sim, "pi", sim_text(sim, "10.0.%u.%u/24", 1 + sim_random(sim, 3), 5 + i));
            sim_run(sim, seed % 4 * 30);
        }
        sim_run(sim, SECONDS(5));
        snprintf(first, sizeof first, "%s", resolve(sim->nodes[0], "pi"));
        assert_non_null(strstr(first, " pi"));
        assert_all_askers_agree_on(sim, first);
        sim_free(sim);
    }
}

/* A newcomer has no cards yet, and version 3 cannot say that a host yields. */
static void yielding_clone_says_nothing_that_would_lead_a_newcomer_to_it(void **state)
{
    struct sim *sim = *state;

    node_add(sim, "pi", "10.0.1.5/24");
    settle(sim);
    struct node *clone = node_add(sim, "pi", "10.0.1.6/24");
    settle(sim);
    sim_run(sim, MINUTES(3));
    assert_int_equal(count_sent(sim, clone, WIRE_ANSWER, NULL), 0);

    struct node *asker = node_add(sim, "asker", "10.0.1.1/24");
    resolve(asker, "10.0.1.6");
    assert_resolves(asker, "pi", "10.0.1.5 pi");
}

static void host_without_cards_is_told_at_once_when_a_clone_takes_over(void **state)
{
    struct sim *sim = *state;
    struct node *older = node_add(sim, "pi", "10.0.1.5/24");

    settle(sim);
    struct node *clone = node_add(sim, "pi", "10.0.1.6/24");
    settle(sim);
    node_stop(older);
    sim_run(sim, SECONDS(3));
    assert_string_equal(fact_of(clone, "yields"), "absent");
    assert_int_not_equal(count_sent(sim, clone, WIRE_ANSWER, NULL), 0);
}

static void clone_goes_on_yielding_through_a_restart(void **state)
{
    struct sim *sim = *state;
    struct node *older = node_add(sim, "pi", "10.0.2.5/24");
    struct node *gateway = add_gateway(sim, 1, 2);
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");

    settle(sim);
    struct node *clone = node_add(sim, "pi", "10.0.1.6/24");
    settle(sim);
    node_stop(gateway);
    node_restart(asker);
    node_restart(clone);
    sim_run(sim, 600);
    assert_null(strstr(resolve(asker, "pi"), "10.0.1.6"));
    node_start(gateway);
    settle(sim);
    assert_resolves(asker, "pi", "10.0.2.5 pi");
    assert_not_logged(clone, "is free");

    node_stop(clone);
    node_stop(older);
    node_start(clone);
    settle(sim);
    assert_resolves(asker, "pi", "10.0.1.6 pi");
}

static void lookup_that_waits_for_a_holder_that_has_left_gets_the_clone(void **state)
{
    struct sim *sim = *state;
    struct node *older = node_add(sim, "pi", "10.0.1.5/24");
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");

    settle(sim);
    node_add(sim, "pi", "10.0.1.6/24")->delay_ms = 10;
    settle(sim);
    node_stop(older);
    sim_run(sim, 20);
    assert_resolves(asker, "pi", "10.0.1.6 pi");
}

/* A host that has just sent its card lets the others speak, but answers a request at once. */
static void assert_clone_takes_over_at_any_moment(const struct sim *kind, const char *askers_links,
                                                  const char *holders_links,
                                                  const char *clones_links, const char *expected)
{
    for (unsigned after_ms = 0; after_ms < 400; after_ms += 10) {
        struct sim *sim = sim_like(kind, after_ms);
        struct node *asker = node_add(sim, "a", askers_links);

        sim_run(sim, 110);
        struct node *holder = node_add(sim, "pi", holders_links);
        sim_run(sim, 110);
        struct node *clone = node_add(sim, "pi", clones_links);
        sim_run(sim, after_ms);
        node_stop(holder);
        sim_run(sim, SECONDS(2));
        assert_resolves(asker, "pi", expected);
        assert_string_equal(fact_of(clone, "yields"), "absent");
        sim_free(sim);
    }
}

static void clone_takes_over_though_the_goodbye_overtakes_the_card(void **state)
{
    assert_clone_takes_over_at_any_moment(*state, "10.0.1.1/24", "10.0.1.2/24", "10.0.1.3/24",
                                          "10.0.1.3 pi");
    assert_clone_takes_over_at_any_moment(*state, "fd00:1::1/64,fe80::1/64",
                                          "fd00:1::2/64,fe80::2/64", "fd00:1::3/64,fe80::3/64",
                                          "fd00:1::3 pi");
}

static void clone_takes_over_from_a_holder_that_has_lost_power(void **state)
{
    struct sim *sim = *state;

    add_askers(sim);
    struct node *older = node_add(sim, "pi", "10.0.1.5/24");
    settle(sim);
    node_add(sim, "pi", "10.0.3.6/24");
    settle_long(sim);
    node_switch_off(older);
    sim_run(sim, SECONDS(155));
    assert_all_askers_agree_on(sim, "10.0.3.6 pi");
}

/* Returns two seconds after the first datagram from the other side of the healed partition. */
static void heal(struct sim *sim, const struct node *a, const struct node *b)
{
    for (size_t i = 0; i < sim->node_count; i++)
        sim->nodes[i]->side = 0;
    sim_record(sim);
    while (count_cards(sim, a) + count_cards(sim, b) + count_sent(sim, a, WIRE_ANSWER, NULL) +
               count_sent(sim, b, WIRE_ANSWER, NULL) ==
           0)
        sim_run(sim, 10);
    sim_run(sim, SECONDS(2));
}

static void healed_partition_is_right_within_two_seconds_of_the_first_datagram(void **state)
{
    for (uint64_t seed = 0; seed < 8; seed++) {
        struct sim *sim = sim_like(*state, seed);
        struct node *left = node_add(sim, "left", "10.0.1.1/24");
        struct node *right = node_add(sim, "right", "10.0.1.2/24");
        struct node *far = node_add(sim, "far", "10.0.2.2/24");

        add_gateway(sim, 1, 2)->side = right->side = far->side = 1;
        node_add(sim, "pi", "10.0.1.5/24");
        settle(sim);
        node_add(sim, "pi", seed % 2 ? "10.0.1.6/24" : "10.0.2.6/24")->side = 1;
        sim_run(sim, MINUTES(5));
        assert_null(strstr(resolve(far, "pi"), "10.0.1.5"));
        assert_resolves(left, "far", "NOT_FOUND");

        heal(sim, left, right);
        assert_resolves(left, "far", "10.0.2.2 far");
        assert_resolves(far, "left", "10.0.1.1 left");
        assert_all_askers_agree_on(sim, "10.0.1.5 pi");
        sim_free(sim);
    }
}

static void older_holder_of_an_alias_is_the_latecomers_choice_too(void **state)
{
    struct sim *sim = *state;

    add_askers(sim);
    struct node *older = node_add(sim, "old", "10.0.1.5/24");
    node_set(older, "alias", "pi");
    older->delay_ms = 20;
    settle(sim);
    node_set(node_add(sim, "new", "10.0.2.6/24"), "alias", "pi");
    settle(sim);
    node_stop(sim->nodes[sim->node_count - 1]);
    node_start(sim->nodes[sim->node_count - 1]);
    settle(sim);
    for (size_t i = 0; i < 6; i++) {
        node_restart(sim->nodes[i]);
        assert_resolves(sim->nodes[i], "pi", "10.0.1.5 old");
    }
}

static void clones_with_the_same_private_address_are_two_hosts_in_conflict(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");

    node_add(sim, "vm", "10.0.2.15/24@nat1 10.0.1.11/24");
    settle(sim);
    node_add(sim, "vm", "10.0.2.15/24@nat2 10.0.1.12/24");
    settle(sim);
    assert_string_equal(state_of(asker, "vm", "10.0.1.12"), "conflict");
    assert_string_equal(holder_of(asker, "vm", "10.0.1.12"), "10.0.1.11 vm");
    assert_always_resolves(asker, "vm", "10.0.1.11 vm");
}

static void two_hosts_with_one_name_and_one_address_are_reported(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");

    node_add(sim, "pi", "10.0.1.5/24");
    settle_long(sim);
    struct node *clone = node_add(sim, "pi", "10.0.1.5/24");
    settle(sim);
    assert_logged(asker, "two hosts named pi");
    assert_string_equal(state_of(asker, "pi", "10.0.1.5"), "conflict");
    node_stop(clone);
    sim_run(sim, SECONDS(5));
    assert_string_equal(state_of(asker, "pi", "10.0.1.5"), "ok");
    assert_resolves(asker, "pi", "10.0.1.5 pi");
}

static void host_that_boots_again_is_no_clone_of_itself(void **state)
{
    static const uint64_t pauses_ms[] = {0, 100, 2000, 30000, 200000};
    struct sim *sim = *state;

    add_askers(sim);
    struct node *host = node_add(sim, "pi", "10.0.1.5/24");
    for (size_t i = 0; i < 2 * sizeof pauses_ms / sizeof *pauses_ms; i++) {
        settle_long(sim);
        node_switch_off(host);
        sim_run(sim, pauses_ms[i / 2]);
        node_set_links(host, i % 4 < 2 ? "10.0.1.5/24" : "10.0.1.6/24");
        node_switch_on(host);
        sim_run(sim, SECONDS(3));
        assert_all_askers_agree_on(sim, i % 4 < 2 ? "10.0.1.5 pi" : "10.0.1.6 pi");
    }
    assert_int_equal(count_conflicts(sim), 0);
}

static void alias_that_moves_across_a_gateway_is_followed_within_two_seconds(void **state)
{
    struct sim *sim = *state;

    add_askers(sim);
    struct node *from = node_add(sim, "from", "10.0.3.5/24");
    struct node *to = node_add(sim, "to", "10.0.1.5/24");
    node_set(from, "alias", "pi");
    settle_long(sim);
    node_set(to, "alias", "pi");
    settle(sim);
    assert_resolves(sim->nodes[1], "pi", "10.0.3.5 from");
    from->settings.aliases.count = 0;
    node_reload(from);
    sim_run(sim, SECONDS(2));
    assert_all_askers_agree_on(sim, "10.0.1.5 to");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(all_agree_on_the_older_of_two_neighbours_with_one_name),
        BOTH(all_agree_on_the_older_of_two_distant_hosts_with_one_name),
        BOTH(all_agree_on_one_of_three_clones_that_start_together),
        BOTH(yielding_clone_says_nothing_that_would_lead_a_newcomer_to_it),
        BOTH(host_without_cards_is_told_at_once_when_a_clone_takes_over),
        BOTH(clone_goes_on_yielding_through_a_restart),
        BOTH(lookup_that_waits_for_a_holder_that_has_left_gets_the_clone),
        BOTH(clone_takes_over_though_the_goodbye_overtakes_the_card),
        BOTH(clone_takes_over_from_a_holder_that_has_lost_power),
        BOTH(healed_partition_is_right_within_two_seconds_of_the_first_datagram),
        BOTH(older_holder_of_an_alias_is_the_latecomers_choice_too),
        BOTH(clones_with_the_same_private_address_are_two_hosts_in_conflict),
        BOTH(two_hosts_with_one_name_and_one_address_are_reported),
        BOTH(host_that_boots_again_is_no_clone_of_itself),
        BOTH(alias_that_moves_across_a_gateway_is_followed_within_two_seconds),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
