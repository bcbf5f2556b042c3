/*
 * Finds out when a node has gone without a goodbye. A hub watches its members, and they watch it.
 * One whose card is overdue is probed, and if all its addresses are down the whole site is told.
 */
#ifndef NAMESERVER_CORE_BELIEF_WATCH_H
#define NAMESERVER_CORE_BELIEF_WATCH_H

#include "nameserver/core/belief/hubs.h"
#include "nameserver/core/belief/records.h"

struct watch {
    struct context *context;
    const struct nodes *nodes;
    const struct links *links;
    const struct site *site;
    const struct hubs *hubs;
    struct reachability *reachability;
    struct records *records;
    struct timer timer;
};

/* Looks at all whom we watch, soon. Call it when a hub has changed or an address has gone down. */
void watch_review(struct watch *watch);

bool watch_covers(const struct watch *watch, const struct node *node);

#endif
