/* Hosts that are copied, taken back, stalled, asleep, or heard only in part. */
#include "tests/sim/misses.h"

static void copy_with_the_same_id_becomes_another_host_within_two_seconds(void **state)
{
    for (uint64_t seed = 0; seed < 8; seed++) {
        struct sim *sim = sim_like(*state, seed);
        struct node *original = node_add(sim, "vm", "10.0.1.5/24");
        struct node *copy = node_add(sim, "vm", "");
        const char *const addr = seed % 2 ? "10.0.1.6" : "10.0.3.6";

        node_switch_off(copy);
        node_set_links(copy, sim_text(sim, "%s/24", addr));
        add_askers(sim);
        settle_long(sim);

        const struct node_identity before = original->identity;
        node_start_as_copy(copy, original);
        sim_run(sim, SECONDS(2));
        assert_int_equal(original->identity.id, before.id);
        assert_int_not_equal(copy->identity.id, before.id);
        assert_true(copy->identity.names[0].since_ms > before.names[0].since_ms);
        assert_logged(copy, "is a copy of the one at 10.0.1.5");
        assert_logged(original, "also claims our name");
        for (size_t i = 2; i < sim->node_count; i++)
            assert_resolves(sim->nodes[i], "vm", "10.0.1.5 vm");

        node_rename(copy, "other");
        sim_run(sim, SECONDS(2));
        for (size_t i = 2; i < sim->node_count; i++) {
            assert_resolves(sim->nodes[i], "vm", "10.0.1.5 vm");
            assert_memory_equal(resolve(sim->nodes[i], "other"), addr, strlen(addr));
        }
        sim_free(sim);
    }
}

static void replay_of_our_own_card_is_no_twin(void **state)
{
    struct sim *sim = *state;

    sim_record(sim);
    struct node *host = node_add(sim, "a", "10.0.1.1/24");
    struct node *asker = node_add(sim, "b", "10.0.1.2/24");
    sim_run(sim, SECONDS(80));

    const uint64_t id = host->identity.id;
    const size_t recorded = sim->card_count;
    node_set_links(host, "10.0.1.3/24");
    sim_run(sim, SECONDS(5));
    for (int i = 0; i < 50; i++) {
        station_replay(sim, &sim->cards, host, recorded);
        assert_resolves(asker, "a", "10.0.1.3 a");
    }
    assert_int_equal(host->identity.id, id);
}

static void host_that_goes_back_to_a_snapshot_is_right_within_two_seconds(void **state)
{
    struct sim *sim = *state;
    struct node *vm = node_add(sim, "vm", "10.0.1.5/24");

    add_askers(sim);
    sim_run(sim, MINUTES(10));
    node_revert(vm, MINUTES(5));
    node_rename(vm, "old");
    node_set_links(vm, "10.0.1.6/24");
    sim_run(sim, SECONDS(2));
    for (size_t i = 1; i < sim->node_count; i++) {
        assert_resolves(sim->nodes[i], "old", "10.0.1.6 old");
        assert_resolves(sim->nodes[i], "vm", "NOT_FOUND");
    }
    assert_int_equal(count_conflicts(sim), 0);
}

static void stall_in_the_middle_of_a_check_costs_the_holder_nothing(void **state)
{
    for (uint64_t moment_ms = 0; moment_ms < 400; moment_ms += 13) {
        struct sim *sim = sim_like(*state, moment_ms);
        struct node *asker = node_add(sim, "a", "10.0.1.1/24");
        struct node *holder = station_add(sim, "pi", "10.0.1.2/24");

        settle(sim);
        holder->delay_ms = 200;
        station_add(sim, "pi", "10.0.1.3/24");
        sim_run(sim, moment_ms);
        node_sleep(asker, 1100);
        sim_run(sim, SECONDS(5));
        assert_resolves(asker, "pi", "10.0.1.2 pi");
        sim_free(sim);
    }
}

static void far_host_is_found_within_two_seconds_of_an_outage(void **state)
{
    static const uint64_t pauses_ms[] = {SECONDS(2), SECONDS(45), MINUTES(2)};
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 2);
    struct node *far = sim->nodes[3];

    settle_long(sim);
    for (size_t i = 0; i < sizeof pauses_ms / sizeof *pauses_ms; i++) {
        far->side = 1;
        assert_resolves(asker, "n2h2", "NOT_FOUND");
        sim_run(sim, SECONDS(1));
        far->side = 0;
        sim_run(sim, pauses_ms[i]);
        assert_resolves(asker, "n2h2", "10.0.2.2 n2h2");
        sim_run(sim, MINUTES(2));
    }

    node_switch_off(far);
    assert_resolves(asker, "n2h2", "NOT_FOUND");
    node_switch_on(far);
    sim_run(sim, SECONDS(2));
    assert_resolves(asker, "n2h2", "10.0.2.2 n2h2");
}

static void host_with_many_secondary_addresses_is_found(void **state)
{
    struct sim *sim = *state;
    char links[SIM_TEXT_SIZE] = "10.0.1.200/24";

    add_askers(sim);
    for (unsigned i = 20; i < 70; i++)
        snprintf(links + strlen(links), sizeof links - strlen(links), ",10.0.1.%u/24", i);
    node_add(sim, "lb", links);
    settle_long(sim);
    for (size_t i = 0; i < 3; i++) {
        assert_always_resolves(sim->nodes[i], "lb", "10.0.1.200 lb");
        assert_resolves(sim->nodes[i], "10.0.1.69", "10.0.1.69 lb");
    }
}

static void client_that_receives_no_broadcast_is_found_and_finds(void **state)
{
    struct sim *sim = *state;
    struct node *asker = add_chain(sim, 2);

    settle_long(sim);
    struct node *client = node_add(sim, "laptop", "10.0.1.50/24");
    client->hears_no_broadcasts = true;
    for (int i = 0; i < 20; i++) {
        sim_run(sim, i == 0 ? SECONDS(2) : SECONDS(40));
        assert_resolves(asker, "laptop", "10.0.1.50 laptop");
        assert_resolves(sim->nodes[2], "laptop", "10.0.1.50 laptop");
        assert_resolves(client, "n1h2", "10.0.1.2 n1h2");
        assert_resolves(client, "n2h1", "10.0.2.1 n2h1");
        assert_quick_miss(asker);
    }
}

static void host_is_found_within_three_seconds_of_its_switch_port_forwarding(void **state)
{
    for (uint64_t delay_ms = SECONDS(3); delay_ms < SECONDS(58); delay_ms += 4321) {
        struct sim *sim = sim_like(*state, delay_ms);
        struct node *asker = add_chain(sim, 2);

        settle_long(sim);
        struct node *late = node_add(sim, "late", "10.0.2.50/24");
        late->side = 1;
        sim_run(sim, delay_ms);
        assert_resolves(asker, "late", "NOT_FOUND");
        late->side = 0;
        sim_run(sim, SECONDS(3));
        assert_resolves(asker, "late", "10.0.2.50 late");
        assert_resolves(late, "n1h1", "10.0.1.1 n1h1");
        sim_free(sim);
    }
}

static void pair_that_cannot_hear_each_other_makes_nobody_wait(void **state)
{
    static const size_t pairs[][2] = {{0, 1}, {0, 2}, {1, 2}};

    for (size_t pair = 0; pair < sizeof pairs / sizeof *pairs; pair++) {
        struct sim *sim = sim_like(*state, pair);

        for (unsigned i = 0; i < 3; i++) {
            add_crowd(sim, 1, i + 1, i + 1);
            if (i == pairs[pair][1])
                sim->nodes[i]->hidden_from = sim->nodes[pairs[pair][0]];
            sim_run(sim, SECONDS(5));
        }
        settle_long(sim);
        for (int i = 0; i < 60; i++) {
            sim_run(sim, SECONDS(5));
            for (size_t n = 0; n < 3; n++)
                assert_quick_miss(sim->nodes[n]);
        }
        sim_free(sim);
    }
}

static void members_keep_in_step_when_their_hub_vanishes(void **state)
{
    struct sim *sim = *state;
    struct node *hub = node_add(sim, "hub", "10.0.1.50/24");

    node_add(sim, "deputy", "10.0.1.51/24");
    settle(sim);
    struct node *asker = add_chain(sim, 2);
    settle_long(sim);
    node_switch_off(hub);
    node_switch_off(sim->nodes[1]);
    node_add(sim, "new", "10.0.2.50/24");
    sim_run(sim, SECONDS(3));
    assert_resolves(asker, "new", "10.0.2.50 new");
    sim_run(sim, MINUTES(4));
    assert_string_equal(state_of(asker, "hub", "10.0.1.50"), "down");
    assert_all_are_whole(sim);
}

static void guest_learns_within_two_seconds_that_its_hub_has_moved_away(void **state)
{
    struct sim *sim = *state;
    struct node *eldest = add_gateway(sim, 1, 2);

    for (unsigned number = 1; number <= 3; number++) {
        sim_run(sim, SECONDS(3));
        add_crowd(sim, 1, number, number);
    }

    struct node *guest = sim->nodes[3];
    guest->hidden_from = eldest;
    node_add(sim, "far", "10.0.2.9/24");
    settle_long(sim);
    assert_resolves(guest, "n1h1", "10.0.1.1 n1h1");
    node_set_links(sim->nodes[1], "10.0.2.1/24");
    sim_run(sim, SECONDS(2));
    assert_resolves(guest, "n1h1", "10.0.2.1 n1h1");
}

static void member_that_returns_without_its_hub_is_found_once_it_is_heard(void **state)
{
    for (uint64_t seed = 0; seed < 4; seed++) {
        struct sim *sim = sim_like(*state, seed);
        struct node *hub = node_add(sim, "hub", "10.0.1.1/24");

        sim_run(sim, SECONDS(3));
        add_gateway(sim, 1, 2);
        sim_run(sim, SECONDS(3));

        struct node *member = node_add(sim, "member", "10.0.1.2/24");
        struct node *far = node_add(sim, "far", "10.0.2.1/24");
        settle_long(sim);
        hub->side = member->side = 1;
        sim_run(sim, MINUTES(4));
        member->side = 0;
        sim_record(sim);
        while (count_tagged(sim, member, TAGGED_CARD) == 0)
            sim_run(sim, 100);
        sim_run(sim, SECONDS(3));
        assert_resolves(far, "member", "10.0.1.2 member");
        sim_free(sim);
    }
}

static void hub_that_was_cut_off_gets_nobody_denied_on_its_return(void **state)
{
    struct sim *sim = *state;
    struct node *hub = node_add(sim, "hub", "10.0.1.1/24");

    sim_run(sim, SECONDS(3));

    struct node *gateway = add_gateway(sim, 1, 2);
    struct node *member = node_add(sim, "member", "10.0.1.2/24");
    struct node *far = node_add(sim, "far", "10.0.2.1/24");
    settle_long(sim);
    hub->side = 1;
    sim_run(sim, MINUTES(4));
    hub->side = 0;
    node_sleep(member, 1500);
    node_rename(gateway, "heard");
    sim_run(sim, 1200);
    assert_resolves(far, "member", "10.0.1.2 member");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(copy_with_the_same_id_becomes_another_host_within_two_seconds),
        SIGNED(replay_of_our_own_card_is_no_twin),
        BOTH(host_that_goes_back_to_a_snapshot_is_right_within_two_seconds),
        UNSIGNED(stall_in_the_middle_of_a_check_costs_the_holder_nothing),
        BOTH(far_host_is_found_within_two_seconds_of_an_outage),
        BOTH(host_with_many_secondary_addresses_is_found),
        BOTH(client_that_receives_no_broadcast_is_found_and_finds),
        BOTH(host_is_found_within_three_seconds_of_its_switch_port_forwarding),
        BOTH(pair_that_cannot_hear_each_other_makes_nobody_wait),
        BOTH(members_keep_in_step_when_their_hub_vanishes),
        BOTH(guest_learns_within_two_seconds_that_its_hub_has_moved_away),
        BOTH(member_that_returns_without_its_hub_is_found_once_it_is_heard),
        BOTH(hub_that_was_cut_off_gets_nobody_denied_on_its_return),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
