/*
 * Which learned addresses a name or an address may lead to. One rule decides: a name leads to an
 * address that the host has spoken from, or has given when asked for that name. The exceptions are
 * an interface that its aliases tell apart from the one that the host speaks from, and a
 * neighbour's IPv6 addresses on our link.
 */
#ifndef NAMESERVER_CORE_STORE_REACH_H
#define NAMESERVER_CORE_STORE_REACH_H

#include "nameserver/core/store/store.h"

/* Whether a name should give the entry's address only once IPv4 has had its chance. */
bool reach_may_have_ipv4(const struct store *store, const struct entry *entry);

/* Whether, by the setting, a name that gives `other` should not give `addr` of the other family. */
bool reach_prefers(const struct settings *settings, struct addr other, struct addr addr);

/* The entries that a lookup would give if they were fresh: undisputed, and all of one host. */
void reach_select(const struct store *store, const struct term *term, struct entries *found);

#endif
