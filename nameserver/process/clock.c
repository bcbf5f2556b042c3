#include "nameserver/process/clock.h"

#include <time.h>

uint64_t clock_now_ms(void)
{
    struct timespec now = {0};

    clock_gettime(CLOCK_BOOTTIME, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

uint64_t clock_read(struct clock *clock)
{
    const uint64_t now_ms = clock_now_ms();
    const uint64_t gap_ms = now_ms - clock->last_ms;

    if (clock->last_ms == 0)
        return now_ms;
    clock->last_ms = now_ms;
    if (gap_ms > CLOCK_GAP_MS) {
        clock->woke(clock->context, gap_ms);
        clock->last_ms = clock_now_ms();
    }
    return clock->last_ms;
}
