/* What may be learned at all, whoever says it. */
#ifndef NAMESERVER_CORE_BELIEF_ADMIT_H
#define NAMESERVER_CORE_BELIEF_ADMIT_H

#include "nameserver/core/store/store.h"

enum admission {
    ADMISSION_GRANTED,
    ADMISSION_ECHO,      /* it is we ourselves */
    ADMISSION_RESERVED,  /* the name or the address is not the network's to give */
    ADMISSION_MISPLACED, /* from here, the address would lead to another machine */
};

/*
 * Judges a claim that came from `via` on our network `net`. *host is the claim without the aliases
 * that it may not have.
 */
enum admission admit(const struct store *store, const struct host *claimed, struct addr via,
                     const struct ifaddress *net, struct host *host);

#endif
