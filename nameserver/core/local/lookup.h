/* What a program on this machine asks of the database, apart from how that is framed. */
#ifndef NAMESERVER_CORE_LOCAL_LOOKUP_H
#define NAMESERVER_CORE_LOCAL_LOOKUP_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/belief/confirm.h"
#include "nameserver/core/local/waiters.h"
#include "nameserver/core/net/searches.h"
#include "nameserver/core/store/store.h"

/* All that a lookup may set in motion. */
struct lookups {
    struct store *store;
    struct searches *searches;
    struct confirm *confirm;
    struct waiters *waiters;
};

struct lookup {
    struct host question;
    enum family families; /* that the program can take */
    enum pace pace;
    uint32_t uid;
};

/*
 * Given a waiter, it may ask the network: if the waiter is waiting afterwards, ignore the result,
 * and call again without one once its owner has been woken.
 */
enum outcome lookup_find(const struct lookups *lookups, const struct lookup *lookup,
                         struct waiter *waiter, struct answer *answer);

/* Forgets learned entries, and hosts-file entries until the next load. Our own stay. */
enum outcome lookup_delete(struct store *store, const struct host *question);

#endif
