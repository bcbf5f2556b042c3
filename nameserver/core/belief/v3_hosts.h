/*
 * Hosts that speak version 3 alone: stations of 1989, daemons of release 0.1. Nobody knows what
 * such a host answers for, so one of them in reach keeps the picture from being whole.
 */
#ifndef NAMESERVER_CORE_BELIEF_V3_HOSTS_H
#define NAMESERVER_CORE_BELIEF_V3_HOSTS_H

#include "nameserver/core/net/cards.h"
#include "nameserver/core/net/queries.h"

#define V3_HOSTS_NO_INTERFACE UINT32_MAX

struct v3_hosts {
    struct context *context;
    const struct own *own;
    struct links *links;
    struct cards *cards;
    struct queries *queries;
    struct map index;
    struct list by_age; /* the last heard is last */
    size_t far_count;
    struct timer solicitation;
    struct timer timer;
    unsigned polls; /* of that one, unanswered */
};

/* Set the pointers first. */
void v3_hosts_init(struct v3_hosts *hosts);
void v3_hosts_release(struct v3_hosts *hosts);

/* A message of version 3 has come from a host, near or far, that we hold no card or record of. */
void v3_hosts_hear(struct v3_hosts *hosts, struct addr source, uint16_t port);

/* It has turned out to be a daemon like us. */
void v3_hosts_forget(struct v3_hosts *hosts, struct addr source);

/* Our networks have changed. Those on the interface, or on each if that is 0, may be other LANs. */
void v3_hosts_review(struct v3_hosts *hosts, uint32_t interface);

#endif
