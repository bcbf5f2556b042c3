/* Other hosts' requests: answers those that we can, first-hand, and forwards the rest. */
#ifndef NAMESERVER_CORE_NET_RESPONDER_H
#define NAMESERVER_CORE_NET_RESPONDER_H

#include "nameserver/core/base/rate.h"
#include "nameserver/core/net/proof.h"
#include "nameserver/core/net/repeats.h"
#include "nameserver/core/picture/picture.h"
#include "nameserver/core/store/store.h"
#include "proto/lan/envelope.h"

struct responder {
    struct context *context;
    const struct store *store;
    const struct picture *picture;
    const struct proof *proof;
    struct repeats repeats;
    struct list delayed;
    size_t delayed_count;
    struct rate_shares answer_rates;
    struct rate_shares third_party_rates;
    struct rate_shares forward_rates;
};

void responder_init(struct responder *responder, const struct store *store,
                    const struct picture *picture, const struct proof *proof);
void responder_release(struct responder *responder);

/* How a request has come to us. */
struct inbound {
    const struct datagram *datagram;
    const struct ifaddress *net; /* ours that faces the asker */
    const struct link *peer;     /* the link, if it is from a peer and so has not been on `net` */
    bool direct;                 /* from its asker */
};

void responder_handle(struct responder *responder, const struct envelope *request,
                      const struct inbound *inbound);

#endif
