/* What every simulation test starts from: `*state` is an empty network. */
#ifndef TESTS_SIM_SCENARIO_H
#define TESTS_SIM_SCENARIO_H

#include <stdio.h>
#include <string.h>

#include "tests/sim/sim.h"
#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"

enum lan_kind {
    LAN_SIGNED = 1,
    LAN_VERSION_3 = 2,
    LAN_OLD_PEERS = 4,
};

/* On entry, `*state` points to the test's set of kinds. */
static inline int new_lan(void **state)
{
    const unsigned kinds = *(unsigned *)*state;
    struct sim *sim = sim_new(1989);

    sim->signing = (kinds & LAN_SIGNED) != 0;
    sim->protocol_1989 = (kinds & LAN_VERSION_3) != 0;
    sim->old_peers = (kinds & LAN_OLD_PEERS) != 0;
    *state = sim;
    return 0;
}

static inline int free_lan(void **state)
{
    sim_free(*state);
    return 0;
}

/* clang-format off */
#define ON_LAN(test, note, kinds) {#test note, test, new_lan, free_lan, &(unsigned){kinds}}

#define UNSIGNED(test)      ON_LAN(test, "", 0)
#define SIGNED(test)        ON_LAN(test, " (signed)", LAN_SIGNED)
#define UNSIGNED_V3(test)   ON_LAN(test, " (version 3)", LAN_VERSION_3)
#define SIGNED_V3(test)     ON_LAN(test, " (version 3, signed)", LAN_VERSION_3 | LAN_SIGNED)
#define WITH_STATIONS(test) ON_LAN(test, " (with stations)", LAN_OLD_PEERS)

#define BOTH(test)       UNSIGNED(test), SIGNED(test)
#define BOTH_V3(test)    UNSIGNED_V3(test), SIGNED_V3(test)
#define EVERY_WAY(test)  BOTH(test), BOTH_V3(test)
#define EVERY_PEER(test) EVERY_WAY(test), WITH_STATIONS(test)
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

/* The same, until the picture should be whole. */
static inline void settle_long(struct sim *sim)
{
    sim_run(sim, SECONDS(80));
    sim_record(sim);
}

#define assert_picture(node, word) assert_string_equal(fact_of(node, "picture"), word)

/* Hosts from `first` to `last` on 10.0.NET.0/24. They are named nNEThNUMBER. */
static inline void add_crowd(struct sim *sim, unsigned net, unsigned first, unsigned last)
{
    for (unsigned number = first; number <= last; number++) {
        char name[NAME_SIZE];

        snprintf(name, sizeof name, "n%uh%u", net, number);
        node_add(sim, name, sim_text(sim, "10.0.%u.%u/24", net, number));
    }
}

/* Between 10.0.LEFT.0/24 and 10.0.RIGHT.0/24. */
static inline struct node *add_gateway(struct sim *sim, unsigned left, unsigned right)
{
    const size_t number = 100 + sim->node_count;
    char name[NAME_SIZE];

    snprintf(name, sizeof name, "gw%zu", number);
    return node_add(sim, name,
                    sim_text(sim, "10.0.%u.%zu/24 10.0.%u.%zu/24", left, number, right, number));
}

/* Three networks in a row, with a host named early and one named late on each. */
static inline void add_askers(struct sim *sim)
{
    node_add(sim, "early1", "10.0.1.1/24");
    node_add(sim, "early2", "10.0.2.1/24");
    node_add(sim, "early3", "10.0.3.1/24");
    node_add(sim, "late1", "10.0.1.9/24");
    node_add(sim, "late2", "10.0.2.9/24");
    node_add(sim, "late3", "10.0.3.9/24");
    add_gateway(sim, 1, 2);
    add_gateway(sim, 2, 3);
}

enum {
    TRIALS = 5
};

/* Takes an asker through the ways to know a host: fresh, stale, and as a latecomer, twice over. */
static inline void pass_to_trial(struct node *asker, int trial)
{
    static const uint64_t pauses_ms[TRIALS] = {0, SECONDS(40), MINUTES(3), 0, SECONDS(40)};

    if (trial == 3)
        node_restart(asker);
    sim_run(asker->sim, pauses_ms[trial]);
}

#define assert_always_resolves(node, query, expected)                                              \
    for (int trial = 0; trial < TRIALS; trial++) {                                                 \
        pass_to_trial(node, trial);                                                                \
        if (strcmp(resolve(node, query), expected) != 0)                                           \
            fail_msg("in trial %d, %s gives %s", trial, query, (node)->sim->text);                 \
    }

static inline uint64_t count_conflicts(const struct sim *sim)
{
    uint64_t count = 0;

    for (size_t i = 0; i < sim->node_count; i++)
        count += sim->nodes[i]->core ? counter(sim->nodes[i], COUNTER_CONFLICTS) : 0;
    return count;
}

#endif
