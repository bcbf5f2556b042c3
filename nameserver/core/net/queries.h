/*
 * The requests that we have sent and that may still be answered. Each datagram is remembered, so
 * that only a true answer to it counts.
 */
#ifndef NAMESERVER_CORE_NET_QUERIES_H
#define NAMESERVER_CORE_NET_QUERIES_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/net/proof.h"
#include "nameserver/core/picture/picture.h"
#include "proto/lan/envelope.h"

struct query {
    struct host about;    /* one name, or an address */
    uint64_t began_ms;    /* when it was first asked, if that was before */
    uint64_t open_ms;     /* how long answers count, if that is more than a second */
    struct addr prompter; /* the source of the signed announcement that we follow up, if any */
    struct nonce generation;
};

/* What is known about an answer from the request that it matches. */
struct match {
    struct term term;
    uint64_t began_ms;
    struct network net;
    struct addr prompter;
    struct nonce generation;
};

enum match_result {
    MATCH_NONE,
    MATCH_FOUND,
    MATCH_TWIN, /* the version 3 of an answer that has already come with extras */
};

struct queries {
    struct context *context;
    const struct own *own;
    const struct picture *picture;
    const struct proof *proof;
    struct map by_id;
    struct list by_age;
};

void queries_init(struct queries *queries, const struct own *own, const struct picture *picture,
                  const struct proof *proof);
void queries_release(struct queries *queries);

/*
 * Asks `neighbour` alone if it is on one of our networks, or else broadcasts on all of them, and
 * while the picture is in doubt asks our peers too. False if a request could not be made for lack
 * of memory.
 */
bool queries_ask(struct queries *queries, const struct query *query, struct addr neighbour);

/* Broadcasts on the one network that `net` speaks on. */
bool queries_ask_on(struct queries *queries, const struct query *query,
                    const struct ifaddress *net);

/* No answer to what has been asked so far will count. */
void queries_close_all(struct queries *queries);

/* Finds, once, the open request whose id, challenge and content fit the answer. */
enum match_result queries_match(struct queries *queries, const struct envelope *answer,
                                struct addr source, bool has_extras, struct match *match);

#endif
