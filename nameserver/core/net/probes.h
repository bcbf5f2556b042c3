/* Sends probes, and answers those that are for us. */
#ifndef NAMESERVER_CORE_NET_PROBES_H
#define NAMESERVER_CORE_NET_PROBES_H

#include "nameserver/core/base/rate.h"
#include "nameserver/core/net/proof.h"
#include "nameserver/core/picture/site.h"
#include "nameserver/core/store/own.h"
#include "proto/lan/probe.h"

/* Start from all zeros, but for the pointers. */
struct probes {
    struct context *context;
    const struct own *own;
    const struct site *site;
    const struct proof *proof;
    struct rate_shares rates;
};

/* Asks whether that node is at that address. A neighbour can also be asked by broadcast. */
void probes_send(const struct probes *probes, uint64_t id, struct addr addr, bool by_broadcast);

/* Whether the echo shows that the node still has the names and addresses that we know. */
bool probes_is_as_known(const struct probes *probes, const struct node *node,
                        const struct probe *echo);

void probes_answer(struct probes *probes, const struct probe *probe,
                   const struct datagram *datagram);

#endif
