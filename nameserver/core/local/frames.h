/* A batch of reply frames on its way to a client of the local socket. */
#ifndef NAMESERVER_CORE_LOCAL_FRAMES_H
#define NAMESERVER_CORE_LOCAL_FRAMES_H

#include "proto/local/local.h"

enum {
    FRAMES_BATCH = 8, /* enough to spread the cost of a write */
    /* The longest reply may begin in the last. */
    FRAMES_MAX = FRAMES_BATCH + ANSWER_MAX_ADDRS * LOCAL_MAX_ENTRY_FRAMES +
                 NODE_MAX_NAMES / LOCAL_NAMES_PER_NOTE + 3,
};

struct frames {
    size_t count;
    uint8_t bytes[FRAMES_MAX][WIRE_REQ_SIZE];
};

/* One of IPv6 only for a client that takes both families, and likewise with long names. */
static inline void frames_add_entry(struct frames *frames, const struct host *host)
{
    frames->count += local_encode_entry(&frames->bytes[frames->count], host);
}

static inline void frames_add_error(struct frames *frames)
{
    wire_encode_req(frames->bytes[frames->count++], WIRE_ERROR, &(struct host){0});
}

static inline void frames_add_note(struct frames *frames, enum local_type type, uint32_t number,
                                   const char *label, const char *text)
{
    local_encode_note(frames->bytes[frames->count++], type, number, label, text);
}

static inline void frames_add_value(struct frames *frames, struct addr about, const char *name,
                                    const char *text)
{
    local_encode_note_about(frames->bytes[frames->count++], LOCAL_VALUE, about, name, text);
}

#endif
