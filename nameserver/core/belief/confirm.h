/*
 * The life of a learned entry in time: finding out whether its host is still there, and letting
 * it expire. A check is a second's worth of quick requests, and ends at the first answer.
 */
#ifndef NAMESERVER_CORE_BELIEF_CONFIRM_H
#define NAMESERVER_CORE_BELIEF_CONFIRM_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/rate.h"
#include "nameserver/core/net/questions.h"
#include "nameserver/core/store/store.h"

enum {
    /* A host's announcements come in one volley; the rest of it may clear a doubt for free. */
    CONFIRM_VOLLEY_MS = 50
};

/* Start from all zeros, but for the first two. */
struct confirm {
    struct store *store;
    struct questions *questions;
    struct rate_shares rates;
};

/* A program has been given the term's entries: checks those that are no longer fresh. */
void confirm_after_use(struct confirm *confirm, const struct term *term);

/* A newer claim has the entry's name or address. */
void confirm_doubt(struct confirm *confirm, struct entry *entry);

/* Its host has just been heard from. */
void confirm_after_hearing(struct confirm *confirm, struct entry *entry);

#endif
