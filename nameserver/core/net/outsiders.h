/*
 * The hosts that we hear and cannot believe, because they have another key than ours, or only one
 * of us has a key. They are listed for `namedbg doctor` and `namedbg sign`, and for nothing else.
 */
#ifndef NAMESERVER_CORE_NET_OUTSIDERS_H
#define NAMESERVER_CORE_NET_OUTSIDERS_H

#include "nameserver/core/net/cards.h"

struct outsider {
    struct addr addr;
    enum envelope_fault fault; /* ENVELOPE_SIGNED, ENVELOPE_UNSIGNED or ENVELOPE_BAD_TAG */
    uint64_t heard_ms;
    uint64_t id;          /* on its card; 0 if it has sent none */
    char name[NAME_SIZE]; /* that it claims, without proof; empty if it has told none */
};

/* Set the first two fields, and leave the rest zero. */
struct outsiders {
    const struct store *store;
    struct cards *cards;
    struct outsider *items; /* room for MAX_OUTSIDERS, once there has been one */
    size_t count;
    struct rate_bucket replies; /* apart from those to members, so that it cannot starve them */
};

/* For each datagram. One without a fault takes its sender off the list. */
void outsiders_hear(struct outsiders *outsiders, enum envelope_fault fault,
                    const struct datagram *datagram);

/* Whether it has been heard lately enough to be still there, and is not listed otherwise. */
bool outsiders_is_listed(const struct outsiders *outsiders, const struct outsider *outsider);

/* Frees the list, which is then empty and may be used again. */
void outsiders_forget_all(struct outsiders *outsiders);

#endif
