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

#endif
