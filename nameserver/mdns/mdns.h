/* Multicast DNS as the server sees it: the engine, with its sockets and its timer. */
#ifndef NAMESERVER_MDNS_MDNS_H
#define NAMESERVER_MDNS_MDNS_H

#include <uv.h>

#include "nameserver/mdns/engine.h"
#include "nameserver/process/clock.h"
#include "nameserver/process/log.h"

enum {
    MDNS_MAX_DESCRIPTORS = MDNS_MAX_LINKS * MDNS_FAMILIES
};

/* Must stay where it is. */
struct mdns {
    struct mdns_engine engine;
    struct clock *clock;
    struct log *log;
    uv_timer_t timer;
};

/* It opens no socket while the setting is off. */
void mdns_start(struct mdns *mdns, uv_loop_t *loop, struct core *core, struct clock *clock,
                struct log *log);

/* Before the loop sleeps. */
void mdns_flush(struct mdns *mdns);

#endif
