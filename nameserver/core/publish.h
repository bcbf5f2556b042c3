/*
 * Passes the changes of an event on to all who depend on them: the shared table, contests, misses,
 * searches, waiting programs and watchers. A hosts file is published in slices, between other
 * events.
 */
#ifndef NAMESERVER_CORE_PUBLISH_H
#define NAMESERVER_CORE_PUBLISH_H

#include "nameserver/core/belief/contests.h"
#include "nameserver/core/local/waiters.h"
#include "nameserver/core/net/searches.h"
#include "nameserver/core/picture/picture.h"

/* Start from all zeros, but for the pointers up to `waiters`. */
struct publish {
    struct context *context;
    struct store *store;
    const struct picture *picture;
    struct searches *searches;
    struct reachability *reachability;
    struct contests *contests;
    struct waiters *waiters;

    struct timer youth;      /* at its end, hosts of other domains begin to count */
    struct timer next_slice; /* set as long as a part of the hosts file is unpublished */
    struct hosts *retired;   /* the file before, whose terms may have gone */
    struct hosts_cursor retired_cursor;
    struct hosts_cursor cursor;
    enum table_absence absence; /* as last published */
};

void publish_release(struct publish *publish);

/* Call it when an event is done. */
void publish_changes(struct publish *publish);

/* For a new shared table, or a setting that bears on every verdict. */
void publish_all(struct publish *publish);

/* Begins to publish the whole hosts file. Takes over `retired`, which may be NULL. */
void publish_hosts(struct publish *publish, struct hosts *retired);

bool publish_is_behind(const struct publish *publish);

#endif
