/*
 * Questions of 1989 programs and stations that go on to DNS once the LAN has had its turn. What
 * DNS says is passed to those who asked and to nobody else: it never enters the store.
 */
#ifndef NAMESERVER_CORE_LOCAL_REFERRALS_H
#define NAMESERVER_CORE_LOCAL_REFERRALS_H

#include "nameserver/core/base/rate.h"
#include "nameserver/core/local/waiters.h"
#include "nameserver/core/store/store.h"

struct referrals {
    const struct store *store;
    struct waiters *waiters;
    struct map index;
    struct rate_bucket programs_rate;
    struct rate_bucket stations_rate;
};

/* Where a station on the wire wants its answer. */
struct station {
    struct addr addr;
    uint16_t port;
    uint32_t id;
};

void referrals_init(struct referrals *referrals, const struct store *store,
                    struct waiters *waiters);
void referrals_release(struct referrals *referrals);

/*
 * Asks DNS after `lan_ms`, unless the LAN knows the term by then. The answer goes to the station,
 * or if that is NULL, wakes the waiters that take it. Returns when to give up, or 0 if over a
 * limit.
 */
uint64_t referrals_start(struct referrals *referrals, const struct host *question, uint64_t lan_ms,
                         const struct station *station);

/* `answer` is NULL if DNS has none. Its second name, if any, is the first with its domain. */
void referrals_hear_dns(struct referrals *referrals, const struct host *question,
                        const struct answer *answer);

/* What DNS has just said about the term, for a waiter that was woken. */
bool referrals_answer(const struct referrals *referrals, const struct term *term,
                      struct answer *answer);

#endif
