/* How many of something each user or address holds, kept in a map of its own. */
#ifndef NAMESERVER_CORE_BASE_QUOTA_H
#define NAMESERVER_CORE_BASE_QUOTA_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/map.h"

/* False if the holder has `most` already, or memory is short. */
bool quota_take(struct map *quotas, struct term holder, uint32_t most);

/* Undoes one successful quota_take. */
void quota_return(struct map *quotas, struct term holder);

#endif
