#include "nameserver/process/clock.h"

#include <time.h>

static uint64_t read_ms(clockid_t id)
{
    struct timespec now = {0};

    clock_gettime(id, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

uint64_t clock_now_ms(void)
{
    return read_ms(CLOCK_BOOTTIME);
}

void clock_note(struct clock *clock, struct clock_sample sample)
{
    const struct clock_sample last = clock->last;

    clock->last = sample;
    if (clock->due_ms != 0 && (sample.now_ms > clock->due_ms + CLOCK_GAP_MS ||
                               sample.suspended_ms > last.suspended_ms + CLOCK_GAP_MS)) {
        clock->due_ms = 0;
        clock->woke(clock->context, sample.now_ms - last.now_ms);
    }
}

uint64_t clock_read(struct clock *clock)
{
    const uint64_t awake_ms = read_ms(CLOCK_MONOTONIC); /* stands still in a suspend */
    const uint64_t now_ms = clock_now_ms();

    clock_note(clock, (struct clock_sample){now_ms, (int64_t)now_ms - (int64_t)awake_ms});
    return clock_now_ms();
}
