/* Full names without DNS. test_deference.c has them beside it. */
#include "tests/sim/scenario.h"

static void dotted_host_name_gives_full_names_to_the_hosts_of_that_domain(void **state)
{
    struct sim *sim = *state;
    struct node *one = node_add(sim, "node01.cluster.example.org", "10.0.1.1/24");

    node_add(sim, "node02.cluster.example.org", "10.0.2.2/24");
    node_add(sim, "plain", "10.0.1.3/24");
    add_gateway(sim, 1, 2)->routes = true;
    settle(sim);
    assert_resolves(one, "node01.cluster.example.org", "10.0.1.1 node01.cluster.example.org");
    assert_always_resolves(one, "Node02.Cluster.example.ORG.",
                           "10.0.2.2 node02.cluster.example.org");
    assert_resolves(one, "node02", "10.0.2.2 node02");
    assert_resolves(one, "10.0.2.2", "10.0.2.2 node02");
    assert_resolves(one, "plain.cluster.example.org", "NOT_OURS");
    assert_resolves(one, "plain.lan.internal", "10.0.1.3 plain.lan.internal");
    assert_resolves(one, "node02.example.org", "NOT_OURS");
    assert_resolves(one, "x.node02.cluster.example.org", "NOT_OURS");
    assert_resolves(one, "cluster.example.org", "NOT_OURS");
}

static void setting_makes_names_full_and_takes_in_hosts_that_have_no_domain(void **state)
{
    struct sim *sim = *state;
    struct node *a = node_add(sim, "a", "10.0.1.1/24");

    node_set_hosts(node_add(sim, "b", "10.0.1.2/24"), "10.0.1.9 printer\n");
    node_add(sim, "c.other.example", "10.0.1.3/24");
    node_set_hosts(a, "10.0.1.8 scanner\n127.0.1.1 myself\n");
    station_add(sim, "vax", "10.0.1.4/24");
    settle(sim);
    assert_resolves(a, "b", "10.0.1.2 b");

    node_set(a, "domain", "Home.Arpa.");
    assert_resolves(a, "a", "10.0.1.1 a.home.arpa");
    assert_resolves(a, "b", "10.0.1.2 b.home.arpa");
    assert_resolves(a, "10.0.1.2", "10.0.1.2 b.home.arpa");
    assert_resolves(a, "b.home.arpa", "10.0.1.2 b.home.arpa");
    assert_resolves(a, "vax.home.arpa", "10.0.1.4 vax.home.arpa");
    assert_resolves(a, "printer", "10.0.1.9 printer.home.arpa");
    assert_resolves(a, "printer.home.arpa", "10.0.1.9 printer.home.arpa");
    assert_resolves(a, "scanner", "10.0.1.8 scanner");
    assert_resolves(a, "scanner.home.arpa", "10.0.1.8 scanner.home.arpa");
    assert_resolves(a, "myself.home.arpa", "NOT_OURS");
    assert_resolves(a, "c", "10.0.1.3 c");
    assert_resolves(a, "c.home.arpa", "NOT_OURS");
    assert_string_equal(ask(a, WIRE_GETADDR, "10.0.1.2"), "10.0.1.2 b b0 beth0");

    node_set(a, "domain", "lan");
    assert_resolves(a, "b.home.arpa", "NOT_OURS");
    assert_resolves(a, "10.0.1.2", "10.0.1.2 b.lan");
}

static void full_name_follows_its_host(void **state)
{
    struct sim *sim = *state;
    struct node *a = node_add(sim, "a.lan", "10.0.1.1/24");

    settle(sim);
    assert_resolves(a, "b.lan", "NOT_OURS");

    struct node *b = node_add(sim, "b.lan", "10.0.1.2/24");
    settle(sim);
    assert_string_equal(table_says(a, "b.lan"), "10.0.1.2 b.lan");
    node_set_links(b, "10.0.1.22/24");
    settle(sim);
    assert_string_equal(table_says(a, "b.lan"), "10.0.1.22 b.lan");
    node_rename(b, "b.home");
    settle(sim);
    assert_string_equal(table_says(a, "b.lan"), "NOT_OURS");
    node_rename(b, "b.lan");
    settle(sim);
    assert_resolves(a, "b.lan", "10.0.1.22 b.lan");
    node_stop(b);
    settle(sim);
    assert_resolves(a, "b.lan", "NOT_OURS");
}

static void dotted_name_that_no_host_has_never_waits_even_in_doubt(void **state)
{
    struct sim *sim = *state;
    struct node *a = node_add(sim, "a.example.org", "10.0.1.1/24");

    station_add(sim, "far", "10.0.2.3/24");
    add_gateway(sim, 1, 2)->routes = true;
    settle(sim);
    assert_resolves(a, "www.example.org", "NOT_OURS");
    assert_int_equal(sim->waited_ms, 0);
    assert_string_equal(table_says(a, "www.example.com"), "NOT_OURS");

    /* The search goes on in the background. */
    assert_resolves(a, "far.lan.internal", "NOT_OURS");
    assert_int_equal(sim->waited_ms, 0);
    sim_run(sim, 200);
    assert_resolves(a, "far.lan.internal", "10.0.2.3 far.lan.internal");
}

static void full_name_survives_a_restart_of_the_asker(void **state)
{
    struct sim *sim = *state;
    struct node *a = node_add(sim, "a.lan", "10.0.1.1/24");

    node_add(sim, "b.lan", "10.0.1.2/24");
    settle(sim);
    node_restart(a);
    assert_resolves(a, "b.lan", "10.0.1.2 b.lan");
}

static void one_short_name_in_two_domains_is_no_clash_and_each_gets_its_own(void **state)
{
    struct sim *sim = *state;
    struct node *staging = node_add(sim, "web.staging.example", "10.0.1.1/24");

    node_add(sim, "db.staging.example", "10.0.1.2/24");
    settle(sim);

    struct node *asker = node_add(sim, "web.prod.example", "10.0.1.3/24");
    struct node *db = node_add(sim, "db.prod.example", "10.0.1.4/24");
    settle(sim);
    assert_always_resolves(asker, "db", "10.0.1.4 db");
    assert_resolves(asker, "db.prod.example", "10.0.1.4 db.prod.example");
    assert_resolves(asker, "10.0.1.2", "NOT_FOUND");
    assert_resolves(staging, "db.staging.example", "10.0.1.2 db.staging.example");
    assert_int_equal(count_conflicts(sim), 0);

    node_stop(db);
    settle(sim);
    assert_resolves(asker, "db", "NOT_FOUND");
}

static void names_too_long_for_a_term_are_told_apart(void **state)
{
#define DOMAIN "a-department-with-a-long-name.of-a-faculty-with-a-longer-one.example"
    struct sim *sim = *state;
    struct node *a = node_add(sim, "a." DOMAIN, "10.0.1.1/24");

    node_set(a, "dns-zone", DOMAIN "s");
    node_add(sim, "b", "10.0.1.2/24");
    settle(sim);
    assert_resolves(a, "b." DOMAIN "s", "10.0.1.2 b." DOMAIN "s");
    assert_resolves(a, "b." DOMAIN, "NOT_OURS");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(dotted_host_name_gives_full_names_to_the_hosts_of_that_domain),
        UNSIGNED(setting_makes_names_full_and_takes_in_hosts_that_have_no_domain),
        BOTH(full_name_follows_its_host),
        UNSIGNED(dotted_name_that_no_host_has_never_waits_even_in_doubt),
        BOTH(full_name_survives_a_restart_of_the_asker),
        BOTH(one_short_name_in_two_domains_is_no_clash_and_each_gets_its_own),
        UNSIGNED(names_too_long_for_a_term_are_told_apart),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
