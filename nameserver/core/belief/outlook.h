/*
 * What follows when the picture changes: misses and far entries that it no longer supports are
 * doubted, and as a gateway we pass the change on.
 */
#ifndef NAMESERVER_CORE_BELIEF_OUTLOOK_H
#define NAMESERVER_CORE_BELIEF_OUTLOOK_H

#include "nameserver/core/belief/confirm.h"
#include "nameserver/core/net/announce.h"
#include "nameserver/core/net/cards.h"

/* A review's way through the slots of the learned entries. */
struct round {
    size_t slot_count; /* when it began */
    size_t next;
    size_t left;
};

/* Start from all zeros, but for the pointers. */
struct outlook {
    struct store *store;
    struct picture *picture;
    struct pages *pages;
    struct cards *cards;
    struct announce *announce;
    struct confirm *confirm;

    struct timer expiry; /* of a doubt */
    struct timer review;
    struct timer next_slice; /* of the review */
    struct timer relay;
    struct round round;
    uint64_t updated_ms;
    bool name_is_elsewhere; /* as of the last review */
};

/* Works the picture out again if its cards have changed. Call it when an event is done. */
void outlook_update(struct outlook *outlook);

/* The interface, or each if that is 0, may be on another LAN: drops its cards and calls anew. */
void outlook_start_over(struct outlook *outlook, uint32_t interface);

/* Our networks, entries, lines or settings may have changed. `is_news` if the entries have. */
void outlook_restate(struct outlook *outlook, bool is_news);

#endif
