/* A batch of reply frames on its way to a client of the local socket. */
#ifndef NAMESERVER_CORE_LOCAL_FRAMES_H
#define NAMESERVER_CORE_LOCAL_FRAMES_H

#include "proto/local/local.h"

enum {
    FRAMES_BATCH = 8,                             /* enough to spread the cost of a write */
    FRAMES_MAX = FRAMES_BATCH + ANSWER_MAX_ADDRS, /* the longest reply may begin in the last */
};

struct frames {
    size_t count;
    uint8_t bytes[FRAMES_MAX][WIRE_REQ_SIZE];
};

static inline void frames_add_entry(struct frames *frames, const struct host *host)
{
    wire_encode_req(frames->bytes[frames->count++], WIRE_ANSWER, host);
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
