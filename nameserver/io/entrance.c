#include "nameserver/io/entrance.h"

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
    struct entrance *entrance = timer->data;

    uv_poll_start(&entrance->poll, UV_READABLE, on_connection);
}

static void rest(struct entrance *entrance, uint32_t ms)
{
    if (ms == 0)
        return;
    uv_poll_stop(&entrance->poll);
    uv_timer_start(&entrance->rest, on_rested, ms, 0);
}

/* Not uv_listen, which spins once it has lost the descriptor that it keeps for a shortage. */
static void on_connection(uv_poll_t *poll, int status, int events)
{
    struct entrance *entrance = poll->data;
    struct clients *clients = entrance->clients;

    (void)status;
    (void)events;
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        const int fd = accept4(entrance->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

        if (fd >= 0) {
            clients_admit(clients, poll->loop, fd);
        } else if (errno == EAGAIN) {
            rest(entrance, entrance->rest_ms);
            return;
        } else if (errno != ECONNABORTED) {
            log_limited(clients->log, LOG_WARNING, "cannot accept a client: %s", strerror(errno));
            core_count(clients->core, COUNTER_LIMIT_CONNECTIONS);
            rest(entrance, SHORTAGE_REST_MS);
            return;
        }
    }
}

bool entrance_open(struct entrance *entrance, const char *path, const struct account *account,
                   uv_loop_t *loop)
{
    struct log *log = entrance->clients->log;

    entrance->fd = socket_file_listen(path, account, &entrance->file, log);
    if (entrance->fd < 0)
        return false;
    snprintf(entrance->path, sizeof entrance->path, "%s", path);

    int status = uv_poll_init(loop, &entrance->poll, entrance->fd);
    if (status == 0)
        status = uv_poll_start(&entrance->poll, UV_READABLE, on_connection);
    uv_timer_init(loop, &entrance->rest);
    entrance->poll.data = entrance;
    entrance->rest.data = entrance;
    return status == 0 || log_error(log, "cannot use %s: %s", path, uv_strerror(status));
}

void entrance_close(const struct entrance *entrance)
{
    if (entrance->path[0] == '\0')
        return;
    socket_file_remove(entrance->path, &entrance->file);
    close(entrance->fd);
}
