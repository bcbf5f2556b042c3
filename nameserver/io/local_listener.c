#include "nameserver/io/local_listener.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "nameserver/io/socket_file.h"

enum {
    ACCEPTS_PER_TURN = 64,
    SHORTAGE_REST_MS = 500, /* for some descriptors to come free */
};

static void on_connection(uv_poll_t *poll, int status, int events);

static void on_rested(uv_timer_t *timer)
{
    struct local_listener *listener = timer->data;

    uv_poll_start(&listener->poll, UV_READABLE, on_connection);
}

static void rest(struct local_listener *listener, uint32_t ms)
{
    if (ms == 0)
        return;
    uv_poll_stop(&listener->poll);
    uv_timer_start(&listener->rest, on_rested, ms, 0);
}

/* Not uv_listen, which spins once it has lost the descriptor that it keeps for a shortage. */
static void on_connection(uv_poll_t *poll, int status, int events)
{
    struct local_listener *listener = poll->data;
    struct clients *clients = listener->clients;

    (void)status;
    (void)events;
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        const int fd = accept4(listener->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

        if (fd >= 0) {
            clients_admit(clients, poll->loop, fd);
        } else if (errno == EAGAIN) {
            rest(listener, listener->rest_ms);
            return;
        } else if (errno != ECONNABORTED) {
            log_limited(clients->log, LOG_WARNING, "cannot accept a client: %s", strerror(errno));
            core_count(clients->core, COUNTER_LIMIT_CONNECTIONS);
            rest(listener, SHORTAGE_REST_MS);
            return;
        }
    }
}

bool local_listener_open(struct local_listener *listener, const char *path,
                         const struct account *account, uv_loop_t *loop)
{
    struct log *log = listener->clients->log;

    listener->fd = socket_file_listen(path, account, &listener->file, log);
    if (listener->fd < 0)
        return false;
    snprintf(listener->path, sizeof listener->path, "%s", path);

    int status = uv_poll_init(loop, &listener->poll, listener->fd);
    if (status == 0)
        status = uv_poll_start(&listener->poll, UV_READABLE, on_connection);
    uv_timer_init(loop, &listener->rest);
    listener->poll.data = listener;
    listener->rest.data = listener;
    return status == 0 || log_error(log, "cannot use %s: %s", path, uv_strerror(status));
}

void local_listener_close(const struct local_listener *listener)
{
    if (listener->path[0] == '\0')
        return;
    socket_file_remove(listener->path, &listener->file);
    close(listener->fd);
}
