/* The life of a node: up, leaving, down, and forgotten when it has been of no use for an hour. */
#ifndef NAMESERVER_CORE_BELIEF_LIFETIME_H
#define NAMESERVER_CORE_BELIEF_LIFETIME_H

#include "nameserver/core/belief/reachability.h"
#include "nameserver/core/picture/picture.h"

struct lifetime {
    struct context *context;
    struct store *store;
    struct site *site;
    struct links *links;
    struct picture *picture;
    struct reachability *reachability;
};

/* NULL if memory is short. An id of 0 is made up. */
struct node *lifetime_begin(struct lifetime *lifetime, uint64_t id, enum node_kind kind,
                            const struct node_name *names, size_t count);

void lifetime_set_up(struct lifetime *lifetime, struct node *node);
void lifetime_set_down(struct lifetime *lifetime, struct node *node);

/* It said goodbye at that time. Lookups wait a moment, in case it is only being restarted. */
void lifetime_set_leaving(struct lifetime *lifetime, struct node *node, int64_t at_ms);

/* Forgets nodes until the rest are within their memory. Call it when an event is done. */
void lifetime_evict(struct lifetime *lifetime);

#endif
