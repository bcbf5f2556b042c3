/*
 * Finds out whether DNS has this host's name at an address of this host, and under which full name.
 * Our record tells the others, so none of them has to ask. An outage of DNS changes nothing.
 */
#ifndef NAMESERVER_CORE_BELIEF_OWN_FULL_NAME_H
#define NAMESERVER_CORE_BELIEF_OWN_FULL_NAME_H

#include "nameserver/core/store/store.h"

/* Start from all zeros, but for the store. */
struct own_full_name {
    struct store *store;
    struct timer timer;
    uint64_t gap_ms; /* before the check after the next */
};

/* Checks now, and then ever more rarely: DHCP may be about to enter us, or DNS to come up. */
void own_full_name_begin(struct own_full_name *own_full_name);

/* Takes the result of any check. True if our record must change. */
bool own_full_name_hear(struct own_full_name *own_full_name, const struct term *term,
                        const struct dns_finding *finding);

#endif
