/*
 * What others have under our id. An old copy of our record is outbid. But a virtual machine that
 * was copied with its memory is a twin, and once a probe has proved that, the one of us whose
 * addresses are newer becomes another node.
 */
#ifndef NAMESERVER_CORE_BELIEF_TWINS_H
#define NAMESERVER_CORE_BELIEF_TWINS_H

#include "nameserver/core/base/rate.h"
#include "nameserver/core/belief/hubs.h"
#include "nameserver/core/belief/own_record.h"
#include "nameserver/core/net/probes.h"

enum twins_verdict {
    TWINS_KEEP_ID,
    TWINS_NEW_ID,      /* since the other cannot be reached or outbid */
    TWINS_NEW_MACHINE, /* a new id, and new tenures */
};

/* Start from all zeros, but for the pointers. */
struct twins {
    struct context *context;
    const struct own *own;
    const struct site *site;
    const struct links *links;
    const struct proof *proof;
    const struct probes *probes;
    struct cards *cards;
    struct own_record *own_record;
    struct hubs *hubs;

    struct rate_bucket sightings;
    struct rate_bucket bids;
    uint64_t denied_ms;         /* when a hub last called us silent */
    enum twins_verdict verdict; /* for the caller to act on and clear */
};

/* A message with our id has come from there. */
void twins_suspect(struct twins *twins, struct addr source);

void twins_hear_record(struct twins *twins, const struct record_view *view);
void twins_hear_echo(struct twins *twins, const struct probe *echo,
                     const struct datagram *datagram);

#endif
