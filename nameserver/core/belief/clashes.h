/*
 * Two hosts that answer to one alias. Unlike a dispute, a clash blocks no entry: the alias leads
 * to the host that had it first (store/reach.c), and the clash is logged and shown.
 */
#ifndef NAMESERVER_CORE_BELIEF_CLASHES_H
#define NAMESERVER_CORE_BELIEF_CLASHES_H

#include "nameserver/core/belief/confirm.h"

/* Looks at the names of an entry that has just been heard, against ours and everybody's aliases. */
void clashes_after_hearing(struct confirm *confirm, struct entry *entry);

/* Whether the host, which may be this one, is a party to a clash. If so, *holder prevails. */
bool clashes_involve(const struct store *store, const struct host *host, struct host *holder);

#endif
