/* What every simulation test starts from: `*state` is an empty network. */
#ifndef TESTS_SIM_SCENARIO_H
#define TESTS_SIM_SCENARIO_H

#include <stdio.h>
#include <string.h>

#include "tests/sim/sim.h"
#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"

static inline int new_unsigned_lan(void **state)
{
    *state = sim_new(1989);
    return 0;
}

static inline int new_signed_lan(void **state)
{
    new_unsigned_lan(state);
    ((struct sim *)*state)->signing = true;
    return 0;
}

static inline int free_lan(void **state)
{
    sim_free(*state);
    return 0;
}

/* clang-format off */
#define UNSIGNED(test) {#test, test, new_unsigned_lan, free_lan, NULL}
#define SIGNED(test)   {#test " (signed)", test, new_signed_lan, free_lan, NULL}
#define BOTH(test)     UNSIGNED(test), SIGNED(test)
/* clang-format on */

#define assert_resolves(node, query, expected) assert_string_equal(resolve(node, query), expected)
#define assert_logged(node, words)             assert_non_null(strstr((node)->log, words))
#define assert_not_logged(node, words)         assert_null(strstr((node)->log, words))

/* Lets the announcements of a start or a change pass, and records what follows. */
static inline void settle(struct sim *sim)
{
    sim_run(sim, SECONDS(4));
    sim_record(sim);
}

#endif
