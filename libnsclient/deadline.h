/* Points in time, so that a wait that signals interrupt is neither cut short nor prolonged. */
#ifndef LIBNSCLIENT_DEADLINE_H
#define LIBNSCLIENT_DEADLINE_H

#include <stdint.h>

#define DEADLINE_NEVER UINT64_MAX

/* CLOCK_BOOTTIME in milliseconds: the daemon's clock. It costs no system call. */
uint64_t deadline_now(void);

uint64_t deadline_in(uint64_t ms);

/* The milliseconds that remain, as poll takes them; 0 once the deadline has passed. */
int deadline_left(uint64_t deadline);

#endif
