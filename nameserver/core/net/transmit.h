/* The one way out for a datagram: sealed, counted and reported. */
#ifndef NAMESERVER_CORE_NET_TRANSMIT_H
#define NAMESERVER_CORE_NET_TRANSMIT_H

#include "nameserver/core/base/context.h"
#include "proto/config/link.h"
#include "proto/lan/envelope.h"

/* Leaves through the interface and from the address of `link` if `to` is on it, else by route. */
void transmit(struct context *context, const struct envelope *envelope, const struct link *link,
              struct addr to, uint16_t port);

void transmit_broadcast(struct context *context, const struct envelope *envelope,
                        const struct link *link);

#endif
