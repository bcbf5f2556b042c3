/*
 * The aliases on this machine's entries: up to five from the settings, and then up to two that are
 * made for each interface, such as db0 and dbeth0. identity.h has all the configured ones.
 *
 * A generated alias that turns out to be another machine's name is given up for good, or it would
 * lead to us whenever that machine is off. A configured one is left out while we yield it.
 */
#ifndef NAMESERVER_CORE_STORE_ALIASES_H
#define NAMESERVER_CORE_STORE_ALIASES_H

#include <stdbool.h>

#include "nameserver/core/store/hosts.h"
#include "nameserver/core/store/identity.h"
#include "proto/config/ifaddress.h"

struct aliases_held {
    struct context *context;
    struct hosts *const *hosts;
    const struct identity *identity;
    struct yielded yielded;
    bool outdated; /* our entries must be made again */
};

/* This machine, as far as its aliases depend on it. */
struct machine {
    const char *name;
    const struct ifaddress *links;
    size_t link_count;
};

/* Adds the aliases for one of its links to a host that has its official name. */
void aliases_add(struct aliases_held *aliases, const struct machine *machine,
                 const struct ifaddress *link, unsigned interface_number, struct host *host);

bool aliases_is_configured(const struct aliases_held *aliases, const char *name);

/*
 * Gives up a generated alias of the machine of that name, until it is renamed. False if it had
 * already: our entries keep the alias until the event is done.
 */
bool aliases_yield(struct aliases_held *aliases, const char *name, const char *alias);

#endif
