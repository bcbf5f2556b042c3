/*
 * Whether an address leads from here to its node: the one state machine for that, after RFC 4861,
 * 7.3. An address is reachable for a while after its node was heard there, and then stale. A lookup
 * or a check sends a round of probes, and silence to all of them makes it down. Nodes that know no
 * PROBE get a request for the address instead.
 */
#ifndef NAMESERVER_CORE_BELIEF_REACHABILITY_H
#define NAMESERVER_CORE_BELIEF_REACHABILITY_H

#include "nameserver/core/base/rate.h"
#include "nameserver/core/net/probes.h"
#include "nameserver/core/net/queries.h"
#include "nameserver/core/store/selection.h"

/* Start from all zeros, but for the pointers. */
struct reachability {
    struct context *context;
    struct store *store;
    const struct proof *proof;
    const struct probes *probes;
    struct queries *queries;
    struct rate_shares rates;
    bool has_lost_one; /* an address has gone down; for the caller to clear */
};

/* The node has been heard at the address, from `via` on the network that `net` speaks on. */
void reachability_confirm(struct reachability *reachability, struct address *address,
                          struct addr via, const struct ifaddress *net, enum origin origin);

/* A node that can be probed has told of the address: it is stale, unless it is barred from here. */
void reachability_open(struct reachability *reachability, struct address *address);

/* From now on it is given only after a probe. */
void reachability_make_stale(struct reachability *reachability, struct address *address);

/* As if we had never heard it, although its node stays known. */
void reachability_forget(struct reachability *reachability, struct address *address);

/* Probes it after that long, unless it is heard first. It stays in use for as long as it is fresh.
 */
void reachability_check(struct reachability *reachability, struct address *address,
                        uint64_t delay_ms);

/* The same for each address that the node's name could lead to. */
void reachability_check_node(struct reachability *reachability, const struct node *node,
                             uint64_t delay_ms);

/* Probes it even if it is fresh or down. However often it is called, that is a few probes a second.
 */
void reachability_ping(struct reachability *reachability, struct address *address);

/*
 * A program wants the term: probes what is stale or soon will be, and in the background what is
 * down. Returns when the last round will be over.
 */
uint64_t reachability_for_use(struct reachability *reachability, const struct selection *selection);

/* Gives addresses that are down a new round, which a lookup may wait for. False if none has one. */
bool reachability_try_again(struct reachability *reachability, const struct selection *selection);

void reachability_hear_echo(struct reachability *reachability, const struct probe *echo,
                            const struct datagram *datagram);

/* Any datagram is a sign of life: checks an older host at its source that is down. */
void reachability_after_contact(struct reachability *reachability, struct addr source);

/* Our own addresses have changed: forgets what they no longer allow, and opens what they do. */
void reachability_review(struct reachability *reachability);

/* The interface, or each if that is 0, may be on another LAN: all heard there becomes stale. */
void reachability_distrust(struct reachability *reachability, uint32_t interface);

#endif
