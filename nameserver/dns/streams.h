/* The front's TCP connections. None is ever waited for: one that lags or idles is closed. */
#ifndef NAMESERVER_DNS_STREAMS_H
#define NAMESERVER_DNS_STREAMS_H

#include <uv.h>

#include "nameserver/dns/front.h"
#include "nameserver/process/clock.h"

enum {
    /* Past either, the one that has been idle longest makes way. */
    STREAMS_MAX = 64,
    STREAMS_MAX_PER_ADDR = 16,
};

struct streams {
    struct front *front;
    struct clock *clock;
    struct list all; /* the one idle longest first */
    uv_timer_t timer;
};

void streams_init(struct streams *streams, uv_loop_t *loop, struct front *front,
                  struct clock *clock);

/* Takes over a socket that has just been accepted. */
void streams_admit(struct streams *streams, int fd, struct addr peer);

/* Closes every connection. Their memory goes at the loop's next turn. */
void streams_stop(struct streams *streams);

#endif
