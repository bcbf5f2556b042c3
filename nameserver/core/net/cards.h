/*
 * When our card goes out on each network: at a change and twice more, when somebody needs it, while
 * we ourselves lack something, and otherwise once a minute. But for the first after a change, each
 * waits until we have heard the others out.
 */
#ifndef NAMESERVER_CORE_NET_CARDS_H
#define NAMESERVER_CORE_NET_CARDS_H

#include "nameserver/core/net/challenges.h"
#include "nameserver/core/net/pages.h"
#include "nameserver/core/store/store.h"

/* The sending on one network. */
struct dealer {
    struct dealer *next;
    struct network net;
    struct timer timer;
    struct challenges challenges;
    struct rate_bucket replies;

    uint64_t sent_ms;
    uint64_t called_ms;
    uint64_t turn_ms; /* when it is due in any case */
    unsigned round;   /* since the last change */
    unsigned calls;   /* that we have made since we last learned something */
    uint32_t crowd;   /* the most cards that anybody there has lately held */
    bool owed;

    /* A volley is a run of cards with no pause between them. */
    uint64_t volley_ms; /* when its latest card came */
    bool spoke_in_volley;
    uint64_t lag_ms;        /* with which we read cards; the others may be as slow */
    uint64_t held_until_ms; /* at the latest; 0 unless our card is being held back */
};

/* Start from all zeros, but for the pointers. */
struct cards {
    const struct store *store;
    struct picture *picture;
    struct pages *pages;
    struct dealer *dealers;
    uint64_t wary_until_ms; /* until then, cards must prove themselves even without a key */
};

void cards_release(struct cards *cards);

/* NULL if memory was short. */
struct dealer *cards_dealer(const struct cards *cards, const struct segment *segment);

/* Adds and removes dealers to match the roster's segments. */
void cards_follow(struct cards *cards);

/* What our card says has changed: sends it now, under a new serial. */
void cards_news(struct cards *cards, struct segment *segment);

/* A neighbour needs our card: sends it soon, at a moment that the others will not all choose. */
void cards_reply(struct cards *cards, const struct segment *segment);

/* A neighbour's card, which we believe, arrived at that time. */
void cards_note_heard(struct dealer *dealer, uint64_t arrived_ms, uint64_t now_ms);

/* The picture has changed: calls for cards or lists if we lack any. */
void cards_follow_up(struct cards *cards);

/* Says goodbye on every network. */
void cards_leave(struct cards *cards);

bool cards_anybody_disagrees(const struct cards *cards, const struct segment *segment);
bool cards_must_prove(const struct cards *cards);

#endif
