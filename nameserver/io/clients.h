/* Connections to the local socket: admits them, within limits, and carries bytes for sessions. */
#ifndef NAMESERVER_IO_CLIENTS_H
#define NAMESERVER_IO_CLIENTS_H

#include <stdint.h>
#include <uv.h>

#include "nameserver/core/base/list.h"
#include "nameserver/core/base/map.h"
#include "nameserver/core/core.h"
#include "nameserver/process/clock.h"
#include "nameserver/process/log.h"

struct clients {
    struct core *core;
    struct clock *clock;
    struct log *log;

    struct list all;
    struct list woken;
    struct map by_user;
    uint32_t count;
    uint32_t most;
};

void clients_init(struct clients *clients, struct core *core, struct clock *clock, struct log *log);

/* Takes a new connection over. */
void clients_admit(struct clients *clients, uv_loop_t *loop, int fd);

/* For core_io.wake: notes that the client has something to send. */
void clients_wake(struct clients *clients, void *client);

/* Serves those that were woken, and says if there were any. Call it before the loop sleeps. */
bool clients_flush(struct clients *clients);

/* Hangs up on those that have stalled. Call it regularly. */
void clients_sweep(struct clients *clients);

/* Hangs up on all. Call clients_release once the loop has closed every handle. */
void clients_stop(struct clients *clients);
void clients_release(struct clients *clients);

#endif
