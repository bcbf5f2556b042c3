/*
 * The links that we serve, and the daemons that we hear on each. A link is whom one broadcast
 * reaches: an IPv4 subnet, or for IPv6 all that is on an interface's wire. A link to a peer has
 * that one neighbour, and what would be broadcast goes to it.
 */
#ifndef NAMESERVER_CORE_PICTURE_LINKS_H
#define NAMESERVER_CORE_PICTURE_LINKS_H

#include "nameserver/core/base/context.h"
#include "nameserver/core/base/ids.h"
#include "nameserver/core/base/rate.h"
#include "nameserver/core/picture/doubt.h"
#include "nameserver/core/store/own.h"
#include "proto/lan/card.h"

#define LINKS_EACH(item, links)                                                                    \
    for (struct link * (item) = (links)->first; (item); (item) = (item)->next)

#define NEIGHBOUR_OF(item) OWNER_OF(item, struct neighbour, on_link)

enum neighbour_state {
    NEIGHBOUR_UNPROVEN, /* its card may be a recording */
    NEIGHBOUR_HEARD,
    NEIGHBOUR_ANSWERS, /* it has echoed our challenge, so it hears us too */
    NEIGHBOUR_LEAVING,
};

/* A daemon on one of our links, as its last card showed it. */
struct neighbour {
    struct list on_link;
    struct map_node by_id;
    struct map_node by_source;
    struct link *link;
    uint64_t id;
    struct addr source;

    enum neighbour_state state;
    uint64_t serial;
    struct membership membership;
    uint64_t site_hash;
    struct addr v3_host;
    struct timer timer;

    uint64_t challenge;  /* its latest */
    struct list owed;    /* in the link's list while it waits for our card */
    bool must_echo;      /* our challenge, before we can believe it or take it for our hub */
    unsigned unanswered; /* cards that we have sent it since it last did */
};

/* The far end of a link to a single host. net/peers.c decides on it. */
struct peer {
    struct link *link;
    struct endpoint end;
    bool is_named; /* by us, which makes it our hub; or else it has named us, and we are its hub */
    bool is_in_tunnel; /* so nothing for it may leave by another interface */

    uint64_t challenge;  /* its latest */
    uint64_t greeted_ms; /* when we made the last challenge that a HELLO of its has echoed */
    uint64_t proven_ms;  /* the same for any other message */
    uint64_t sent;       /* our last sequence number */
    uint64_t received;   /* its highest */
    uint64_t window;     /* a bit for each before that which has come; 0 if none has */

    unsigned calls; /* since it last answered */
    struct timer timer;
};

struct link {
    struct link *next;
    uint64_t number;    /* no other link has had it */
    struct peer *peer;  /* NULL on a LAN */
    struct network net; /* with no address in it, for a peer */
    struct addr local;  /* that we speak from */
    struct addr broadcast;
    uint32_t interface;
    bool is_open; /* we may send names: we have no key, or a host that has it has answered here */
    uint64_t joined_ms;

    struct list neighbours;
    uint32_t crowd;              /* their number */
    uint32_t card_count;         /* of those that are neither unproven nor leaving */
    uint64_t view;               /* the sum of their shares */
    int64_t watched_from_ms;     /* for version-3 hosts, by us or by a neighbour */
    uint64_t broadcast_heard_ms; /* 0 if we have heard none */
    struct addr v3_host;         /* one that we have heard here, if any */
    struct addr older_host;      /* one that a neighbour's card shows, if any */
    uint64_t behind_until_ms;    /* see links_is_behind */

    /* Our place; belief/hubs.c decides on it. */
    struct membership membership;
    struct neighbour *hub; /* NULL if we are the hub */
    uint64_t hub_since_ms; /* when it last took over from another */
    bool has_company;      /* anybody at all is there */
    bool has_members;      /* a neighbour relies on us as its hub, or may */
    bool has_guests;       /* one does although we are not the link's hub */
    bool has_any_guest;    /* ours, or another member's */
    bool hub_is_outdated;

    unsigned site;        /* its number in picture/site.h */
    uint64_t told_hash;   /* of that site, on our last broadcast card */
    uint64_t hubs_hash;   /* on the hub's last card */
    bool is_in_sync;      /* we lack nothing that the hub is known to have */
    uint64_t sync_due_ms; /* CORE_NEVER unless we should compare with the hub */

    /* For net/cards.c. */
    struct timer advertisement;
    unsigned round; /* since the last change */
    uint64_t held_until_ms;
    struct list owed;
    struct timer reply;
    uint64_t reply_after_ms;
    struct rate_bucket replies;

    /* For net/updates.c. */
    struct ids unsent;
    struct timer update;
    uint64_t update_held_until_ms;
};

struct links {
    struct context *context;
    struct link *first;
    uint64_t last_number;
    size_t peer_count;
    struct map by_id;
    struct map by_source;
    struct addr far_v3_host; /* one that has answered through a gateway, if any */
    bool lacks_one;          /* for want of memory */
    bool have_changed;       /* in a way that may bear on our record or on the picture */
};

void links_init(struct links *links, struct context *context);
void links_release(struct links *links);

/* Adds and removes links, until there is one for each network that we speak on. */
bool links_follow(struct links *links, const struct own *own); /* true if it removed any */

/* It is not open yet. NULL if memory is short. */
struct link *links_add_peer(struct links *links, struct endpoint end, bool is_named);
void links_remove(struct links *links, struct link *link);

/* Forgets all about the link, as if we had just joined it. */
void links_start_over(struct links *links, struct link *link);

/* NULL if we do not serve it, or speak only version 3. */
struct link *links_find(const struct links *links, struct network net);

/* Whether that network of ours must not be told any name yet. */
bool links_is_closed(const struct links *links, const struct ifaddress *net);

/* Whether we are the link's hub. We never are for a peer that we have named. */
bool links_is_ours(const struct link *link);

/* Time for each host of the link to send a card, and for all to read them. */
uint64_t links_turn_ms(const struct link *link);

/* A card has lain unread for so long, or a hub has taken so long to answer. */
void links_note_delay(const struct links *links, struct link *link, uint64_t delay_ms);

/* Whether such a delay was long of late, so that more datagrams would only add to it. */
bool links_is_behind(const struct links *links, const struct link *link);

/* Whether we know of another host on any of the interface's links. */
bool links_have_company(const struct links *links, uint32_t interface);

/* Over IPv6 a node speaks from each of its interfaces, even from two on one wire. */
struct neighbour *links_find_neighbour(const struct links *links, const struct link *link,
                                       uint64_t id, struct addr source);

/* Any with that id on the link; and any at that address but `other`. */
struct neighbour *links_find_id(const struct links *links, const struct link *link, uint64_t id);
struct neighbour *links_find_source(const struct links *links, struct addr source,
                                    const struct neighbour *other);

/* Returns one that is unproven; or NULL, having counted why. */
struct neighbour *links_add_neighbour(struct links *links, struct link *link, uint64_t id,
                                      struct addr source);
void links_set_state(struct links *links, struct neighbour *neighbour, enum neighbour_state state,
                     uint64_t serial);
void links_remove_neighbour(struct links *links, struct neighbour *neighbour);

/* Sets link->older_host. */
void links_find_older_host(struct link *link);

/* Call it before and after a change to the neighbour's membership. */
void links_note_neighbour(struct links *links, const struct neighbour *neighbour);

/* The node's state or record has changed, which matters wherever it is a hub. */
void links_note_node(struct links *links, uint64_t id);

/* Whether we believe its card, and it is not leaving. */
bool links_is_present(const struct neighbour *neighbour);

#endif
