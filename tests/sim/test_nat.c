/* An inside address means another machine outside, or none. */
#include "tests/sim/scenario.h"

static struct node *add_asker_and_nat(struct sim *sim)
{
    struct node *asker = node_add(sim, "a", "10.0.1.1/24");

    node_add(sim, "router", "10.0.1.2/24 192.168.1.1/24@inside")->masquerades = true;
    return asker;
}

static void host_behind_nat_gets_no_answer(void **state)
{
    struct node *asker = add_asker_and_nat(*state);

    node_set_hosts(node_add(*state, "inner", "192.168.1.5/24@inside"), "192.168.1.7 lp\n");
    settle(*state);
    assert_always_resolves(asker, "inner", "NOT_FOUND");
    assert_always_resolves(asker, "192.168.1.5", "NOT_FOUND");
    assert_always_resolves(asker, "lp", "NOT_FOUND");
    assert_always_resolves(asker, "router", "10.0.1.2 router");
    assert_string_equal(ask(asker, WIRE_GETNAME, "inner"), "ERROR");
    assert_int_equal(count_conflicts(*state), 0);
}

static void host_behind_nat_gets_no_answer_beyond_a_second_gateway_either(void **state)
{
    add_asker_and_nat(*state);
    add_gateway(*state, 1, 2);
    node_add(*state, "inner", "192.168.1.5/24@inside");

    struct node *asker = node_add(*state, "far", "10.0.2.1/24");
    settle(*state);
    assert_always_resolves(asker, "inner", "NOT_FOUND");
}

static void station_behind_nat_gets_no_answer(void **state)
{
    struct node *asker = add_asker_and_nat(*state);

    station_add(*state, "inner", "192.168.1.5/24@inside");
    settle(*state);
    assert_resolves(asker, "inner", "NOT_FOUND");
    sim_run(*state, MINUTES(10));
    assert_resolves(asker, "inner", "NOT_FOUND");
}

static void host_behind_a_router_that_translates_nothing_is_found(void **state)
{
    struct node *asker = node_add(*state, "a", "10.0.1.1/24");

    node_add(*state, "router", "10.0.1.2/24 192.168.1.1/24@inside")->routes = true;
    node_add(*state, "inner", "192.168.1.5/24@inside");
    settle(*state);
    assert_always_resolves(asker, "inner", "192.168.1.5 inner");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOTH(host_behind_nat_gets_no_answer),
        BOTH(host_behind_nat_gets_no_answer_beyond_a_second_gateway_either),
        UNSIGNED(station_behind_nat_gets_no_answer),
        BOTH(host_behind_a_router_that_translates_nothing_is_found),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
