/*
 * Who we are to the other hosts: our id, how long we have had the official name and each configured
 * alias, and which of those we yield. Yielding renames nothing. belief/contests.c decides on it.
 */
#ifndef NAMESERVER_CORE_STORE_IDENTITY_H
#define NAMESERVER_CORE_STORE_IDENTITY_H

#include "nameserver/core/base/context.h"
#include "proto/config/ifaddress.h"
#include "proto/lan/sender.h"

struct identity {
    struct context *context;
    struct node_identity kept; /* across restarts; the official name comes first */
    struct scope scopes[NODE_MAX_NAMES];
    struct addr yields_to[NODE_MAX_NAMES]; /* none while we have only the last run's word for it */
};

void identity_init(struct identity *identity, struct context *context);

/*
 * Takes up the official name and the configured aliases, a floating one only if we serve its
 * address. Those that we had keep their age. Returns whether anything has changed.
 */
bool identity_set_names(struct identity *identity, const char *name, const struct ifaddress *links,
                        size_t count);

/* Becomes another node, whose tenures may begin anew. */
void identity_draw_id(struct identity *identity, bool keeps_tenures);

/* The name's index in identity->kept, or their count if it is none of them. */
size_t identity_number_of(const struct identity *identity, const char *name);

/* Whether the name with that number is an alias of this address of ours, and not yielded. */
bool identity_offers(const struct identity *identity, size_t number, struct addr addr);

bool identity_yields(const struct identity *identity, const char *name);
void identity_set_yields(struct identity *identity, size_t number, bool yields);

/* Fills in the id, and the tenures that a message with this entry has room for. */
void identity_describe(const struct identity *identity, const struct host *entry,
                       struct sender *sender);

#endif
