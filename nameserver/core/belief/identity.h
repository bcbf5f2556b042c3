/* What follows when our name, addresses or aliases change. */
#ifndef NAMESERVER_CORE_BELIEF_IDENTITY_H
#define NAMESERVER_CORE_BELIEF_IDENTITY_H

#include <stdbool.h>

#include "nameserver/core/core.h"

/* False, with nothing changed, if memory is short. */
bool identity_set(struct core *core, const char *name, const struct link *links, size_t count);

/* Works the aliases out again, after a change to the hosts file. */
void identity_refresh(struct core *core);

/* Gives up an alias of ours, if that is the host's official name. */
void identity_yield_alias(struct core *core, const struct host *host);

#endif
