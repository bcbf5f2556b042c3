/* Writes what a claim says, and how we came to hear it, into the entry that it is about. */
#ifndef NAMESERVER_CORE_BELIEF_RECORD_H
#define NAMESERVER_CORE_BELIEF_RECORD_H

#include "nameserver/core/net/questions.h"
#include "nameserver/core/store/store.h"

/* "This address has these names." */
struct claim {
    struct host host;
    struct addr via;             /* the datagram's source */
    const struct ifaddress *net; /* ours that it came in on, or was asked for on */
    const struct match *match;   /* NULL for an announcement or a card */
    const struct sender *sender; /* NULL for version 3 */
    bool hearsay;                /* by the sender's own word */
    bool announced;              /* or asked for because it was */
    struct nonce generation;
};

/* Whether both a claimed address and the claim's source are on the network that it came in by. */
bool record_is_near(const struct own *own, const struct ifaddress *net, struct addr addr,
                    struct addr via);

void record_claim(struct store *store, struct entry *entry, const struct claim *claim,
                  bool firsthand);

#endif
