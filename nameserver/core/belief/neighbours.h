/* Decides what to believe of the cards that reach us, who gets ours in reply, and for how long. */
#ifndef NAMESERVER_CORE_BELIEF_NEIGHBOURS_H
#define NAMESERVER_CORE_BELIEF_NEIGHBOURS_H

#include "nameserver/core/belief/hubs.h"
#include "nameserver/core/belief/records.h"
#include "nameserver/core/belief/v3_hosts.h"
#include "nameserver/core/net/sync.h"

struct neighbours {
    struct context *context;
    const struct nodes *nodes;
    struct links *links;
    const struct site *site;
    struct picture *picture;
    const struct proof *proof;
    struct cards *cards;
    struct sync *sync;
    struct reachability *reachability;
    struct lifetime *lifetime;
    struct claims *claims;
    struct records *records;
    const struct hubs *hubs;
    struct v3_hosts *v3_hosts;
};

void neighbours_hear(struct neighbours *neighbours, struct link *link, const struct card *card,
                     const struct datagram *datagram);

/* A host that has the key has answered on the link, so from now on we tell it names. */
void neighbours_open(struct neighbours *neighbours, struct link *link);

/* Whether to believe an UPDATE. If it may be a recording, its sender is challenged instead. */
bool neighbours_hear_stamp(struct neighbours *neighbours, struct link *link,
                           const struct stamp *stamp, const struct datagram *datagram,
                           bool *has_echoed);

/* Whether a daemon with cards is at that source, or may prove to be in a moment. */
bool neighbours_know(const struct neighbours *neighbours, struct addr source);

#endif
