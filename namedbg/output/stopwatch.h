/* For delays that we report, which are mostly fractions of a millisecond. */
#ifndef NAMEDBG_OUTPUT_STOPWATCH_H
#define NAMEDBG_OUTPUT_STOPWATCH_H

#include <time.h>

static inline double stopwatch_ms(void)
{
    struct timespec now = {0};

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

#endif
