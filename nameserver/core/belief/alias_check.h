/*
 * Checks our generated aliases against DNS. A machine that only DNS knows cannot defend its name
 * on the LAN, and our db1 would hide it from every host that asks us first.
 */
#ifndef NAMESERVER_CORE_BELIEF_ALIAS_CHECK_H
#define NAMESERVER_CORE_BELIEF_ALIAS_CHECK_H

#include "nameserver/core/store/store.h"

/* Start from all zeros, but for the store. */
struct alias_check {
    struct store *store;
    struct timer timer;
};

/* Our entries have changed: checks now, again when DNS may have come up, and rarely after that. */
void alias_check_begin(struct alias_check *alias_check);

void alias_check_hear_dns(struct alias_check *alias_check, const struct host *question,
                          const struct answer *answer);

#endif
