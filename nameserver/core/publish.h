/*
 * Passes a change of the database on to all who depend on it: the shared table, remembered
 * misses and pending lookups. Whoever changes what a term leads to calls this afterwards.
 */
#ifndef NAMESERVER_CORE_PUBLISH_H
#define NAMESERVER_CORE_PUBLISH_H

#include "nameserver/core/base/map.h"
#include "nameserver/core/core.h"

void publish_term(struct core *core, const struct term *term);

/* The entry's address and each of its names. */
void publish_host(struct core *core, const struct host *host);

/* Every term of a map that publishing does not change. */
void publish_terms(struct core *core, const struct map *map);

#endif
