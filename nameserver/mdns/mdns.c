#include "nameserver/mdns/mdns.h"

#include <errno.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "nameserver/io/udp.h"

enum {
    DATAGRAMS_PER_TURN = 16 /* so that a flood leaves local clients theirs */
};

struct group_socket {
    uv_poll_t poll;
    int fd;
    struct mdns *mdns;
};

static void on_readable(uv_poll_t *poll, int status, int events)
{
    const struct group_socket *socket = poll->data;
    struct mdns *mdns = socket->mdns;
    uint8_t buffer[MDNS_MAX_SIZE];
    struct datagram datagram;

    (void)events;
    for (int i = 0; i < DATAGRAMS_PER_TURN; i++) {
        const uint64_t now_ms = clock_read(mdns->clock);

        if (mdns_engine_is_behind(&mdns->engine) ||
            !udp_receive(socket->fd, buffer, sizeof buffer, &datagram))
            break;
        mdns_engine_receive(&mdns->engine, &datagram, now_ms);
    }
    /* libuv stops polling a socket that has an error. */
    if (status < 0)
        uv_poll_start(poll, UV_READABLE, on_readable);
}

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

static void close_socket(void *context, void *handle)
{
    struct group_socket *socket = handle;

    (void)context;
    uv_close((uv_handle_t *)&socket->poll, on_closed);
    close(socket->fd);
}

static void report_failure(const struct mdns *mdns, struct addr group, const char *device)
{
    char text[LOCAL_TEXT_SIZE];

    snprintf(text, sizeof text, "cannot listen to %s on %s: %s%s", addr_format(group).text, device,
             strerror(errno),
             errno == EADDRINUSE ? " (another program will not share UDP port 5353)" : "");
    log_limited(mdns->log, LOG_WARNING, "%s", text);
    core_set_fact(mdns->engine.context.core, "mdns-trouble", text);
}

/* Bound to 0.0.0.0, it would take the unicast queries that are meant for another responder. */
static void *open_socket(void *context, struct addr group, const struct ifaddress *link)
{
    struct mdns *mdns = context;
    const int fd = udp_open_group(group, MDNS_PORT, link->index);
    struct group_socket *socket = fd >= 0 ? malloc(sizeof *socket) : NULL;

    if (!socket || uv_poll_init(mdns->timer.loop, &socket->poll, fd) < 0) {
        report_failure(mdns, group, link->device);
        free(socket);
        if (fd >= 0)
            close(fd);
        return NULL;
    }
    socket->fd = fd;
    socket->mdns = mdns;
    socket->poll.data = socket;
    uv_poll_start(&socket->poll, UV_READABLE, on_readable);
    return socket;
}

static bool send_datagram(void *context, void *handle, const struct datagram *datagram)
{
    (void)context;
    return udp_send(((struct group_socket *)handle)->fd, datagram);
}

static void log_line(void *context, enum core_level level, const char *text)
{
    log_limited(((struct mdns *)context)->log, level == CORE_WARNING ? LOG_WARNING : LOG_INFO, "%s",
                text);
}

void mdns_start(struct mdns *mdns, uv_loop_t *loop, struct core *core, struct clock *clock,
                struct log *log)
{
    static const struct mdns_io io = {open_socket, close_socket, send_datagram, log_line};

    *mdns = (struct mdns){
        .engine.context = {.io = &io, .owner = mdns, .core = core, .dice = randombytes_random()},
        .clock = clock,
        .log = log,
    };
    uv_timer_init(loop, &mdns->timer);
    mdns->timer.data = mdns;
}

/* What is due is sent by mdns_flush, once this has woken the loop and looked for a suspend. */
static void on_timer(uv_timer_t *timer)
{
    clock_read(((struct mdns *)timer->data)->clock);
}

void mdns_flush(struct mdns *mdns)
{
    const uint64_t now_ms = clock_now_ms();

    /* Each socket that is missing is about to be tried again. */
    if (mdns_engine_is_behind(&mdns->engine))
        core_set_fact(mdns->engine.context.core, "mdns-trouble", NULL);

    const uint64_t due_ms = mdns_engine_advance(&mdns->engine, now_ms);
    if (due_ms == CORE_NEVER)
        uv_timer_stop(&mdns->timer);
    else
        uv_timer_start(&mdns->timer, on_timer, due_ms - now_ms, 0);
}
