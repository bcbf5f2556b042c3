/*
 * The life of a learned entry in time: finding out whether its host is still there, and letting
 * it expire. A check is a second's worth of quick requests, and ends at the first answer.
 */
#ifndef NAMESERVER_CORE_BELIEF_CONFIRM_H
#define NAMESERVER_CORE_BELIEF_CONFIRM_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/rate.h"
#include "proto/base/term.h"

enum {
    /* A host's announcements come in one volley; the rest of it may clear a doubt for free. */
    CHECKS_VOLLEY_MS = 50
};

struct core;
struct entry;

/* All zeros while no check runs. */
struct check {
    bool running;
    bool answered;
    bool doubted; /* a newer claim contradicts the entry, so silence removes it */
    uint8_t sent;
    uint8_t name; /* 1 + the index of a name to ask for in turn with the address, or 0 */
};

struct checks {
    struct rate_shares rates;
};

/* A program has been given the term's entries: checks those that are no longer fresh. */
void checks_after_use(struct core *core, const struct term *term);

/* A newer claim has the entry's name or address. */
void checks_doubt(struct core *core, struct entry *entry);

/* Its host has just been heard from. */
void checks_after_hearing(struct core *core, struct entry *entry);

#endif
