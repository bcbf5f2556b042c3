/* The time that the core and the shared table go by. Unlike libuv's, it counts across suspend. */
#ifndef NAMESERVER_PROCESS_CLOCK_H
#define NAMESERVER_PROCESS_CLOCK_H

#include <stdint.h>

uint64_t clock_now_ms(void);

#endif
