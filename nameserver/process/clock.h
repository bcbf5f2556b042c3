/* The daemon's time: milliseconds that never go back, and that count across suspend. */
#ifndef NAMESERVER_PROCESS_CLOCK_H
#define NAMESERVER_PROCESS_CLOCK_H

#include <stdint.h>

enum {
    /* Renews the table's lease, and finds a new hosts file or host name well within a second. */
    CLOCK_TICK_MS = 500,
    /* A busy machine may be a few ticks late. Nobody moves to another LAN in less. */
    CLOCK_GAP_MS = 4 * CLOCK_TICK_MS,
};

/* Notices that the process has been stopped or the machine suspended. Read it at every tick. */
struct clock {
    void (*woke)(void *context, uint64_t gap_ms);
    void *context;
    uint64_t last_ms; /* 0 until the ticks begin */
};

uint64_t clock_now_ms(void);

/*
 * The time to hand the core with an event. After a gap it first calls `woke`, which calls into the
 * core; so no event is handled on what was believed before, and no core_io function may use this.
 */
uint64_t clock_read(struct clock *clock);

#endif
