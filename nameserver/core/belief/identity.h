/* What follows when our name, addresses or aliases change. */
#ifndef NAMESERVER_CORE_BELIEF_IDENTITY_H
#define NAMESERVER_CORE_BELIEF_IDENTITY_H

#include <stdbool.h>

#include "nameserver/core/net/announce.h"
#include "nameserver/core/store/store.h"

enum identity_change {
    IDENTITY_SAME, /* as far as the neighbours can tell */
    IDENTITY_CHANGED,
    IDENTITY_NO_MEMORY, /* and so it stays as it was */
};

/* `name` and `links` may be the present ones, to work the aliases out again. */
enum identity_change identity_set(struct store *store, struct announce *announce, const char *name,
                                  const struct ifaddress *links, size_t count);

#endif
