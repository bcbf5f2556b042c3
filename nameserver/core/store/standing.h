/*
 * Who we are to the other hosts: our id, how long we have had each chosen name, and which of
 * those we yield to a host that has had it for longer. Yielding renames nothing.
 */
#ifndef NAMESERVER_CORE_STORE_STANDING_H
#define NAMESERVER_CORE_STORE_STANDING_H

#include "nameserver/core/store/learned.h"
#include "proto/lan/sender.h"

struct standing {
    struct context *context;
    struct node_identity identity; /* the official name first */
    struct addr
        yields_to[NODE_IDENTITY_MAX_NAMES]; /* none while we have only the last run's word for it */
    struct timer benefit; /* of the doubt, for the holders that the last run knew */
    bool outdated;        /* somebody else's claim to one of the names has come, gone or changed */
};

void standing_init(struct standing *standing, struct context *context);

/* Takes up the official name and the configured aliases. Those that we had keep their age. */
void standing_set_names(struct standing *standing, const char *name);

/* Notes that the standing must be reviewed if the host has one of those names. */
void standing_notice(struct standing *standing, const struct host *host);

/* Decides anew which names we yield. True if that has changed. */
bool standing_review(struct standing *standing, const struct learned *learned);

bool standing_yields(const struct standing *standing, const char *name);

/* Fills in the id and the tenures. */
void standing_describe(const struct standing *standing, struct sender *sender);

#endif
