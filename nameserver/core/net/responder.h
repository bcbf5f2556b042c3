/* Other hosts' requests: answers those that we can, first-hand, and forwards the rest. */
#ifndef NAMESERVER_CORE_NET_RESPONDER_H
#define NAMESERVER_CORE_NET_RESPONDER_H

#include "nameserver/core/base/rate.h"
#include "nameserver/core/net/repeats.h"
#include "nameserver/core/store/store.h"
#include "proto/lan/envelope.h"

struct responder {
    struct context *context;
    const struct store *store;
    struct repeats repeats;
    struct list delayed;
    size_t delayed_count;
    struct rate_shares answer_rates;
    struct rate_shares third_party_rates;
    struct rate_shares forward_rates;
};

void responder_init(struct responder *responder, const struct store *store);
void responder_release(struct responder *responder);

/* `net` speaks for us on the network that the datagram came in on, `direct` from its asker. */
void responder_handle(struct responder *responder, const struct envelope *request, bool direct,
                      const struct datagram *datagram, const struct ifaddress *net);

#endif
