/*
 * Lookups by the rules of the name service switch: what cannot be ours is turned away, then the
 * shared table is tried, then the socket. No descriptor outlives a call.
 */
#ifndef LIBNSCLIENT_SWITCH_H
#define LIBNSCLIENT_SWITCH_H

#include <stdbool.h>
#include <stdint.h>

#include "libnsclient/mapping.h"
#include "proto/local/local.h"

enum switch_result {
    SWITCH_FOUND,
    SWITCH_NOT_FOUND,
    SWITCH_NOT_OURS,
    SWITCH_NO_DAEMON,
    SWITCH_BUSY,
};

enum switch_result switch_by_name(struct mapping *mapping, const char *name, struct answer *answer);
enum switch_result switch_by_addr(struct mapping *mapping, struct addr addr, struct answer *answer);

/* Like switch_by_name, but nobody asks the network. */
enum switch_result switch_peek(struct mapping *mapping, const char *name, struct answer *answer);

/* Shows visit the frames of a LOCAL_SWITCH_LIST reply. */
enum switch_result switch_list(bool (*visit)(const struct local_frame *frame, void *context),
                               void *context);

#endif
