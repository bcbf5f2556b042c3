/* A listening local socket: its file, and the accepting of connections. */
#ifndef NAMESERVER_IO_LOCAL_LISTENER_H
#define NAMESERVER_IO_LOCAL_LISTENER_H

#include <sys/stat.h>
#include <uv.h>

#include "nameserver/io/clients.h"
#include "nameserver/process/privilege.h"

/* Must stay where it is. Set the first two fields, and leave the rest zero. */
struct local_listener {
    struct clients *clients;
    uint32_t rest_ms; /* once nobody is waiting; those who come meanwhile do not wake us */

    char path[SETTINGS_SOCKET_SIZE]; /* empty until the socket is there */
    struct stat file;
    int fd;
    uv_poll_t poll;
    uv_timer_t rest;
};

/* Logs why if it fails. */
bool local_listener_open(struct local_listener *listener, const char *path,
                         const struct account *account, uv_loop_t *loop);

/* After the handles have been closed. It need not have been opened. */
void local_listener_close(const struct local_listener *listener);

#endif
