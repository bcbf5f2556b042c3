/*
 * The DNS front: whom it answers, and with what. Like the core, it makes no system call and reads
 * no clock. It keeps no names either: each query is a lookup, as the switch would make it.
 */
#ifndef NAMESERVER_DNS_FRONT_H
#define NAMESERVER_DNS_FRONT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "nameserver/core/base/list.h"
#include "nameserver/core/base/rate.h"
#include "nameserver/core/core.h"
#include "nameserver/dns/reply.h"

enum {
    /* Queries that wait for the LAN. Each has cost broadcasts, so one machine gets few. */
    FRONT_MAX_WAITING = 1024,
    FRONT_MAX_WAITING_PER_MACHINE = 64,
    FRONT_MAX_WAITING_FROM_HERE = 512, /* a resolver here speaks for many */

    /* For each other machine; all of them together get FRONT_PARTIES times as much. */
    FRONT_QUERIES_PER_SECOND = 2000,
    FRONT_QUERY_BURST = 4000,
    FRONT_PARTIES = 8,
};

enum origin {
    ORIGIN_STRANGER,
    ORIGIN_NEIGHBOUR, /* on the network of any interface, served or not, or its peer */
    ORIGIN_HERE,
};

struct asker {
    struct channel *channel;
    struct addr addr;
    uint16_t port;
    struct addr local; /* where it sent its query; only the channel cares */
};

/* A socket or a connection. `send` may not call back into the front. */
struct channel {
    void (*send)(const struct asker *asker, const struct reply *reply);
    bool is_stream;
    uint32_t waiting; /* queries whose replies are still to come; the front counts them */
};

struct front {
    struct core *core;
    struct site site;
    const struct networks *allowed; /* to ask, besides our own */
    struct rate_shares rates;
    struct list waiting;
    uint32_t waiting_count;
    uint32_t waiting_by_party[RATE_SHARES + 1]; /* the last is this machine */
    struct exchange *spare;                     /* so that only a wait costs an allocation */
};

/* The settings, the name and the links are borrowed. */
void front_init(struct front *front, struct core *core, const struct settings *settings);
void front_set_identity(struct front *front, const char *name, const struct ifaddress *links,
                        size_t count);

/* Before the core is freed. */
void front_release(struct front *front);

struct addr front_loopback(enum family family);
enum origin front_origin(const struct front *front, struct addr addr);

/* Replies now, or from a later front_flush. False if there will be no reply. */
bool front_serve(struct front *front, const struct asker *asker, const uint8_t *bytes, size_t size,
                 uint64_t now_ms);

/* Replies to those whose wait is over. Call it whenever the core has run. */
void front_flush(struct front *front, uint64_t now_ms);

/* Drops what waits on a channel that is about to close. */
void front_forget(struct front *front, const struct channel *channel);

#endif
