/*
 * This machine's addresses, and word of when they change.
 *
 * An rtnetlink event is a sign to read the whole list again. It is looked into only for what that
 * list can no longer show: an interface that went down, and is back by now.
 */
#ifndef NAMESERVER_IO_INTERFACES_H
#define NAMESERVER_IO_INTERFACES_H

#include <stdbool.h>
#include <uv.h>

#include "nameserver/netlink/survey.h"

struct interfaces {
    void (*changed)(void *context, bool events_were_lost);
    void *context;

    struct mnl_socket *events;
    uv_poll_t poll;
    struct survey survey; /* as last read */
    uint32_t *outages;    /* for each of its links: how often we saw the interface go down */
};

/* Set `changed` and `context` first, and leave the rest zero. Returns a libuv status. */
int interfaces_watch(struct interfaces *interfaces, uv_loop_t *loop);

/* False, with errno set and the survey as it was. */
bool interfaces_read(struct interfaces *interfaces, const struct settings *settings);

/* After the handle has been closed. */
void interfaces_release(struct interfaces *interfaces);

#endif
