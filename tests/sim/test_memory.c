/* Allocations that fail. The linker routes the core's through here; the simulation's own pass. */
#include "tests/sim/scenario.h"

#include "tests/support/must.h"

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t size);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *memory, size_t size);

static uint32_t failing_percent;
static uint64_t random_state;

static bool fails(void)
{
    return seeded_below(&random_state, 100) < failing_percent;
}

void *__wrap_malloc(size_t size)
{
    return fails() ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    return fails() ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *memory, size_t size)
{
    return fails() ? NULL : __real_realloc(memory, size);
}

static void assert_right_or_nothing(struct node *node, const char *query, const char *right)
{
    const char *reply = ask(node, query[0] == '1' ? LOCAL_SWITCH_ADDR : LOCAL_SWITCH_NAME, query);

    if (strcmp(reply, "BUSY") != 0 && strcmp(reply, "NOT_FOUND") != 0)
        assert_string_equal(reply, right);
}

static void failed_allocations_cost_answers_but_give_no_wrong_one(void **state)
{
    struct sim *sim = *state;
    struct node *near = node_add(sim, "near", "10.0.1.2/24");
    struct node *gateway = node_add(sim, "gw", "10.0.1.1/24 10.0.2.1/24");

    node_add(sim, "far", "10.0.2.2/24");
    for (uint32_t round = 0; round < 400; round++) {
        failing_percent = round / 4 + 1;
        node_set_hosts(gateway, "10.0.2.9 lp printer\n10.0.2.10 plotter\n");
        node_set_links(gateway, round % 2 ? "10.0.1.1/24 10.0.2.1/24 10.0.3.1/24"
                                          : "10.0.1.1/24 10.0.2.1/24");
        assert_right_or_nothing(near, "far", "10.0.2.2 far");
        assert_right_or_nothing(near, "10.0.2.9", "10.0.2.9 lp");
        assert_right_or_nothing(near, "nobody", "NOT_FOUND");
        ask(near, WIRE_DELNAME, round % 2 ? "far" : "lp");
        sim_run(sim, SECONDS(20));
    }
    assert_true(counter(near, COUNTER_LIMIT_MEMORY) > 0);

    failing_percent = 0;
    sim_run(sim, MINUTES(2));
    assert_resolves(near, "far", "10.0.2.2 far");
}

static void failed_allocations_leave_no_picture_that_denies_a_host(void **state)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        struct sim *sim = sim_like(*state, seed);
        struct node *near = node_add(sim, "near", "10.0.1.2/24");

        add_gateway(sim, 1, 2);
        add_gateway(sim, 2, 3);
        sim_run(sim, SECONDS(80));
        struct node *far = node_add(sim, "far", "10.0.3.2/24");
        node_set_hosts(far, "10.0.3.9 lp\n");
        failing_percent = 10 + 2 * (uint32_t)seed;
        sim_run(sim, SECONDS(1 + seed % 4));
        failing_percent = 0;
        sim_run(sim, SECONDS(70));
        assert_resolves(near, "lp", "10.0.3.9 lp");
        assert_resolves(near, "far", "10.0.3.2 far");
        sim_run(sim, MINUTES(3));
        assert_picture(near, "whole");
        sim_free(sim);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        EVERY_WAY(failed_allocations_cost_answers_but_give_no_wrong_one),
        BOTH(failed_allocations_leave_no_picture_that_denies_a_host),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
