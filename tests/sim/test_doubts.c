/* What keeps the picture from being whole, so that a miss gets the full wait. */
#include "tests/sim/misses.h"

static struct node *add_old_daemon(struct sim *sim, const char *name, const char *links)
{
    sim->protocol_1989 = true;
    struct node *old = node_add(sim, name, links);
    sim->protocol_1989 = false;
    return old;
}

static void set_many_lines(struct node *node, unsigned count)
{
    char *file = must_resize(NULL, count, NAME_SIZE);
    size_t used = 0;

    for (unsigned i = 0; i < count; i++)
        used +=
            (size_t)snprintf(file + used, NAME_SIZE, "10.7.%u.%u x%u\n", i / 250, i % 250 + 1, i);
    node_set_hosts(node, file);
    free(file);
}

static void daemon_without_cards_is_a_doubt_everywhere_until_it_is_upgraded(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 3);
    struct node *old = add_old_daemon(sim, "old", "10.0.3.9/24");

    node_set_hosts(old, "10.0.3.77 lp\n");
    for (int i = 0; i < 60; i++) {
        sim_run(sim, SECONDS(i == 0 ? 80 : 10));
        assert_picture(asker, "stranger");
    }
    assert_string_equal(fact_of(asker, "picture-beyond"), "yes");
    assert_picture(old, "off");
    assert_full_wait(asker);
    assert_resolves(asker, "lp", "10.0.3.77 lp");
    assert_resolves(old, "n1h1", "10.0.1.1 n1h1");

    old->settings.protocol_1989 = false;
    node_restart(old);
    sim_run(sim, SECONDS(2));
    assert_all_are_whole(sim);
}

static void protocol_1989_sends_version_3_alone(void **state)
{
    struct sim *sim = *state;

    sim_record(sim);
    struct node *old = add_old_daemon(sim, "old", "10.0.1.9/24,fe80::9/64 10.0.2.9/24");
    add_crowd(sim, 1, 1, 2);
    add_crowd(sim, 2, 1, 2);
    sim_run(sim, MINUTES(3));
    assert_resolves(sim->nodes[1], "n2h1", "10.0.2.1 n2h1");
    ask(sim->nodes[1], LOCAL_FIND_NAME, "nobody");
    node_stop(old);
    assert_int_equal(count_cards(sim, old), 0);
}

static void daemon_that_is_taken_back_to_version_3_is_a_doubt_at_once(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 2);
    struct node *old = sim->nodes[3];

    settle_long(sim);
    old->settings.protocol_1989 = true;
    node_restart(old);
    node_set_hosts(old, "10.0.2.77 lp\n");
    sim_run(sim, SECONDS(3));
    assert_resolves(asker, "lp", "10.0.2.77 lp");
    assert_resolves(asker, "n2h2", "10.0.2.2 n2h2");
    assert_resolves(sim->nodes[2], "n2h2", "10.0.2.2 n2h2");
}

static void gateway_without_cards_hides_nobody(void **state)
{
    struct sim *sim = *state;

    add_crowd(sim, 1, 1, 2);
    add_crowd(sim, 2, 1, 2);
    add_crowd(sim, 3, 1, 2);
    add_gateway(sim, 1, 2);
    add_old_daemon(sim, "old", "10.0.2.9/24 10.0.3.9/24");
    sim->nodes[4]->delay_ms = 50;
    settle_long(sim);
    assert_resolves(sim->nodes[0], "n3h1", "10.0.3.1 n3h1");
    assert_resolves(sim->nodes[5], "n1h2", "10.0.1.2 n1h2");
}

static void station_is_a_doubt_for_as_long_as_it_answers(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 2);

    settle_long(sim);
    struct node *station = station_add(sim, "vax", "10.0.2.9/24");
    for (int i = 0; i < 300; i++) {
        sim_run(sim, i == 0 ? 100 : SECONDS(4));
        assert_picture(asker, "stranger");
    }
    node_switch_off(station);
    sim_run(sim, MINUTES(3));
    assert_all_are_whole(sim);
}

static void newcomer_is_told_of_a_station_that_it_has_not_heard(void **state)
{
    struct sim *sim = *state;

    add_chain(sim, 1);
    station_add(sim, "vax", "10.0.1.9/24")->delay_ms = 100;
    sim_run(sim, MINUTES(10));
    struct node *newcomer = node_add(sim, "new", "10.0.1.50/24");
    sim_run(sim, SECONDS(5));
    assert_resolves(newcomer, "vax", "10.0.1.9 vax");
}

static void quick_station_that_was_never_heard_is_found_at_the_first_try(void **state)
{
    struct sim *sim = *state;

    station_add(sim, "vax", "10.0.1.9/24");
    settle(sim);
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    settle_long(sim);
    assert_picture(asker, "whole");
    assert_resolves(asker, "vax", "10.0.1.9 vax");
}

static void
slow_station_that_was_never_heard_is_found_at_the_second_try_and_then_the_first(void **state)
{
    for (unsigned net = 1; net <= 2; net++) {
        struct sim *sim = sim_like(*state, net);
        char expected[SIM_TEXT_SIZE];

        snprintf(expected, sizeof expected, "10.0.%u.9 vax", net);
        station_add(sim, "vax", sim_text(sim, "10.0.%u.9/24", net))->delay_ms = 200;
        settle(sim);
        struct node *asker = add_chain(sim, 2);
        settle_long(sim);
        assert_resolves(asker, "vax", "NOT_FOUND");
        for (int i = 0; i < 4; i++) {
            sim_run(sim, i == 0 ? SECONDS(1) : MINUTES(70));
            assert_resolves(asker, "vax", expected);
        }
        sim_free(sim);
    }
}

static void address_of_a_station_that_was_never_heard_is_asked_for_in_the_background(void **state)
{
    struct sim *sim = *state;

    station_add(sim, "vax", "10.0.1.9/24");
    settle(sim);
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    settle_long(sim);
    assert_resolves(asker, "10.0.1.9", "NOT_FOUND");
    sim_run(sim, 100);
    assert_resolves(asker, "10.0.1.9", "10.0.1.9 vax");
}

static void silent_neighbour_casts_no_doubt(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 2);

    settle_long(sim);
    sim->nodes[3]->side = 1;
    for (int second = 0; second < 200; second++) {
        sim_run(sim, SECONDS(1));
        assert_quick_miss(asker);
    }
}

static void lost_card_is_noticed_by_the_neighbours_digests(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 1);

    settle_long(sim);
    asker->side = 1;
    struct node *newcomer = node_add(sim, "new", "10.0.1.50/24");
    sim_run(sim, SECONDS(3));
    asker->side = 0;
    sim_record(sim);
    while (count_cards(sim, sim->nodes[1]) + count_cards(sim, newcomer) == 0)
        sim_run(sim, 10);
    sim_run(sim, 10);
    assert_resolves(asker, "new", "10.0.1.50 new");
}

static void hosts_that_share_the_same_two_thousand_lines_leave_the_picture_whole(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 3);

    for (size_t i = 2; i < sim->node_count; i++)
        set_many_lines(sim->nodes[i], 2000);
    settle_long(sim);
    assert_all_are_whole(sim);
    assert_resolves(asker, "x1999", "10.7.7.250 x1999");
}

static void too_much_to_summarise_is_a_doubt_until_the_file_shrinks(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 2);

    set_many_lines(sim->nodes[3], 10000);
    settle_long(sim);
    assert_picture(asker, "too-much");
    assert_full_wait(asker);
    assert_resolves(asker, "x9999", "10.7.39.250 x9999");
    set_many_lines(sim->nodes[3], 10);
    sim_run(sim, SECONDS(2));
    assert_all_are_whole(sim);
}

static void host_with_more_addresses_than_a_card_holds_is_found_by_each(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 2);
    char links[SIM_TEXT_SIZE] = "10.0.2.10/24";

    for (unsigned i = 11; i < 40; i++)
        snprintf(links + strlen(links), sizeof links - strlen(links), ",10.0.2.%u/24", i);
    node_add(sim, "many", links);
    settle_long(sim);
    assert_all_are_whole(sim);
    assert_resolves(asker, "10.0.2.39", "10.0.2.39 many");
    assert_resolves(sim->nodes[2], "10.0.2.38", "10.0.2.38 many");
    assert_resolves(sim->nodes[2], "many", "10.0.2.10 many");
}

/* As when a virtual machine is paused: its clock stands still too. */
static void freeze(struct node *node, uint64_t ms)
{
    node_sleep(node, ms + 1);
    sim_run(node->sim, ms);
    node->booted_ms += ms;
}

static uint64_t time_in_doubt_ms(struct node *node, uint64_t within_ms)
{
    const uint64_t step_ms = 100;
    uint64_t total_ms = 0;

    for (uint64_t ms = 0; ms < within_ms; ms += step_ms) {
        sim_run(node->sim, step_ms);
        if (strcmp(fact_of(node, "picture"), "whole") != 0)
            total_ms += step_ms;
    }
    return total_ms;
}

static void host_whose_clock_has_slipped_is_believed_again_in_a_moment(void **state)
{
    struct sim *sim = *state;
    struct node *host = node_add(sim, "a", "10.0.1.1/24,fe80::1/64");
    struct node *paused = node_add(sim, "paused", "10.0.1.2/24,fe80::2/64");

    add_crowd(sim, 1, 3, 10);
    settle_long(sim);
    for (uint64_t i = 0; i < 30; i++) {
        freeze(paused, 1200 + 100 * i);
        assert_in_range(time_in_doubt_ms(i % 2 ? host : paused, MINUTES(3)), 0, SECONDS(4));
        assert_all_are_whole(sim);
    }
}

/* Its announcement may come before its card, and then the newcomer's card calls it an older host.
 */
static void host_that_hears_no_broadcasts_never_takes_itself_for_an_older_one(void **state)
{
    for (uint64_t seed = 1; seed <= 8; seed++) {
        struct sim *sim = sim_like(*state, seed);
        struct node *deaf = node_add(sim, "deaf", "10.0.1.1/24");

        deaf->hears_no_broadcasts = true;
        sim_run(sim, SECONDS(80));
        node_add(sim, "newcomer", "10.0.1.2/24");
        for (int i = 0; i < 100; i++) {
            sim_run(sim, SECONDS(1));
            assert_string_not_equal(fact_of(deaf, "picture"), "stranger");
        }
        sim_free(sim);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(daemon_without_cards_is_a_doubt_everywhere_until_it_is_upgraded),
        BOTH(protocol_1989_sends_version_3_alone),
        BOTH(daemon_that_is_taken_back_to_version_3_is_a_doubt_at_once),
        BOTH(gateway_without_cards_hides_nobody),
        UNSIGNED(station_is_a_doubt_for_as_long_as_it_answers),
        UNSIGNED(newcomer_is_told_of_a_station_that_it_has_not_heard),
        UNSIGNED(quick_station_that_was_never_heard_is_found_at_the_first_try),
        UNSIGNED(slow_station_that_was_never_heard_is_found_at_the_second_try_and_then_the_first),
        UNSIGNED(address_of_a_station_that_was_never_heard_is_asked_for_in_the_background),
        BOTH(host_that_hears_no_broadcasts_never_takes_itself_for_an_older_one),
        BOTH(silent_neighbour_casts_no_doubt),
        BOTH(lost_card_is_noticed_by_the_neighbours_digests),
        BOTH(hosts_that_share_the_same_two_thousand_lines_leave_the_picture_whole),
        BOTH(too_much_to_summarise_is_a_doubt_until_the_file_shrinks),
        BOTH(host_with_more_addresses_than_a_card_holds_is_found_by_each),
        BOTH(host_whose_clock_has_slipped_is_believed_again_in_a_moment),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
