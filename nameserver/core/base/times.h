/*
 * The times that several modules must agree on. One that a single module needs is named there.
 * tekname-protocol(7) has them all in one table.
 */
#ifndef NAMESERVER_CORE_BASE_TIMES_H
#define NAMESERVER_CORE_BASE_TIMES_H

enum {
    /* A change is told at once, after the first gap and after the second; then once a period. */
    FIRST_GAP_MS = 500,
    SECOND_GAP_MS = 1500,
    /* The jitter keeps hosts that were switched on together from staying in step. */
    PERIOD_LEAST_MS = 52000,
    PERIOD_MOST_MS = 68000,
    OVERDUE_MS = 75000,        /* a period, and a margin */
    LAPSE_MS = 2 * OVERDUE_MS, /* how long a card or an announcement vouches for its host */
    LIFETIME_MS = 3600000,     /* of a node that is down or cut off */

    /* How long an answer vouches for an address. Its host might not tell us when it moves. */
    ANSWER_FRESH_MS = 30000,
    /* With a fifth lost each way, a live host stays silent to all tries one time in 450. */
    TRIES = 6,
    /* So that a dozing Wi-Fi station has time to answer, and a round ends within a second. */
    TRY_GAP_MS = 150,
    ROUND_MS = TRIES * TRY_GAP_MS,

    /* For so long we put things off while datagrams lie unread: a card must not fall overdue. */
    HOLD_MOST_MS = 6000,
    MAX_DELAYS = HOLD_MOST_MS / TRY_GAP_MS,

    RESTART_MS = 2000, /* after a goodbye, for an upgrade on a slow machine */
    VOLLEY_MS = 50,    /* within which all that a host sends at one go has arrived */

    /* For a daemon that has just started to hear of its neighbours. */
    YOUTH_MS = 200,
};

#endif
