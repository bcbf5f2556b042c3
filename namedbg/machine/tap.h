/*
 * Overhears the datagrams of one UDP port as they arrive at this machine: while another program
 * has the port, and before the firewall has seen them.
 */
#ifndef NAMEDBG_MACHINE_TAP_H
#define NAMEDBG_MACHINE_TAP_H

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "proto/base/addr.h"

/* A descriptor that the caller polls and closes, or -1. It takes CAP_NET_RAW. */
int tap_open(enum family family, uint16_t port);

/* Does not block. Returns the size of the payload, cut to `size`, or -1 if there is none. */
ssize_t tap_receive(int fd, uint8_t *payload, size_t size, struct addr *source);

#endif
