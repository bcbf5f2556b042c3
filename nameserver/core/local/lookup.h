/* What a program on this machine asks of the database, apart from how that is framed. */
#ifndef NAMESERVER_CORE_LOCAL_LOOKUP_H
#define NAMESERVER_CORE_LOCAL_LOOKUP_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/local/waiters.h"
#include "nameserver/core/net/searches.h"

#define LOOKUP_NO_USER UINT32_MAX /* the uid of a lookup that is made for another machine */

/* All that a lookup may set in motion. */
struct lookups {
    struct context *context;
    struct store *store;
    const struct links *links;
    struct site *site;
    const struct picture *picture;
    struct searches *searches;
    struct reachability *reachability;
    struct own_record *own_record;
    struct waiters *waiters;
    struct dns_fallbacks *dns_fallbacks;
};

struct station;

struct lookup {
    struct host question;
    char dotted[DNS_NAME_SIZE]; /* instead of the question, from dotted_parse; or empty */
    struct term term;           /* set by lookup_prepare */
    bool is_below;              /* likewise: only a wildcard could have it */
    enum family families;       /* that the program can take */
    enum pace pace;
    uint32_t uid;
    bool for_others;   /* of the hosts file and our own entries, it gets what the LAN is told */
    struct addr asker; /* who then asks: the machine itself, or a resolver that passes it on */
    bool of_1989;      /* it may go on to DNS, and its name may be dotted */
};

/*
 * Sets the term that the lookup is about, and for a dotted name makes a question of the name before
 * its suffix. False if it is not ours. lookup_find does this by itself.
 */
bool lookup_prepare(const struct lookups *lookups, struct lookup *lookup);

/*
 * Given a waiter, it may ask the network: if the waiter is waiting afterwards, ignore the result,
 * and call again with it once its owner has been woken. No later wait ends after the first would,
 * but for one of up to nss-wait for DNS, if what the network gives turns out to be a fallback,
 * or for a device.
 */
enum outcome lookup_find(const struct lookups *lookups, const struct lookup *asked,
                         struct waiter *waiter, struct answer *answer);

/* With ask-dns, answers a 1989 station from DNS if it turns out that the LAN does not know. */
void lookup_for_station(const struct lookups *lookups, const struct host *question,
                        const struct station *station);

/* Forgets learned entries, and hosts-file entries until the next load. Our own stay. */
enum outcome lookup_delete(const struct lookups *lookups, const struct host *question);

#endif
