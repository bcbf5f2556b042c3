/*
 * The life of a learned entry in time: fresh, stale, down, gone. A stale entry is given only after
 * a check, which is a second's worth of quick requests. The first answer ends it, unless the entry
 * is in a dispute that is still to be judged.
 */
#ifndef NAMESERVER_CORE_BELIEF_CONFIRM_H
#define NAMESERVER_CORE_BELIEF_CONFIRM_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/rate.h"
#include "nameserver/core/net/questions.h"
#include "nameserver/core/picture/picture.h"
#include "nameserver/core/store/store.h"

enum {
    /* A host's announcements come in one volley; the rest of it may clear a doubt for free. */
    CONFIRM_VOLLEY_MS = 50
};

/* Start from all zeros, but for the pointers. */
struct confirm {
    struct store *store;
    struct questions *questions;
    const struct picture *picture;
    struct rate_shares rates;
};

/*
 * A program wants the term: checks those of its entries that are stale, or soon will be. Returns
 * when the last of them will be settled.
 */
uint64_t confirm_for_use(struct confirm *confirm, const struct term *term);

/*
 * Checks the term's stale entries, even those that it would not give: they may keep it from a
 * successor. Returns when the last of them will be settled, or 0 if there are none.
 */
uint64_t confirm_all_stale(struct confirm *confirm, const struct term *term);

/* Checks now whether its host is still there. */
void confirm_entry(struct confirm *confirm, struct entry *entry);

/* A newer claim has the entry's name or address, so silence will remove it. */
void confirm_doubt(struct confirm *confirm, struct entry *entry);

/* Its host has said goodbye. Lookups wait a moment, in case it is only being restarted. */
void confirm_farewell(struct confirm *confirm, struct entry *entry);

/* The same, but it may be a recording: the entry stands unless its host is silent that long. */
void confirm_rumoured_farewell(struct confirm *confirm, struct entry *entry);

/* Its host has just been heard from. */
void confirm_after_hearing(struct confirm *confirm, struct entry *entry);

/* Any datagram is a sign of life: checks an entry at its source that is down. */
void confirm_after_contact(struct confirm *confirm, struct addr source);

#endif
