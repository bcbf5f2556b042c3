/*
 * Who holds a name or an address when several entries claim it.
 *
 * The first keeps it. A later entry is blocked, and hidden from lookups, until the holder is
 * removed or turns out to be the same host. If instead the holder answers, that is a conflict.
 */
#ifndef NAMESERVER_CORE_BELIEF_DISPUTES_H
#define NAMESERVER_CORE_BELIEF_DISPUTES_H

#include <stdbool.h>

#include "nameserver/core/store/store.h"

/* Whether the host claims our official name, or an address that we serve. */
bool disputes_with_us(const struct store *store, const struct host *host);

/* Unblocks whichever entries with the host's name or address can be, and publishes them. */
void disputes_settle(struct store *store, const struct host *host);

/* Declares a conflict if the holder that blocks the entry is known to be alive. */
void disputes_judge(struct store *store, struct entry *entry);

/* Whether the host is a party to a conflict, on either side. */
bool disputes_involve(const struct store *store, const struct host *host);

/* Removes a learned entry, and passes on what it held. Removes no other entry. */
void disputes_remove(struct store *store, struct entry *entry);

#endif
