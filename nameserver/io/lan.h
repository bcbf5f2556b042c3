/*
 * The core's way to the other hosts: a socket for each family, and once a host beyond our networks
 * is spoken to, a second on a port that the kernel chooses. IPv6 is optional throughout.
 */
#ifndef NAMESERVER_IO_LAN_H
#define NAMESERVER_IO_LAN_H

#include <stdbool.h>
#include <stdint.h>
#include <uv.h>

#include "nameserver/core/core.h"
#include "nameserver/process/clock.h"
#include "nameserver/process/log.h"

enum {
    LAN_MAX_GROUPS = 256 /* interfaces with IPv6; an old kernel's socket has room for few more */
};

enum lan_role {
    LAN_IPV4,
    LAN_IPV6,
    LAN_EPHEMERAL_IPV4,
    LAN_EPHEMERAL_IPV6,
    LAN_SOCKETS,
};

struct lan_socket {
    int fd; /* -1 if it is not in use */
    uv_poll_t poll;
};

struct lan {
    struct log *log;
    struct clock *clock;
    struct core *core;
    bool debug;
    bool has_blamed_ipv6;
    struct lan_socket sockets[LAN_SOCKETS];
    size_t group_count;
    struct addr groups[LAN_MAX_GROUPS]; /* that we have joined */
};

void lan_init(struct lan *lan, struct clock *clock, struct log *log, bool debug);

/* Logs why if it fails. */
bool lan_bind(struct lan *lan, uint16_t port, bool with_ipv6);

/* Hands the core what arrives, until the handles are closed. Returns a libuv status. */
int lan_start(struct lan *lan, uv_loop_t *loop, struct core *core);

/* Listens for multicast on the served links. One where that fails is no longer marked as served. */
void lan_follow(struct lan *lan, struct ifaddress *links, size_t count);

/* Never waits. A failure is counted and logged. */
void lan_send(struct lan *lan, const struct datagram *datagram);

bool lan_has_unread(const struct lan *lan);

/* Empty the queues: by handing the core what is in them, or by throwing it away. */
void lan_catch_up(struct lan *lan);
void lan_discard(const struct lan *lan);

/* After the handles have been closed. */
void lan_close(const struct lan *lan);

#endif
