/*
 * Lookups by the rules of the name service switch: what cannot be ours is turned away, then the
 * shared table is tried, then the socket. The caller's hosts file has the last word. No descriptor
 * outlives a call.
 */
#ifndef LIBNSCLIENT_SWITCH_H
#define LIBNSCLIENT_SWITCH_H

#include <stdbool.h>
#include <stdint.h>

#include "libnsclient/mapping.h"
#include "libnsclient/own_hosts.h"
#include "proto/local/local.h"

/* What the threads of a process share. Start from all zeros. */
struct switch_state {
    struct mapping mapping;
    struct own_hosts hosts;
};

enum switch_result {
    SWITCH_FOUND,
    SWITCH_NOT_FOUND,
    SWITCH_NOT_OURS,
    SWITCH_NO_DAEMON,
    SWITCH_BUSY,
};

/* The answer has every family that the daemon gives. */
enum switch_result switch_by_name(struct switch_state *state, const char *name,
                                  struct answer *answer);
enum switch_result switch_by_addr(struct switch_state *state, struct addr addr,
                                  struct answer *answer);

/* Shows visit the frames of a LOCAL_SWITCH_LIST reply: IPv4 alone, as `files` walks its own. */
enum switch_result switch_list(bool (*visit)(const struct local_frame *frame, void *context),
                               void *context);

#endif
