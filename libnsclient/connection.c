#include "libnsclient/connection.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include "libnsclient/deadline.h"
#include "proto/local/defaults.h"

const char *connection_default_path(void)
{
    const char *path = secure_getenv("TEKNAME_SOCKET");

    return path && path[0] != '\0' ? path : DEFAULT_SOCKET;
}

bool connection_init(struct connection *connection, const char *path)
{
    if (!path)
        path = connection_default_path();

    *connection = (struct connection){.address.sun_family = AF_UNIX, .fd = -1};
    if (strlen(path) >= sizeof connection->address.sun_path) {
        errno = ENAMETOOLONG;
        return false;
    }
    memcpy(connection->address.sun_path, path, strlen(path));
    return true;
}

void connection_close(struct connection *connection)
{
    const int saved_errno = errno;

    if (connection->fd >= 0)
        close(connection->fd);
    connection->fd = -1;
    errno = saved_errno;
}

static enum tekname_status status_of_errno(void)
{
    const bool gone = errno == ENOENT || errno == ENOTDIR || errno == ECONNREFUSED ||
                      errno == ECONNRESET || errno == EPROTOTYPE;

    return gone ? TEKNAME_NO_DAEMON : TEKNAME_SYSTEM;
}

/*
 * With the daemon's backlog full, a non-blocking connect fails and leaves nothing to poll for.
 * So this socket blocks, under a time limit, and every later call passes MSG_DONTWAIT.
 */
static enum tekname_status dial(struct connection *connection, uint64_t deadline)
{
    const struct sockaddr *address = (const struct sockaddr *)&connection->address;

    connection->fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (connection->fd < 0)
        return TEKNAME_SYSTEM;

    for (int left; (left = deadline_left(deadline)) > 0;) {
        const struct timeval limit = {.tv_sec = left / 1000, .tv_usec = left % 1000 * 1000};

        if (setsockopt(connection->fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit) != 0)
            return TEKNAME_SYSTEM;
        if (connect(connection->fd, address, sizeof connection->address) == 0)
            return TEKNAME_OK;
        if (errno != EINTR && errno != EAGAIN)
            return status_of_errno();
    }
    return TEKNAME_TIMEOUT;
}

static enum tekname_status await(const struct connection *connection, short event,
                                 uint64_t deadline)
{
    struct pollfd watched = {.fd = connection->fd, .events = event};

    for (int left; (left = deadline_left(deadline)) > 0;) {
        const int ready = poll(&watched, 1, left);

        if (ready > 0)
            return TEKNAME_OK;
        if (ready < 0 && errno != EINTR)
            return TEKNAME_SYSTEM;
    }
    return TEKNAME_TIMEOUT;
}

/* Between requests the daemon says nothing, so anything to read is the end of the stream. */
static bool has_hung_up(const struct connection *connection)
{
    struct pollfd watched = {.fd = connection->fd, .events = POLLIN};

    return poll(&watched, 1, 0) != 0;
}

enum tekname_status connection_send(struct connection *connection,
                                    const uint8_t frame[WIRE_REQ_SIZE], uint64_t deadline)
{
    if (connection->fd >= 0 && has_hung_up(connection))
        connection_close(connection);

    enum tekname_status status = connection->fd < 0 ? dial(connection, deadline) : TEKNAME_OK;
    for (size_t done = 0; status == TEKNAME_OK && done < WIRE_REQ_SIZE;) {
        const ssize_t count =
            send(connection->fd, frame + done, WIRE_REQ_SIZE - done, MSG_DONTWAIT | MSG_NOSIGNAL);

        if (count >= 0)
            done += (size_t)count;
        else if (errno == EPIPE)
            break; /* A refusal may be waiting; reading will tell. */
        else if (errno == EAGAIN || errno == EINTR)
            status = await(connection, POLLOUT, deadline);
        else
            status = status_of_errno();
    }
    return status;
}

enum tekname_status connection_receive(struct connection *connection, uint8_t frame[WIRE_REQ_SIZE],
                                       uint64_t deadline)
{
    /* A peer that never stops talking must not keep us either. */
    enum tekname_status status = deadline_left(deadline) > 0 ? TEKNAME_OK : TEKNAME_TIMEOUT;

    for (size_t done = 0; status == TEKNAME_OK && done < WIRE_REQ_SIZE;) {
        const ssize_t count =
            recv(connection->fd, frame + done, WIRE_REQ_SIZE - done, MSG_DONTWAIT);

        if (count > 0)
            done += (size_t)count;
        else if (count == 0)
            status = TEKNAME_NO_DAEMON;
        else if (errno == EAGAIN || errno == EINTR)
            status = await(connection, POLLIN, deadline);
        else
            status = status_of_errno();
    }
    return status;
}
