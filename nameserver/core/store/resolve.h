/* What the database says about a term. These functions only read. */
#ifndef NAMESERVER_CORE_STORE_RESOLVE_H
#define NAMESERVER_CORE_STORE_RESOLVE_H

#include <stdbool.h>

#include "nameserver/core/store/selection.h"

struct candidates {
    size_t count;
    struct host hosts[ANSWER_MAX_ADDRS];
};

enum source {
    SOURCE_NONE,
    SOURCE_HOSTS,
    SOURCE_OWN,
    SOURCE_NETWORK, /* the winner of the selection, confirmed or not */
    SOURCE_DEVICE,  /* only for the switch: one that multicast DNS has found, or may yet */
};

/* Our own entries for the term, those on `net` first. For NULL, only those that are given here. */
void resolve_own(const struct store *store, const struct term *term, const struct ifaddress *net,
                 struct candidates *found);

/* The best of them that are on the interface, for an asker who may be told of no other. */
void resolve_own_on(const struct store *store, const struct term *name, uint32_t interface,
                    struct candidates *found);

/* The entries of the hosts file that other machines are told. */
void resolve_shared(const struct store *store, const struct term *term, struct candidates *found);
bool resolve_may_share(const struct store *store, struct addr addr);

/* A line of the hosts file, less what our own entries hold. False if nothing is left. */
bool resolve_line(const struct store *store, const struct hosts_line *line, struct host *host);

/* The answer of the strongest source that has one. Another host counts only once it is confirmed.
 */
bool resolve_answer(const struct store *store, const struct term *term, struct answer *answer);

/* Whether what that source gives for the selection's term has a full name in our domain. */
bool resolve_is_in_domain(const struct store *store, enum source source,
                          const struct selection *selection);

/* The aliases of the entry's host and address that it has no room for. */
void resolve_more_aliases(const struct store *store, const struct host *entry, struct names *more);

/* Whether there is any point in asking the network. */
bool resolve_could_learn(const struct store *store, const struct term *term);

/* Without regard to DNS. Also gives the selection among other hosts, whether or not the verdict is
 * from there. */
enum source resolve_verdict(const struct store *store, const struct term *term,
                            struct verdict *verdict, struct selection *selection);

#endif
