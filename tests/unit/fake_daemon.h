/*
 * A daemon in a thread, for testing clients: a real core without a network, or one of several
 * ways to misbehave. It listens in a directory of its own, which TEKNAME_SOCKET points to.
 */
#ifndef TESTS_UNIT_FAKE_DAEMON_H
#define TESTS_UNIT_FAKE_DAEMON_H

#include <pthread.h>
#include <stdatomic.h>

#include "nameserver/core/table_writer.h"

enum manner {
    MANNER_SERVE,
    MANNER_SILENT,     /* reads and never replies */
    MANNER_HANG_UP,    /* without a word */
    MANNER_REFUSE,     /* as over a limit */
    MANNER_BABBLE,     /* sends what is no frame */
    MANNER_WRONG_HOST, /* answers for a host that was not asked for */
    MANNER_IPV4_ONLY,  /* serves, but knows no request for both families, as release 0.1 */
    MANNER_DUAL, /* says that "dual" is at fe80::5%7, 10.0.1.5 and fd00::5, whatever it is asked */
};

struct fake_daemon {
    char directory[64];
    char socket[SETTINGS_SOCKET_SIZE];
    char table_path[SETTINGS_SOCKET_SIZE + sizeof TABLE_SUFFIX];
    _Atomic enum manner manner;
    atomic_uint hang_ups; /* before that, so many connections get MANNER_HANG_UP */
    atomic_uint connections;
    atomic_int connection; /* the daemon's end of the latest */

    struct settings settings;
    struct core *core;
    struct table_writer table;
    int listener;
    pthread_t thread;
};

/*
 * For cmocka: *state becomes a daemon whose hosts file has
 *   10.0.1.9 lp
 *   10.0.1.8 and eight names of 31 characters, aaa... to hhh...
 *   10.0.1.7 short.example.org short
 *   10.0.1.20 pool, and 10.0.1.21 pool
 *   fd00::6 six
 */
int fake_daemon_start(void **state);
int fake_daemon_stop(void **state);

/* Replaces the shared table with a new file that holds one verdict, under a fresh lease. */
void fake_daemon_publish(struct fake_daemon *daemon, const char *name, uint32_t addr);

/* Makes the table's verdict one that its readers must ask about. */
void fake_daemon_make_stale(struct fake_daemon *daemon, const char *name);

/* This process's descriptors, apart from the daemon's. */
size_t fake_daemon_count_other_descriptors(const struct fake_daemon *daemon);

#define WITH_DAEMON(test) cmocka_unit_test_setup_teardown(test, fake_daemon_start, fake_daemon_stop)

#endif
