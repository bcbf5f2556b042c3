/*
 * How a card proves that it is no recording: it echoes a random number that we have just sent. One
 * broadcast carries the echoes for many hosts, so a crowd that starts together stays quiet.
 */
#ifndef NAMESERVER_CORE_NET_CHALLENGES_H
#define NAMESERVER_CORE_NET_CHALLENGES_H

#include "nameserver/core/base/context.h"
#include "proto/lan/card.h"

enum {
    CHALLENGES_KEPT = 4
};

struct echo {
    struct addr source;
    uint64_t challenge; /* 0 once it has been sent */
    uint64_t heard_ms;
};

/* For one network. Start from all zeros. */
struct challenges {
    struct {
        uint64_t number;
        uint64_t made_ms;
    } ours[CHALLENGES_KEPT]; /* the newest first */
    struct echo *owed;
    size_t owed_count;
};

void challenges_release(struct challenges *challenges);

/* The number to put on our next card. */
uint64_t challenges_issue(struct challenges *challenges, const struct context *context);

bool challenges_are_met(const struct challenges *challenges, const struct numbers *echoes,
                        uint64_t arrived_ms);

/* Notes a card from that source, whose challenge our next card should echo unless it is 0. */
void challenges_note(struct challenges *challenges, struct context *context, struct addr source,
                     uint64_t challenge);

/* Whether such a card has come from there lately. */
bool challenges_know(const struct challenges *challenges, struct addr source, uint64_t now_ms);

/* The echoes that are still owed; and that so many of them have now been sent. */
void challenges_owed(const struct challenges *challenges, struct numbers *echoes, uint64_t now_ms);
void challenges_paid(struct challenges *challenges, size_t count, uint64_t now_ms);

#endif
