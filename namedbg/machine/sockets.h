/* The prober's way onto the wire and off it, for both families. */
#ifndef NAMEDBG_MACHINE_SOCKETS_H
#define NAMEDBG_MACHINE_SOCKETS_H

#include <poll.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "proto/config/ifaddress.h"

enum {
    SOCKETS_MAX_SIZE = 1500, /* more than any of our datagrams has, so that too long shows */
    SOCKETS_COUNT = 4,       /* a UDP socket and a tap for each family */
};

struct sockets {
    uint16_t port;
    struct pollfd watched[SOCKETS_COUNT]; /* -1 for those that we could not have */
};

struct arrival {
    struct addr from;
    size_t size;
    uint8_t bytes[SOCKETS_MAX_SIZE];
};

/* For talking to daemons on that port. What fails here shows when it is needed to send. */
void sockets_open(struct sockets *sockets, uint16_t port);
void sockets_close(struct sockets *sockets);

/* By the link's interface, and in IPv6 from its address. False with errno set. */
bool sockets_send(const struct sockets *sockets, const struct ifaddress *link, struct addr to,
                  const uint8_t *bytes, size_t size);

/* False once the deadline has passed. The same datagram may arrive twice. */
bool sockets_receive(struct sockets *sockets, uint64_t deadline, struct arrival *arrival);

#endif
