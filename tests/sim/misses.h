/* For the tests of the picture: sites to look at, and how long a miss takes there. */
#ifndef TESTS_SIM_MISSES_H
#define TESTS_SIM_MISSES_H

#include "tests/sim/scenario.h"

enum {
    GLANCE_MS = 6,
    FULL_WAIT_MS = 300,
};

/* Each time for a name that was never asked for. */
static inline uint64_t wait_for_a_miss(struct node *node)
{
    char name[NAME_SIZE];

    snprintf(name, sizeof name, "nobody%u", sim_random(node->sim, 0));
    assert_resolves(node, name, "NOT_FOUND");
    return node->sim->waited_ms;
}

#define assert_quick_miss(node)                                                                    \
    assert_in_range(wait_for_a_miss(node), 0, (node)->sim->signing ? 0 : GLANCE_MS)
#define assert_full_wait(node) assert_int_equal(wait_for_a_miss(node), FULL_WAIT_MS)

static inline void assert_all_are_whole(const struct sim *sim)
{
    for (size_t i = 0; i < sim->node_count; i++)
        if (sim->nodes[i]->core && strcmp(fact_of(sim->nodes[i], "picture"), "whole") != 0)
            fail_msg("the picture of %s is %s", sim->nodes[i]->name, sim->text);
}

/* Networks 1 to `nets` in a row, with hosts 1 and 2 on each. Returns n1h1. */
static inline struct node *add_chain(struct sim *sim, unsigned nets)
{
    const size_t first = sim->node_count;

    for (unsigned net = 1; net <= nets; net++)
        add_crowd(sim, net, 1, 2);
    for (unsigned net = 1; net < nets; net++)
        add_gateway(sim, net, net + 1);
    return sim->nodes[first];
}

#endif
