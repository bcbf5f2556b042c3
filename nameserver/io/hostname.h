/* Tells of a change of the system's host name, which the kernel signals on its file in /proc. */
#ifndef NAMESERVER_IO_HOSTNAME_H
#define NAMESERVER_IO_HOSTNAME_H

#include <uv.h>

/* Set the first two fields, and leave the rest zero. */
struct hostname_watch {
    void (*changed)(void *context); /* or the name of another UTS namespace has */
    void *context;

    int fd; /* 0 until it is open, since the standard descriptors are taken */
    uv_poll_t poll;
};

/* Where /proc is hidden it tells of nothing, so look at the name now and then as well. */
void hostname_watch_start(struct hostname_watch *watch, uv_loop_t *loop);

/* After the handles have been closed. */
void hostname_watch_release(const struct hostname_watch *watch);

#endif
