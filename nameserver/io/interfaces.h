/*
 * This machine's addresses, and word of when they change.
 *
 * An rtnetlink message is taken only as a sign to read the whole list again. So a message that is
 * lost to an overrun (ENOBUFS) needs no handling of its own: the overrun is such a sign too.
 */
#ifndef NAMESERVER_IO_INTERFACES_H
#define NAMESERVER_IO_INTERFACES_H

#include <stdbool.h>
#include <uv.h>

#include "proto/config/link.h"

struct interfaces {
    int fd;
    uv_poll_t poll;
    void (*changed)(void *context);
    void *context;

    struct link *links; /* as last read */
    size_t count;
};

/* Set `changed` and `context` first. Returns a libuv status. */
int interfaces_watch(struct interfaces *interfaces, uv_loop_t *loop);

/* False, with errno set and the list as it was. */
bool interfaces_read(struct interfaces *interfaces, const struct settings *settings);

/* After the handle has been closed. */
void interfaces_release(struct interfaces *interfaces);

#endif
