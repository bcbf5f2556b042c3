/* The cards that we hold, for each network that we serve. belief/neighbours.c decides on them. */
#ifndef NAMESERVER_CORE_PICTURE_ROSTER_H
#define NAMESERVER_CORE_PICTURE_ROSTER_H

#include "nameserver/core/base/context.h"
#include "nameserver/core/base/rate.h"
#include "nameserver/core/picture/doubt.h"
#include "nameserver/core/store/own.h"
#include "proto/lan/card.h"

#define ROSTER_EACH_SEGMENT(item, roster)                                                          \
    for (struct segment * (item) = (roster)->segments; (item); (item) = (item)->next)

/* A daemon on one of our networks, as its last card showed it. */
struct neighbour {
    struct list link;
    struct map_node by_id;
    struct map_node by_source;
    struct segment *segment;

    uint64_t id;
    uint64_t serial;
    struct addr source;
    char name[NAME_SIZE];
    struct list_name lines;
    struct list_name beyond;
    struct list_name last_beyond; /* that arrived whole */
    uint32_t *digests;            /* of the entries on the card */
    size_t digest_count;
    uint64_t checksum; /* of those */
    uint32_t comeback; /* changes when it starts afresh here without having said goodbye; or 0 */

    uint64_t view; /* its digest of the network */
    struct addr stranger;
    bool disagrees;
    bool overdue;
    bool leaving;
    bool shares_address; /* with another live host */

    uint64_t clock_ms; /* its own, on that card */
    int64_t offset_ms; /* ours less its own, when we last knew a card to be new */
    uint64_t created_ms;
    uint64_t heard_ms;
    struct timer timer;
};

/* One network that we serve. */
struct segment {
    struct segment *next;
    struct network net;
    uint32_t interface;
    struct list neighbours;
    uint32_t card_count; /* without those that are leaving, but with ours */
    uint64_t digest;

    uint64_t joined_ms;
    int64_t watched_from_ms;     /* by us or by a neighbour */
    uint64_t unproven_until_ms;  /* a card has come that we cannot believe yet */
    struct addr unproven;        /* its source, unless there were several */
    uint64_t crowded_until_ms;   /* one has come that we had no room for */
    struct addr stranger;        /* a host here without a card, if we know of any */
    uint64_t disagreed_since_ms; /* 0 while all agree */
    struct doubt doubt;          /* about this network itself, as we would tell it to others */

    /* Our own card. */
    uint64_t serial;
    struct list_name lines;
    struct list_name beyond;
    bool beyond_has_doubt;
    uint64_t beyond_made_ms;
    struct rate_bucket beyond_rate;
};

struct roster {
    struct context *context;
    uint64_t own_id;
    struct segment *segments;
    struct map by_id;
    struct map by_source;
    size_t digest_count;
    struct addr far_stranger; /* a host without a card that has answered through a gateway */
    bool lacks_a_segment;     /* for want of memory */
    bool changed;             /* since the last picture_update */
    bool urgent;              /* that concerns lists or networks, so the next update cannot wait */
};

void roster_init(struct roster *roster, struct context *context, uint64_t own_id);
void roster_release(struct roster *roster);

/* NULL if we do not serve it, or send no cards. */
struct segment *roster_segment(const struct roster *roster, struct network net);

/* Whether we know of another host on any of the interface's networks. */
bool roster_has_company(const struct roster *roster, uint32_t interface);

/* Adds and removes segments, until there is one for each network that we speak on. */
void roster_follow(struct roster *roster, const struct own *own);

/* Forgets all about the segment's network, as if we had just joined it. */
void roster_start_over(struct roster *roster, struct segment *segment);

void roster_set_own_serial(struct roster *roster, struct segment *segment, uint64_t serial);

/* The holder of that card's predecessor, or NULL. */
struct neighbour *roster_find(const struct roster *roster, const struct segment *segment,
                              uint64_t id, struct addr source);

/* Any with that id, on any network; and the last heard at that address, but for `other`. */
struct neighbour *roster_find_id(const struct roster *roster, uint64_t id);
struct neighbour *roster_find_source(const struct roster *roster, struct addr source,
                                     const struct neighbour *other);

/* Joins an entry's digests while its host yields a name, so that far askers come to hear of it. */
uint32_t roster_yield_digest(const struct host *host);

/* Whether its view shows a card that we may lack. One that lacks only ours shows none. */
bool roster_disagrees(const struct roster *roster, const struct neighbour *neighbour);

bool roster_card_has(const struct neighbour *neighbour, uint32_t digest);

/* Files a card's contents, over `neighbour` or as a new one if that is NULL. NULL if no room. */
struct neighbour *roster_file(struct roster *roster, struct segment *segment,
                              struct neighbour *neighbour, const struct card *card,
                              struct addr source);
void roster_remove(struct roster *roster, struct neighbour *neighbour);

#endif
