/*
 * Two hosts that claim one name or one address. The selection says who prevails; this finds out
 * whether both are really there, reports a conflict if so, and yields what we must.
 *
 * Most contests are no conflict: a host has moved, booted or handed an alias over. So the holder is
 * checked first, and only if it answers after the claim, and the claimant after that, are there
 * two.
 */
#ifndef NAMESERVER_CORE_BELIEF_CONTESTS_H
#define NAMESERVER_CORE_BELIEF_CONTESTS_H

#include "nameserver/core/belief/watch.h"

struct contests {
    struct context *context;
    struct store *store;
    struct queries *queries;
    struct reachability *reachability;
    const struct watch *watch;

    struct timer benefit;     /* until then we go on yielding what our last run did */
    struct timer retry;       /* for rivals of ours that are out of reach */
    bool yields_have_changed; /* for the caller to act on and clear */
};

void contests_init(struct contests *contests, struct store *store, struct queries *queries,
                   struct reachability *reachability, const struct watch *watch);

/* Call it for each term that has changed. */
void contests_review(struct contests *contests, const struct term *term,
                     const struct selection *selection);

/*
 * Whether the entry is a party to a conflict, on either side. If so, *holder is who prevails.
 * `node` is NULL for an entry of our own.
 */
bool contests_involve(const struct store *store, const struct node *node, struct host *entry,
                      struct host *holder);

#endif
