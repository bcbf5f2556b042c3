/*
 * The records that we hold, and which of them make up our site.
 *
 * A segment is a number that the hosts of one link have agreed on, and each record lists those that
 * its node is attached to. The site is all that can be reached from our own segments, never through
 * a node that is down or has no-forward. Only its records are hashed and offered to neighbours.
 * With no-forward we have a site for each link.
 */
#ifndef NAMESERVER_CORE_PICTURE_SITE_H
#define NAMESERVER_CORE_PICTURE_SITE_H

#include "nameserver/core/base/limits.h"
#include "nameserver/core/picture/links.h"
#include "nameserver/core/store/nodes.h"
#include "proto/lan/update.h"

struct attachment {
    struct list member;
    struct segment *segment;
    struct node *node;
};

struct record {
    struct record_head head; /* but for its clock */
    int64_t offset_ms;       /* our clock less its node's */
    uint64_t version;
    bool forwards;
    enum doubt_cause doubt; /* the worst of its attachments' */
    struct list doubting;

    bool is_inside;    /* of any site of ours */
    uint64_t since_ms; /* when it arrived, or that last changed */

    size_t size; /* of the body, which follows the attachments */
    size_t attachment_count;
    struct attachment attachments[];
};

struct site {
    struct context *context;
    struct nodes *nodes;
    struct lines *lines;
    struct links *links;
    struct node *self; /* NULL until we have a record */

    struct map segments;
    struct list doubting;                           /* the records that tell of a doubt */
    uint64_t hashes[WIRE_MAX_NETS + MAX_PEERS + 1]; /* by link->site; 0 is for a link without one */
    bool is_outdated;                               /* who is inside must be worked out again */
    bool
        sheds; /* nodes that leave it then are forgotten: we have left them, or no-forward is set */
    bool has_changed; /* in any way; for the caller to clear */
};

void site_init(struct site *site, struct context *context, struct nodes *nodes, struct lines *lines,
               struct links *links);
void site_release(struct site *site);

/* Replaces the node's record. False, with the old one in place, if memory is short. */
bool site_put(struct site *site, struct node *node, const struct record_view *view,
              const struct record_body *body);

/* The one way to remove a node that may have a record. */
void site_remove(struct site *site, struct node *node);

/* Sets the distances of the node's declared addresses, and whether it is beyond a peer. */
void site_measure(const struct site *site, struct node *node);

/* Call it when an event is done. */
void site_update(struct site *site);

/* The record as we would send it now. */
struct record_view site_view(const struct site *site, const struct record *record);

/* When a record that is not up stopped being so, on our clock. */
int64_t site_down_ms(const struct site *site, const struct record *record);

bool site_is_attached(const struct record *record, uint64_t segment);

/* Whether the record belongs to the site of that link. One that is down may. */
bool site_has(const struct record *record, const struct link *link);

uint64_t site_hash(const struct site *site, const struct link *link);
void site_hash_buckets(const struct site *site, const struct link *link,
                       uint32_t buckets[UPDATE_BUCKETS]);

/* The attachments to a segment, or NULL if there is none. */
const struct list *site_members(const struct site *site, uint64_t segment);

/* A node in the site that shares the list, or NULL. */
const struct node *site_holder_of(const struct line_list *list);

/* The segment on which a hub that is not the link's own meets those who rely on it. */
uint64_t site_guest_segment(uint64_t hub_id, uint64_t hubs_segment);

#endif
