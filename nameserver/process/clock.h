/* The daemon's time: milliseconds that never go back, and that count across suspend. */
#ifndef NAMESERVER_PROCESS_CLOCK_H
#define NAMESERVER_PROCESS_CLOCK_H

#include <stdint.h>

enum {
    /* A busy machine may be a little late. Nobody moves to another LAN in less. */
    CLOCK_GAP_MS = 2000,
};

struct clock_sample {
    uint64_t now_ms;
    int64_t suspended_ms; /* in all; a time namespace may add any constant to it */
};

/*
 * Notices a gap: the machine has been suspended, or the process was stopped and is late.
 * Set the first two fields, and leave the rest zero.
 */
struct clock {
    void (*woke)(void *context, uint64_t gap_ms);
    void *context;

    uint64_t due_ms; /* by when the owner will read it again; 0 while it promises nothing */
    struct clock_sample last;
};

uint64_t clock_now_ms(void);

/*
 * The time to hand the core with an event. After a gap it first calls `woke`, which calls into the
 * core; so no event is handled on what was believed before, and no core_io function may use this.
 * A gap ends the promise of `due_ms`.
 */
uint64_t clock_read(struct clock *clock);

/* The part of clock_read that follows a look at the system's clocks. */
void clock_note(struct clock *clock, struct clock_sample sample);

#endif
