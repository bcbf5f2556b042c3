/* What local programs ask of the database, apart from how that is framed on the socket. */
#ifndef NAMESERVER_CORE_LOCAL_LOOKUP_H
#define NAMESERVER_CORE_LOCAL_LOOKUP_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/core.h"
#include "nameserver/core/net/searches.h"

struct request {
    struct host question;
    enum pace pace;
    uint32_t uid;
};

/*
 * Looks the question up. Given a waiter, it may ask the network: if the waiter's timer is set
 * afterwards, ignore the result, and call again without one once its owner has been woken.
 */
enum outcome requests_find(struct core *core, const struct request *request, struct waiter *waiter,
                           struct answer *answer);

/* Forgets learned entries, and hosts-file entries until the next load. Our own stay. */
enum outcome requests_delete(struct core *core, const struct host *question);

#endif
