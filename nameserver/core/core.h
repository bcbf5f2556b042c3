/*
 * The part of the daemon that decides. It makes no system call, reads no clock and has no global
 * state: it is handed events with the time, and acts through core_io. This header, session.h,
 * hosts.h and table_writer.h are its outside; the shell also borrows its containers.
 *
 * Times are milliseconds on a clock that never goes back and counts across suspend.
 */
#ifndef NAMESERVER_CORE_CORE_H
#define NAMESERVER_CORE_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "nameserver/core/base/counters.h"
#include "proto/base/term.h"
#include "proto/config/keyring.h"
#include "proto/config/link.h"
#include "proto/config/settings.h"

#define CORE_NEVER UINT64_MAX

struct core;
struct hosts;

struct datagram {
    const uint8_t *bytes;
    size_t size;
    uint32_t peer;      /* the source of one that arrives, the destination of one that leaves */
    uint16_t port;      /* the peer's */
    uint32_t interface; /* its index; when leaving, 0 leaves this and `local` to the routes */
    uint32_t local;     /* when leaving: the source address */
    bool broadcast;     /* when arriving: it was not addressed to us alone */
};

/* What the switch should say about a term. */
struct verdict {
    bool known; /* false: we would have to ask the network, and the rest is unset */
    enum outcome outcome;
    struct answer answer;
    uint64_t until_ms; /* from then on, a use must be reported to the core */
};

enum core_level {
    CORE_TRACE, /* every message and change; only if core_config.trace is set */
    CORE_NOTICE,
    CORE_WARNING,
};

/* None of these may call back into the core, except for core_count. */
struct core_io {
    void (*send)(void *context, const struct datagram *datagram);
    void (*publish)(void *context, const struct term *term, const struct verdict *verdict);
    /* The session that was opened with this owner has something new for session_pump. */
    void (*wake)(void *context, void *owner);
    void (*log)(void *context, enum core_level level, const char *text);
    void (*random)(void *context, void *out, size_t size); /* must be unpredictable */
};

/* What the pointers lead to must outlive the core, and may be changed between calls. */
struct core_config {
    const struct core_io *io;
    void *context;
    const struct settings *settings;
    const struct keyring *keyring; /* NULL on an unsigned LAN */
    uint16_t port;
    bool trace;
};

/* NULL if memory is short. Close every session before core_free. */
struct core *core_new(const struct core_config *config, uint64_t now_ms);
void core_free(struct core *core);

/*
 * Tells the core who we are: a valid name, and every IPv4 address of the machine. Cheap when
 * nothing has changed. False, with nothing changed, if memory is short.
 */
bool core_set_identity(struct core *core, const char *name, const struct link *links, size_t count,
                       uint64_t now_ms);

/* The core takes the hosts file over, and frees the one before. */
void core_set_hosts(struct core *core, struct hosts *hosts, uint64_t now_ms);

void core_receive(struct core *core, const struct datagram *datagram, uint64_t now_ms);

/* Does what has fallen due. Call it again at core_deadline, which any call may change. */
void core_advance(struct core *core, uint64_t now_ms);
uint64_t core_deadline(const struct core *core);

/* Publishes every verdict again, for a new shared table. */
void core_publish_all(struct core *core);

/* For what happens in the shell. */
void core_count(struct core *core, enum counter counter);

#endif
