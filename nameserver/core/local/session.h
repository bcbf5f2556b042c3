/*
 * One connection to the local socket, as a stream of bytes in and frames out.
 *
 * Requests are served one at a time, so replies keep their order. Nothing is produced until the
 * shell pumps, so a client that does not read stops only itself.
 */
#ifndef NAMESERVER_CORE_LOCAL_SESSION_H
#define NAMESERVER_CORE_LOCAL_SESSION_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/local/frames.h"
#include "nameserver/core/local/lookup.h"

struct listings;
struct session;

/* What a session that has been pumped dry is waiting for. */
enum session_state {
    SESSION_IDLE,     /* the next request */
    SESSION_PARTIAL,  /* the rest of a request */
    SESSION_LOOKING,  /* the network */
    SESSION_WATCHING, /* events */
};

/* `owner` is handed to core_io.wake. NULL if memory is short. */
struct session *session_open(const struct lookups *lookups, const struct listings *listings,
                             uint32_t uid, bool may_delete, void *owner);
void session_close(struct session *session);

/* Where the client's next bytes go, and how many fit. Report them with session_received. */
uint8_t *session_inbox(struct session *session, size_t *room);
void session_received(struct session *session, size_t count);

/* The shell comes here by core_pump, which also publishes what the requests have changed. */
void session_pump(struct session *session, struct frames *out);

enum session_state session_state(const struct session *session);

#endif
