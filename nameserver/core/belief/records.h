/* Takes in other nodes' records, gives the nodes what those say, and passes on what is news. */
#ifndef NAMESERVER_CORE_BELIEF_RECORDS_H
#define NAMESERVER_CORE_BELIEF_RECORDS_H

#include "nameserver/core/belief/claims.h"
#include "nameserver/core/net/updates.h"

struct records {
    struct context *context;
    struct store *store;
    struct site *site;
    struct links *links;
    struct picture *picture;
    struct updates *updates;
    struct reachability *reachability;
    struct lifetime *lifetime;
    struct claims *claims;
};

/* False if the copy that we hold is newer. */
bool records_hear(struct records *records, const struct record_view *view,
                  const struct arrival *arrival);

/* Gives the node the names and addresses of its record again, in place of a card's. */
void records_restore(struct records *records, struct node *node);

/* Makes a copy of the node's record that says so, under at least that serial, and passes it on. */
void records_mark_down(struct records *records, struct node *node, enum record_state state,
                       uint64_t serial, const struct arrival *arrival);

/* Once a piece has been fetched: its list may now be complete, and have aliases in it. */
void records_hear_piece(struct records *records, const struct piece *piece);

#endif
