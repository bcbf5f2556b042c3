/*
 * Questions of 1989 programs and stations that go on to DNS once the LAN has had its turn. What
 * DNS says is passed to those who asked and to nobody else: it never enters the store.
 */
#ifndef NAMESERVER_CORE_LOCAL_DNS_FALLBACKS_H
#define NAMESERVER_CORE_LOCAL_DNS_FALLBACKS_H

#include "nameserver/core/base/rate.h"
#include "nameserver/core/local/waiters.h"
#include "nameserver/core/store/store.h"

struct dns_fallbacks {
    struct context *context;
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

void dns_fallbacks_init(struct dns_fallbacks *dns_fallbacks, struct context *context,
                        const struct store *store, struct waiters *waiters);
void dns_fallbacks_release(struct dns_fallbacks *dns_fallbacks);

/*
 * Asks DNS after `lan_ms`, unless the LAN knows the term by then. The answer goes to the station,
 * or if that is NULL, wakes the waiters that take it. Returns when to give up, or 0 if over a
 * limit.
 */
uint64_t dns_fallbacks_start(struct dns_fallbacks *dns_fallbacks, const struct host *question,
                             uint64_t lan_ms, const struct station *station);

/* `answer` is NULL if DNS has none. Its second name, if any, is the first with its domain. */
void dns_fallbacks_hear_dns(struct dns_fallbacks *dns_fallbacks, const struct host *question,
                            const struct answer *answer);

/* What DNS has just said about the term, for a waiter that was woken. */
bool dns_fallbacks_answer(const struct dns_fallbacks *dns_fallbacks, const struct term *term,
                          struct answer *answer);

#endif
