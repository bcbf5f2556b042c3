/* The one way out for a datagram: sealed, counted and reported. */
#ifndef NAMESERVER_CORE_NET_TRANSMIT_H
#define NAMESERVER_CORE_NET_TRANSMIT_H

#include "nameserver/core/core.h"
#include "proto/lan/envelope.h"

/* Leaves through the interface and from the address of `net` if `to` is on it, else by route. */
void transmit(struct core *core, const struct envelope *envelope, const struct link *net,
              uint32_t to, uint16_t port);

void transmit_broadcast(struct core *core, const struct envelope *envelope, const struct link *net);

#endif
