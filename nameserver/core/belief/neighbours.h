/* Decides what to believe of the cards that reach us, and how long to keep them. */
#ifndef NAMESERVER_CORE_BELIEF_NEIGHBOURS_H
#define NAMESERVER_CORE_BELIEF_NEIGHBOURS_H

#include "nameserver/core/belief/claims.h"
#include "nameserver/core/belief/strangers.h"

struct neighbours {
    struct store *store;
    struct roster *roster;
    struct pages *pages;
    struct cards *cards;
    struct claims *claims;
    struct strangers *strangers;
};

/* `net` speaks for us on the network that it came in on. */
void neighbours_hear(struct neighbours *neighbours, const struct card *card,
                     const struct datagram *datagram, const struct ifaddress *net);

/* Whether we hold a card from that source, or have just had one that is not proven yet. */
bool neighbours_know(const struct neighbours *neighbours, struct addr source,
                     const struct ifaddress *net);

/* A message of version 3 has come: from a stranger, unless we have or can call for its card. */
void neighbours_hear_version_3(struct neighbours *neighbours, struct addr source,
                               const struct ifaddress *net);

/* Whether an announcement of version 3 says nothing that a card does not, or soon will. */
bool neighbours_cover(const struct neighbours *neighbours, const struct host *host,
                      struct addr source, const struct ifaddress *net);

#endif
