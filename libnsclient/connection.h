/* Frames to and from the daemon's socket, each by a deadline. */
#ifndef LIBNSCLIENT_CONNECTION_H
#define LIBNSCLIENT_CONNECTION_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/un.h>

#include <tekname.h>

#include "proto/lan/wire.h"

struct connection {
    struct sockaddr_un address;
    int fd; /* -1 while closed */
};

/* $TEKNAME_SOCKET, unless the process is setuid or the like; or else the default. */
const char *connection_default_path(void);

/* Starts closed. A NULL path means the default. False, with ENAMETOOLONG, if it does not fit. */
bool connection_init(struct connection *connection, const char *path);

/* Leaves errno alone. The connection can be used again. */
void connection_close(struct connection *connection);

/* Connects first, if the connection is closed or the daemon has hung up. */
enum tekname_status connection_send(struct connection *connection,
                                    const uint8_t frame[WIRE_REQ_SIZE], uint64_t deadline);
enum tekname_status connection_receive(struct connection *connection, uint8_t frame[WIRE_REQ_SIZE],
                                       uint64_t deadline);

#endif
