/*
 * Passes a change of the database on to all who depend on it: the shared table, remembered
 * misses and pending lookups. Whoever changes what a key leads to calls this afterwards.
 */
#ifndef NAMESERVER_CORE_PUBLISH_H
#define NAMESERVER_CORE_PUBLISH_H

#include "nameserver/core/core.h"
#include "nameserver/core/keymap.h"

void publish_key(struct core *core, const struct key *key);

/* The entry's address and each of its names. */
void publish_host(struct core *core, const struct host *host);

/* Every key of a map that publishing does not change. */
void publish_keys(struct core *core, const struct keymap *map);

#endif
