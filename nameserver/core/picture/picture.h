/*
 * All the cards and lists taken together. When the picture is whole, it holds a digest of each term
 * that any host in reach would answer for, so a term without one is a miss and nobody need be
 * asked.
 */
#ifndef NAMESERVER_CORE_PICTURE_PICTURE_H
#define NAMESERVER_CORE_PICTURE_PICTURE_H

#include "nameserver/core/picture/lists.h"
#include "nameserver/core/picture/roster.h"
#include "proto/local/filter.h"

enum {
    /*
     * Cards that cross, and pages that follow their card, make a doubt that soon passes. A gateway
     * that told of it would send more cards, and so in a mesh keep the doubt alive.
     */
    PICTURE_PASSING_MS = 1500,
    PICTURE_ROLL_CALL_MS = 1000, /* for the neighbours' cards to come in */
};

struct picture {
    struct roster roster;
    struct lists lists;

    /* As of the last update. */
    struct doubt doubt;
    uint64_t fingerprint;    /* changes with the digests */
    uint64_t holds_until_ms; /* when time alone will change something */
    bool lacks_lists;
    uint64_t lacked_since_ms;
};

void picture_init(struct picture *picture, struct context *context, uint64_t own_id);
void picture_release(struct picture *picture);

/* Works the doubts out again, and which lists are needed. */
void picture_update(struct picture *picture);

bool picture_is_whole(const struct picture *picture);

/* Whether some card or list has the digest, be the picture whole or not. */
bool picture_has(const struct picture *picture, uint32_t digest);
bool picture_has_term(const struct picture *picture, const struct term *term);
bool picture_rules_out(const struct picture *picture, const struct term *term);

/* Whether some list has the entry's official name, but not at its address. */
bool picture_has_elsewhere(const struct picture *picture, const struct host *host);

/* Whether the neighbour's card shows that it would not have given this entry. */
bool picture_contradicts(const struct picture *picture, const struct neighbour *neighbour,
                         const struct host *host);

void picture_fill_filter(const struct picture *picture, struct filter *filter);

/* The word for the doubt that `namedbg` is told. */
const char *picture_word(const struct picture *picture);

#endif
