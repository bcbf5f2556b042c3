/*
 * Our place on each link. Its hub is the host that has been there longest and answers us. Members
 * keep in step with the hub alone, and take the number of the link's segment from it. That number
 * outlives the hub, so no record changes when the next eldest takes over.
 *
 * A host that cannot reach the link's hub takes a member that can for its own, as that one's guest.
 */
#ifndef NAMESERVER_CORE_BELIEF_HUBS_H
#define NAMESERVER_CORE_BELIEF_HUBS_H

#include "nameserver/core/net/cards.h"

struct hubs {
    struct context *context;
    const struct store *store;
    struct links *links;
    struct site *site;
    struct cards *cards;
    struct timer tickets;
    bool has_changed; /* a hub, a segment or our company; for the caller to clear */
};

/* Chooses anew on each link where that is due. Call it when the links have changed. */
void hubs_update(struct hubs *hubs);

/* Whether the neighbour would become our hub if it answered. */
bool hubs_would_prefer(const struct hubs *hubs, const struct neighbour *neighbour);

/* Whether we are the next eldest after the link's hub, but for those whose cards are overdue. */
bool hubs_is_deputy(const struct hubs *hubs, const struct link *link);

/* Gives each link of which we are the hub a new segment. */
void hubs_draw_segments(struct hubs *hubs);

#endif
