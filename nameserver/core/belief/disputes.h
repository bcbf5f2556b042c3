/*
 * Who holds a name or an address when several entries claim it.
 *
 * The first keeps it. A later entry is blocked, and hidden from lookups, until the holder is
 * removed or turns out to be the same host. If instead the holder answers, that is a conflict.
 * Between hosts that tell their tenure, the first is the one that has had the name for longer.
 */
#ifndef NAMESERVER_CORE_BELIEF_DISPUTES_H
#define NAMESERVER_CORE_BELIEF_DISPUTES_H

#include <stdbool.h>

#include "nameserver/core/store/store.h"

/* Whether the host claims our official name, or an address that we serve. */
bool disputes_with_us(const struct store *store, const struct host *host);

/*
 * The entries with the host's official name or its address, but not both. Nobody contests an
 * address that is `aside` (see learned_is_aside), and such an address contests nobody's.
 */
void disputes_find_rivals(const struct store *store, const struct host *host, bool aside,
                          struct entries *rivals);
void disputes_find_rivals_of(const struct store *store, const struct entry *entry,
                             struct entries *rivals);

/* Unblocks whichever entries with the host's name or address can be. */
void disputes_settle(struct store *store, const struct host *host);

/* Blocks an entry that yields its name, or those of a younger holder of it. Then settles. */
void disputes_weigh(struct store *store, struct entry *entry);

/* Declares a conflict if the holder that blocks the entry is known to be alive. */
void disputes_judge(struct store *store, struct entry *entry);

/* Whether it matters to somebody else, or to us, that the entry's host is still there. */
bool disputes_is_open(const struct store *store, const struct entry *entry);

/* The host is down, gone or has other names now, and may have kept one of ours from us. */
void disputes_after_loss(struct store *store, const struct host *host);

/* Whether the host is a party to a conflict, on either side. If so, *holder is who prevails. */
bool disputes_involve(const struct store *store, const struct host *host, struct host *holder);

/* Removes a learned entry, and passes on what it held. Removes no other entry. */
void disputes_remove(struct store *store, struct entry *entry);

#endif
