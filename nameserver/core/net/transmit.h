/* The one way out for a datagram: sealed, counted and reported. */
#ifndef NAMESERVER_CORE_NET_TRANSMIT_H
#define NAMESERVER_CORE_NET_TRANSMIT_H

#include "nameserver/core/net/proof.h"
#include "nameserver/core/picture/links.h"
#include "proto/lan/exchange.h"

/*
 * Leaves through the interface and from the address of `link`, or by route if that is NULL. It is
 * of version 3 unless there are extras; one that goes by route then leaves from their source.
 */
void transmit(struct context *context, const struct envelope *envelope, const struct extras *extras,
              const struct ifaddress *link, struct addr to, uint16_t port);

/* To a neighbour on the link, or to all of them if `to` is none. `what` is for the log. */
void transmit_on(const struct proof *proof, struct tagged_writer *writer, const struct link *link,
                 struct addr to, const char *what);

/* A datagram without its bytes that would go there. */
struct datagram transmit_heading(const struct context *context, const struct link *link,
                                 struct addr to);

/* A request, to each peer but that of the link `except`. */
void transmit_to_peers(const struct proof *proof, const struct links *links,
                       const struct envelope *request, const struct link *except);

/* As the datagram says, which lacks only its bytes. */
void transmit_tagged(struct context *context, struct tagged_writer *writer,
                     struct datagram datagram, const char *what);

#endif
