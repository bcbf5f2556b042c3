#include "libnsclient/deadline.h"

#include <limits.h>
#include <time.h>

uint64_t deadline_now(void)
{
    struct timespec now = {0};

    clock_gettime(CLOCK_BOOTTIME, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

uint64_t deadline_in(uint64_t ms)
{
    /* The present millisecond is partly over, and does not count. */
    return deadline_now() + ms + 1;
}

int deadline_left(uint64_t deadline)
{
    const uint64_t now = deadline_now();

    if (now >= deadline)
        return 0;
    return deadline - now < INT_MAX ? (int)(deadline - now) : INT_MAX;
}
