/*
 * Whether a machine is up, and since when, as `namedbg hosts` and `namedbg watch` tell it. This
 * only sums up the node's state, its record and its addresses. No answer depends on it.
 */
#ifndef NAMESERVER_CORE_BELIEF_PRESENCE_H
#define NAMESERVER_CORE_BELIEF_PRESENCE_H

#include "nameserver/core/store/store.h"

/* Call it for each term that has changed. Tells the watchers of a name that comes or goes. */
void presence_review(const struct store *store, const struct term *term);

/* "up", "down" or "unknown". These are part of namedbg's JSON, so they never change. */
const char *presence_word(enum presence presence);

/* For one that is up or down. It may precede our boot. */
int64_t presence_since_ms(const struct node *node);

#endif
