/*
 * Checks our generated aliases against DNS. A machine that only DNS knows cannot defend its name
 * on the LAN, and our db1 would hide it from every host that asks us first.
 */
#ifndef NAMESERVER_CORE_BELIEF_VETTING_H
#define NAMESERVER_CORE_BELIEF_VETTING_H

#include "nameserver/core/store/store.h"

/* Start from all zeros, but for the store. */
struct vetting {
    struct store *store;
    struct timer timer;
};

/* Our entries have changed: checks now, again when DNS may have come up, and rarely after that. */
void vetting_begin(struct vetting *vetting);

void vetting_hear_dns(struct vetting *vetting, const struct host *question,
                      const struct answer *answer);

#endif
