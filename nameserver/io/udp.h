/* The one UDP socket, for all networks. libuv's own handle would not tell us the interface. */
#ifndef NAMESERVER_IO_UDP_H
#define NAMESERVER_IO_UDP_H

#include <stdbool.h>
#include <stdint.h>
#include <uv.h>

#include "nameserver/core/core.h"
#include "nameserver/process/log.h"

struct udp {
    int fd;
    uv_poll_t poll;
    struct core *core;
};

/* Logs why if it fails. */
bool udp_bind(struct udp *udp, uint16_t port, struct log *log);

/* Hands the core what arrives, until the handle is closed. Returns a libuv status. */
int udp_start(struct udp *udp, uv_loop_t *loop, struct core *core);

/* Never waits. False with errno set. */
bool udp_send(const struct udp *udp, const struct datagram *datagram);

#endif
