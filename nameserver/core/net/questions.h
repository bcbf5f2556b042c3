/* Sends our requests, and remembers each datagram so that only true answers to it count. */
#ifndef NAMESERVER_CORE_NET_QUESTIONS_H
#define NAMESERVER_CORE_NET_QUESTIONS_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/list.h"
#include "nameserver/core/base/map.h"
#include "proto/lan/envelope.h"

struct core;

struct question {
    struct host about; /* one name, or an address */
    uint64_t lookup;   /* open as long as the lookup with this serial; if 0, for a second */
    uint32_t prompter; /* the source of the signed announcement that we follow up, or 0 */
    struct nonce generation;
};

/* What is known about an answer from the request that it matches. */
struct match {
    uint32_t net;
    uint32_t prompter;
    struct nonce generation;
};

struct asks {
    struct map by_id;
    struct list by_age;
};

void asks_init(struct asks *asks, const struct hash_seed *seed);
void asks_release(struct asks *asks);

/*
 * Asks `neighbour` alone if it is on one of our networks, or else broadcasts on all of them.
 * False if a request could not be made for lack of memory.
 */
bool asks_send(struct core *core, const struct question *question, uint32_t neighbour);

/* True, once, for an answer whose id, challenge and content fit an open request. */
bool asks_match(struct core *core, const struct envelope *answer, struct match *match);

#endif
