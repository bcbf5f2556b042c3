/* Names that are not the network's to give, aliases that are given up, and configured ones. */
#include "tests/sim/scenario.h"

static void reserved_names_pass_at_once_and_are_never_learned(void **state)
{
    static const char *const names[] = {"_gateway",       "_outbound",    "_localdnsstub",
                                        "_localdnsproxy", "wpad",         "WPAD",
                                        "isatap",         "localhost4",   "localhost6",
                                        "ip6-localhost",  "ip6-loopback", "ip6-allnodes"};
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *claimant = peer_add(sim, "b", "10.0.1.2/24");

    settle(sim);
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        node_rename(claimant, names[i]);
        settle(sim);
        assert_resolves(asker, names[i], "NOT_OURS");
        assert_int_equal(sim->waited_ms, 0);
        assert_string_equal(ask(asker, WIRE_GETNAME, names[i]), "ERROR");
        assert_int_equal(count_sent(sim, asker, WIRE_GETNAME, names[i]), 0);
        assert_resolves(asker, "10.0.1.2", "NOT_FOUND");
    }
}

static void reserved_name_is_learned_neither_as_an_alias_nor_from_a_line(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");

    node_set_hosts(node_add(*state, "b", "10.0.1.2/24"), "10.0.1.9 proxy wpad\n");
    settle(*state);
    assert_string_equal(ask(asker, WIRE_GETNAME, "proxy"), "10.0.1.9 proxy");
    assert_resolves(asker, "wpad", "NOT_OURS");
}

static void alias_that_was_given_up_stays_so_across_restarts_and_boots(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *db = node_add(sim, "db", "10.0.1.2/24");
    struct node *db0 = peer_add(sim, "db0", "10.0.1.3/24");

    settle(sim);
    assert_resolves(asker, "db0", "10.0.1.3 db0");
    node_switch_off(db0);
    node_restart(db);
    node_restart(asker);
    assert_always_resolves(asker, "db0", "NOT_FOUND");
    node_switch_off(db);
    node_switch_on(db);
    assert_always_resolves(asker, "db0", "NOT_FOUND");
    assert_resolves(db, "db0", "NOT_FOUND");
    assert_resolves(asker, "dbeth0", "10.0.1.2 db");
}

static void alias_is_given_up_for_good_to_a_host_beyond_a_gateway(void **state)
{
    for (int db_is_first = 0; db_is_first <= 1; db_is_first++) {
        struct sim *sim = sim_like(*state, 1);
        struct node *asker = node_add(sim, "a", "10.0.1.1/24");
        struct node *db = node_add(sim, "db", "");
        struct node *db0 = node_add(sim, "db0", "");

        node_add(sim, "gw", "10.0.1.254/24 10.0.2.254/24");
        for (int turn = 0; turn <= 1; turn++) {
            settle(sim);
            node_set_links(turn == db_is_first ? db0 : db,
                           turn == db_is_first ? "10.0.2.3/24" : "10.0.1.2/24");
        }
        settle(sim);
        node_switch_off(db0);
        node_switch_off(db);
        node_switch_on(db);
        sim_run(sim, MINUTES(3));
        assert_always_resolves(asker, "db0", "NOT_FOUND");
        sim_free(sim);
    }
}

static void name_of_a_host_that_is_down_does_not_pass_to_a_newcomers_alias(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *db0 = node_add(sim, "db0", "10.0.1.3/24");

    settle(sim);
    node_switch_off(db0);
    sim_run(sim, MINUTES(3));
    assert_resolves(asker, "db0", "NOT_FOUND");
    node_add(sim, "db", "10.0.1.2/24");
    settle(sim);
    assert_resolves(asker, "db0", "NOT_FOUND");
}

static void alias_is_given_up_once_to_a_host_with_many_addresses(void **state)
{
    struct sim *sim = *state;
    struct node *db = node_add(sim, "db", "10.0.1.2/24");
    struct node *first = node_add(sim, "dbeth0", "10.0.1.3/24");
    char links[SIM_TEXT_SIZE] = "10.0.1.100/24";

    settle(sim);
    node_switch_off(first);
    node_restart(db);
    settle(sim);
    for (int i = 1; i < YIELDED_MAX_ALIASES; i++)
        snprintf(links + strlen(links), sizeof links - strlen(links), ",10.0.1.%d/24", 100 + i);
    node_add(sim, "db0", links);
    settle(sim);
    assert_resolves(db, "db0", "10.0.1.100 db0");
    assert_resolves(db, "dbeth0", "NOT_FOUND");
    assert_int_equal(db->yielded.count, 2);
}

static void aliases_given_up_under_another_name_are_not_missed(void **state)
{
    struct node *host = node_add(*state, "db", "10.0.1.2/24");

    node_add(*state, "db0", "10.0.1.3/24");
    settle(*state);
    node_rename(host, "web");
    node_restart(host);
    assert_resolves(host, "web0", "10.0.1.2 web");
}

static void no_aliases_turns_the_generated_ones_off_and_leaves_the_configured(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");
    struct node *host = node_add(*state, "db", "10.0.1.2/24");

    settle(*state);
    node_set(host, "alias", "sql");
    node_set(host, "no-aliases", "yes");
    sim_run(*state, SECONDS(2));
    assert_resolves(host, "db0", "NOT_FOUND");
    assert_always_resolves(asker, "db0", "NOT_FOUND");
    assert_always_resolves(asker, "dbeth0", "NOT_FOUND");
    assert_always_resolves(asker, "sql", "10.0.1.2 db");
    node_set(host, "no-aliases", "no");
    sim_run(*state, SECONDS(2));
    assert_resolves(asker, "db0", "10.0.1.2 db");
}

static void hosts_line_for_a_live_hosts_address_takes_only_its_reverse_name(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");

    peer_add(*state, "bravo", "10.0.1.2/24");
    settle(*state);
    node_set_hosts(asker, "10.0.1.2 git.example.org\n");
    assert_always_resolves(asker, "bravo", "10.0.1.2 bravo");
    assert_resolves(asker, "10.0.1.2", "NOT_OURS");
    node_set_hosts(asker, "10.0.1.2 git\n");
    assert_always_resolves(asker, "bravo", "10.0.1.2 bravo");
    assert_resolves(asker, "10.0.1.2", "10.0.1.2 git");
    assert_string_equal(ask(asker, WIRE_GETADDR, "10.0.1.2"), "10.0.1.2 git");
    node_set_hosts(asker, "");
    assert_resolves(asker, "10.0.1.2", "10.0.1.2 bravo");
    assert_int_equal(count_conflicts(*state), 0);
}

static void shared_line_for_a_live_hosts_address_leaves_that_host_alone(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");

    node_set_hosts(node_add(*state, "keeper", "10.0.1.3/24"), "10.0.1.2 git\n");
    node_add(*state, "bravo", "10.0.1.2/24");
    settle(*state);
    for (int trial = 0; trial < TRIALS; trial++) {
        pass_to_trial(asker, trial);
        resolve(asker, "git");
        assert_resolves(asker, "bravo", "10.0.1.2 bravo");
        assert_resolves(asker, "10.0.1.2", "10.0.1.2 bravo");
    }
    assert_int_equal(count_conflicts(*state), 0);
}

static struct node *add_with_alias(struct sim *sim, const char *name, const char *links)
{
    struct node *host = node_add(sim, name, "");

    node_set(host, "alias", "www");
    node_set_links(host, links);
    return host;
}

static void drop_aliases(struct node *host)
{
    host->settings.aliases.count = 0;
    node_reload(host);
}

static void hosts_line_hides_a_hosts_aliases_only_if_it_names_another_machine(void **state)
{
    struct sim *sim = *state;
    struct node *near = node_add(sim, "near", "10.0.2.3/24");
    struct node *far = node_add(sim, "far", "10.0.1.1/24");
    struct node *host = add_with_alias(sim, "web", "10.0.2.2/24");

    node_add(sim, "gw", "10.0.1.254/24 10.0.2.254/24");
    node_set_hosts(near, "10.0.2.2 web\n");
    node_set_hosts(far, "10.0.2.2 web.example.org web\n");
    settle(sim);
    assert_always_resolves(near, "www", "10.0.2.2 web");
    assert_always_resolves(far, "www", "10.0.2.2 web");
    assert_resolves(near, "web0", "10.0.2.2 web");

    node_set_links(host, "10.0.2.5/24");
    sim_run(sim, SECONDS(2));
    assert_resolves(near, "web", "10.0.2.2 web");
    assert_resolves(near, "www", "NOT_FOUND");
    assert_resolves(near, "10.0.2.5", "NOT_FOUND");
    node_set_hosts(near, "10.0.2.5 web\n");
    assert_resolves(near, "www", "10.0.2.5 web");
    assert_int_equal(count_conflicts(sim), 0);
}

static void configured_aliases_lead_where_the_name_does_and_follow_a_reload(void **state)
{
    struct sim *sim = *state;
    struct node *near = node_add(sim, "near", "10.0.2.3/24");
    struct node *far = node_add(sim, "far", "10.0.1.1/24");
    struct node *host = add_with_alias(sim, "web", "10.0.3.2/24 10.0.2.2/24,10.0.2.5/24");

    node_add(sim, "gw", "10.0.1.254/24 10.0.2.254/24");
    settle(sim);
    assert_always_resolves(near, "www", "10.0.2.2 web");
    assert_always_resolves(far, "WWW", "10.0.2.2 web");
    assert_resolves(near, "mail", "NOT_FOUND");
    node_set(host, "alias", "mail");
    sim_run(sim, 100);
    assert_resolves(near, "mail", "10.0.2.2 web");
    drop_aliases(host);
    sim_run(sim, SECONDS(2));
    assert_resolves(near, "www", "NOT_FOUND");
    assert_resolves(host, "www", "NOT_FOUND");
    sim_run(sim, SECONDS(30));
    assert_resolves(far, "www", "NOT_FOUND");
    assert_resolves(far, "web", "10.0.2.2 web");
}

static void
alias_of_two_hosts_stays_with_the_first_and_is_a_conflict_until_one_drops_it(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *first = add_with_alias(sim, "old", "10.0.1.2/24");

    settle(sim);
    struct node *second = add_with_alias(sim, "new", "10.0.1.3/24");
    for (int i = 0; i < 200; i++) {
        sim_run(sim, i < 100 ? 50 : SECONDS(5));
        assert_resolves(asker, "www", "10.0.1.2 old");
        assert_resolves(asker, "new", "10.0.1.3 new");
    }
    assert_logged(first, "conflict");
    assert_logged(second, "conflict");
    assert_int_equal(counter(asker, COUNTER_CONFLICTS), 1);
    assert_string_equal(state_of(asker, "new", "10.0.1.3"), "conflict");
    assert_string_equal(holder_of(asker, "new", "10.0.1.3"), "10.0.1.2 old");

    drop_aliases(first);
    sim_run(sim, SECONDS(2));
    assert_resolves(asker, "www", "10.0.1.3 new");
    assert_resolves(first, "www", "10.0.1.3 new");
    for (size_t i = 0; i < sim->node_count; i++)
        assert_string_equal(state_of(sim->nodes[i], "new", "10.0.1.3"), "ok");
}

static void alias_of_two_hosts_is_a_conflict_across_a_gateway(void **state)
{
    struct sim *sim = *state;
    struct node *first = add_with_alias(sim, "old", "10.0.1.2/24");

    node_add(sim, "gw", "10.0.1.254/24 10.0.2.254/24");
    settle(sim);
    struct node *second = add_with_alias(sim, "new", "10.0.2.3/24");
    settle(sim);
    assert_logged(second, "conflict");
    assert_logged(first, "conflict");
}

static void alias_moves_to_another_host_without_a_conflict(void **state)
{
    static const uint64_t gaps_ms[] = {0, 1, 100, 3000};
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *hosts[] = {add_with_alias(sim, "blue", "10.0.1.2/24"),
                            node_add(sim, "green", "10.0.1.3/24")};

    for (size_t i = 0; i < sizeof gaps_ms / sizeof *gaps_ms; i++) {
        settle(sim);
        drop_aliases(hosts[i % 2]);
        sim_run(sim, gaps_ms[i]);
        node_set(hosts[1 - i % 2], "alias", "www");
        sim_run(sim, SECONDS(2));
        assert_resolves(asker, "www", i % 2 ? "10.0.1.2 blue" : "10.0.1.3 green");
    }
    assert_int_equal(count_conflicts(sim), 0);
}

static void alias_passes_from_a_dead_host_to_its_replacement(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *dead = add_with_alias(sim, "old", "10.0.1.2/24");

    settle(sim);
    node_switch_off(dead);
    add_with_alias(sim, "new", "10.0.1.3/24");
    sim_run(sim, SECONDS(2));
    assert_always_resolves(asker, "www", "10.0.1.3 new");
    assert_int_equal(count_conflicts(sim), 0);
}

static void configured_alias_yields_to_a_live_host_of_that_name_and_says_so(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *host = add_with_alias(sim, "web", "10.0.1.2/24");

    settle(sim);
    struct node *real = peer_add(sim, "www", "10.0.1.3/24");
    settle(sim);
    assert_logged(host, "also claims our alias www");
    assert_resolves(host, "www", "10.0.1.3 www");
    assert_always_resolves(asker, "www", "10.0.1.3 www");

    node_rename(real, "other");
    settle(sim);
    assert_resolves(host, "www", "10.0.1.2 web");
    assert_always_resolves(asker, "www", "10.0.1.2 web");
}

static void configured_alias_beats_a_neighbours_line(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");

    node_set_hosts(node_add(sim, "db", "10.0.1.3/24"), "10.0.1.99 www\n");
    settle(sim);
    assert_resolves(asker, "www", "10.0.1.99 www");
    add_with_alias(sim, "web", "10.0.1.2/24");
    settle(sim);
    assert_always_resolves(asker, "www", "10.0.1.2 web");
}

static void name_of_a_retired_host_passes_to_a_configured_alias(void **state)
{
    struct sim *sim = *state;
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");
    struct node *retired = node_add(sim, "www", "10.0.1.3/24");

    settle(sim);
    node_stop(retired);
    sim_run(sim, MINUTES(3));
    assert_resolves(asker, "www", "NOT_FOUND");
    add_with_alias(sim, "web", "10.0.1.2/24");
    settle(sim);
    assert_always_resolves(asker, "www", "10.0.1.2 web");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        EVERY_PEER(reserved_names_pass_at_once_and_are_never_learned),
        EVERY_WAY(reserved_name_is_learned_neither_as_an_alias_nor_from_a_line),
        EVERY_PEER(alias_that_was_given_up_stays_so_across_restarts_and_boots),
        EVERY_WAY(alias_is_given_up_for_good_to_a_host_beyond_a_gateway),
        EVERY_WAY(name_of_a_host_that_is_down_does_not_pass_to_a_newcomers_alias),
        EVERY_WAY(alias_is_given_up_once_to_a_host_with_many_addresses),
        EVERY_WAY(aliases_given_up_under_another_name_are_not_missed),
        EVERY_WAY(no_aliases_turns_the_generated_ones_off_and_leaves_the_configured),
        EVERY_PEER(hosts_line_for_a_live_hosts_address_takes_only_its_reverse_name),
        EVERY_WAY(shared_line_for_a_live_hosts_address_leaves_that_host_alone),
        EVERY_WAY(configured_aliases_lead_where_the_name_does_and_follow_a_reload),
        BOTH(hosts_line_hides_a_hosts_aliases_only_if_it_names_another_machine),
        EVERY_WAY(alias_of_two_hosts_stays_with_the_first_and_is_a_conflict_until_one_drops_it),
        EVERY_WAY(alias_of_two_hosts_is_a_conflict_across_a_gateway),
        EVERY_WAY(alias_moves_to_another_host_without_a_conflict),
        EVERY_WAY(alias_passes_from_a_dead_host_to_its_replacement),
        EVERY_PEER(configured_alias_yields_to_a_live_host_of_that_name_and_says_so),
        EVERY_WAY(configured_alias_beats_a_neighbours_line),
        EVERY_WAY(name_of_a_retired_host_passes_to_a_configured_alias),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
