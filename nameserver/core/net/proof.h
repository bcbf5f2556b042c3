/*
 * How a message shows that it is no recording: it echoes a challenge that we have just made, or its
 * sender's clock has kept pace with ours since one that did. A challenge is a random number plus
 * the time, so it never comes twice and an echo tells its own age.
 */
#ifndef NAMESERVER_CORE_NET_PROOF_H
#define NAMESERVER_CORE_NET_PROOF_H

#include "nameserver/core/store/nodes.h"

/* Start with proof_init. */
struct proof {
    struct context *context;
    uint64_t base;
    uint64_t lost_track_ms; /* 0 if we never have */
};

/* What a message offers as proof. */
struct evidence {
    uint64_t clock_ms;   /* the sender's */
    uint64_t arrived_ms; /* in our socket */
    uint64_t asked_ms;   /* when we made the challenge that it echoes, or 0 */
};

void proof_init(struct proof *proof, struct context *context);

/* We may be on another LAN. No earlier challenge counts, and for a moment only an echo does. */
void proof_start_over(struct proof *proof);

uint64_t proof_challenge(const struct proof *proof);

/* One that counts only if its echo comes from there, which a stranger's address must show. */
uint64_t proof_challenge_for(const struct proof *proof, struct endpoint end);

/* When we made that challenge for the datagram's source; 0 if we have not, or not lately. */
uint64_t proof_weigh_echo_from(const struct proof *proof, const struct datagram *datagram,
                               uint64_t echo);

/* Whether a message must prove itself at all. */
bool proof_is_needed(const struct proof *proof);

struct evidence proof_weigh(const struct proof *proof, const struct datagram *datagram,
                            uint64_t clock_ms, const uint64_t *echoes, size_t echo_count);

/* Whether to believe a message of that node, which is NULL if we do not know it. */
bool proof_holds(const struct proof *proof, const struct node *node,
                 const struct evidence *evidence);

/* Whether the sender's clock shows an earlier time than it has shown before. */
bool proof_goes_back(const struct node *node, const struct evidence *evidence);

/* A message that we believe has come from the node. */
void proof_note(const struct proof *proof, struct node *node, const struct evidence *evidence);

#endif
