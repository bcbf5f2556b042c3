/* A UDP socket of one family. libuv's handle would not tell us the interface. */
#ifndef NAMESERVER_IO_UDP_H
#define NAMESERVER_IO_UDP_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/core.h"

enum {
    UDP_MAX_SIZE = 1500 /* more than any of our datagrams has, so that too long shows as such */
};

/* Each of these fails with errno set, and never waits. */

/* Returns the socket, or -1. */
int udp_open(enum family family, uint16_t port);

/*
 * The same, for a multicast group on one interface. It shares the port with other programs, and
 * takes no unicast from them. What it sends has a hop limit of 255.
 */
int udp_open_group(struct addr group, uint16_t port, uint32_t interface);

/* The datagram points into the buffer. Unless it is a broadcast, `local` is where it went. */
bool udp_receive(int fd, uint8_t *buffer, size_t room, struct datagram *datagram);
bool udp_send(int fd, const struct datagram *datagram);

/* An IPv6 multicast group, on the interface that is its zone. */
bool udp_join(int fd, struct addr group);
void udp_leave(int fd, struct addr group);

#endif
