/* Which of one node's addresses a term leads to. The selection decides between nodes. */
#ifndef NAMESERVER_CORE_STORE_WAYS_H
#define NAMESERVER_CORE_STORE_WAYS_H

#include "nameserver/core/store/store.h"

struct ways {
    size_t count;
    struct address *items[ANSWER_MAX_ADDRS]; /* in the node's order; those that are down too */
    bool may_have_more; /* we know only its IPv6 addresses, and must first ask for IPv4 */
};

void ways_find(const struct store *store, const struct node *node, const struct term *term,
               struct ways *ways);

/* Whether it may lead to its node, and whether it is known to and may be given now. */
bool ways_is_open(const struct address *address);
bool ways_has_open(const struct node *node);
bool ways_is_usable(const struct store *store, const struct address *address);

/*
 * Whether a lesser address need wait no more for this one. It is of a kind that is often out of
 * reach, has never answered, and has missed a probe.
 */
bool ways_is_overdue(const struct address *address);

/* Whether several hosts have the address, each on a network of its own. */
bool ways_is_ambiguous(const struct store *store, const struct address *address);

/* Whether it is IPv6, and its node may have an IPv4 address that we do not know yet. */
bool ways_may_have_ipv4(const struct store *store, const struct address *address);

/* The best that is open, or else any; NULL if there is none. */
struct address *ways_best(const struct store *store, const struct ways *ways);

/* Keeps the best of those that are open. Returns whether they can be given without a wait. */
bool ways_keep_best(const struct store *store, struct ways *ways);

/* Whether no other is better, even of a node that is down. One that failed its probes is worst. */
bool ways_is_best(const struct store *store, const struct ways *ways,
                  const struct address *address);

/* Whether a better one is usable. */
bool ways_is_needless(const struct store *store, const struct ways *ways,
                      const struct address *address);

/* Whether a name of ours has a better entry: for an asker on `net`, or for NULL on this machine. */
bool ways_is_own_outdone(const struct store *store, const struct own_entry *entry, const char *name,
                         const struct ifaddress *net);

#endif
