/*
 * Hosts that speak version 3 and have no card: stations of 1989, daemons of release 0.1. Nobody
 * knows what such a host answers for, so one of them in reach keeps the picture from being whole.
 */
#ifndef NAMESERVER_CORE_BELIEF_STRANGERS_H
#define NAMESERVER_CORE_BELIEF_STRANGERS_H

#include "nameserver/core/net/cards.h"
#include "nameserver/core/net/questions.h"

#define STRANGERS_NO_INTERFACE UINT32_MAX

struct strangers {
    struct context *context;
    const struct own *own;
    struct roster *roster;
    struct cards *cards;
    struct questions *questions;
    struct map index;
    struct list by_age; /* the last heard is last */
    size_t far_count;
    struct timer timer;
    unsigned polls; /* of that one, unanswered */
};

void strangers_init(struct strangers *strangers, struct cards *cards, struct questions *questions);
void strangers_release(struct strangers *strangers);

/* A message of version 3 has come from a host, near or far, that we hold no card of. */
void strangers_hear(struct strangers *strangers, struct addr source);

/* It has turned out to be a daemon like us. */
void strangers_forget(struct strangers *strangers, struct addr source);

/* Our networks have changed. Those on the interface, or on each if that is 0, may be other LANs. */
void strangers_review(struct strangers *strangers, uint32_t interface);

#endif
