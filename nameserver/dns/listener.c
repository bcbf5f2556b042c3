#include "nameserver/dns/listener.h"

#include <errno.h>
#include <unistd.h>

#include "nameserver/io/udp.h"
#include "proto/base/socket_address.h"

enum {
    /* So that a flood leaves the LAN and local clients their turn. */
    QUERIES_PER_TURN = 128,
    /* Below so many in a millisecond, a second read finds nothing and only delays the asker. */
    BUSY_QUERIES_PER_MS = 8,
    ACCEPTS_PER_TURN = 16,
    PAUSE_MS = 500,
};

_Static_assert((int)UDP_MAX_SIZE > (int)DNS_MAX_SIZE, "a query that is too long must show as such");

static void send_datagram(const struct asker *asker, const struct reply *reply)
{
    const struct listener *listener = OWNER_OF(asker->channel, struct listener, datagrams);
    const struct datagram datagram = {
        .bytes = reply->bytes,
        .size = reply->size,
        .peer = asker->addr,
        .port = asker->port,
        .local = addr_is_none(asker->local) ? listener->addr : asker->local,
    };

    if (!udp_send(listener->udp_fd, &datagram))
        core_count(listener->streams->front->core, COUNTER_SEND_ERRORS);
}

static uint32_t reads_to_try(struct listener *listener, uint64_t now_ms)
{
    if (now_ms != listener->counted_ms)
        listener->query_count = 0;
    listener->counted_ms = now_ms;
    return listener->query_count < BUSY_QUERIES_PER_MS ? 1 : QUERIES_PER_TURN;
}

static void on_datagrams(uv_poll_t *poll, int status, int events)
{
    struct listener *listener = poll->data;
    const uint64_t now_ms = clock_read(listener->streams->clock);
    uint8_t buffer[UDP_MAX_SIZE];
    struct datagram datagram;

    (void)events;
    for (uint32_t left = reads_to_try(listener, now_ms);
         left > 0 && udp_receive(listener->udp_fd, buffer, sizeof buffer, &datagram); left--) {
        const struct asker asker = {&listener->datagrams, datagram.peer, datagram.port,
                                    datagram.local};

        listener->query_count++;
        /* Or one datagram would draw a reply from every front on the network. */
        if (!datagram.broadcast)
            front_serve(listener->streams->front, &asker, datagram.bytes, datagram.size, now_ms);
    }
    /* libuv stops polling a socket that has an error, which the read above has cleared. */
    if (status < 0)
        uv_poll_start(poll, UV_READABLE, on_datagrams);
}

static void on_pause_over(uv_timer_t *timer);

static void on_connections(uv_poll_t *poll, int status, int events)
{
    struct listener *listener = poll->data;

    (void)status;
    (void)events;
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        union socket_address peer;
        const int fd = accept4(listener->tcp_fd, &peer.any, &(socklen_t){sizeof peer},
                               SOCK_NONBLOCK | SOCK_CLOEXEC);

        if (fd >= 0) {
            streams_admit(listener->streams, fd, socket_address_addr(&peer));
        } else if (errno == EAGAIN) {
            return;
        } else if (errno != ECONNABORTED) {
            core_count(listener->streams->front->core, COUNTER_LIMIT_DNS_CONNECTIONS);
            uv_poll_stop(poll);
            uv_timer_start(&listener->pause, on_pause_over, PAUSE_MS, 0);
            return;
        }
    }
}

static void on_pause_over(uv_timer_t *timer)
{
    struct listener *listener = timer->data;

    uv_poll_start(&listener->tcp_poll, UV_READABLE, on_connections);
}

static bool turn_on(int fd, int level, int option)
{
    return setsockopt(fd, level, option, &(int){1}, sizeof(int)) == 0;
}

/* FREEBIND, because by the time that the address comes we may no longer bind port 53. */
static bool set_options(int fd, int type, struct addr addr)
{
    const enum family family = addr_family(addr);

    if (!turn_on(fd, IPPROTO_IP, IP_FREEBIND) ||
        (family == FAMILY_IPV6 && !turn_on(fd, IPPROTO_IPV6, IPV6_V6ONLY)))
        return false;
    if (type == SOCK_STREAM)
        return turn_on(fd, SOL_SOCKET, SO_REUSEADDR);
    /* Only a wildcard socket has to be told which address to reply from. */
    if (!addr_equal(addr, addr_from_bytes(family, ADDR_NONE.bytes)))
        return true;
    return family == FAMILY_IPV4 ? turn_on(fd, IPPROTO_IP, IP_PKTINFO)
                                 : turn_on(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO);
}

static bool bind_socket(int *fd, int type, struct endpoint endpoint, struct log *log)
{
    const union socket_address address = socket_address_of(endpoint.addr, endpoint.port);

    *fd = socket(address.any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (*fd >= 0 && set_options(*fd, type, endpoint.addr) &&
        bind(*fd, &address.any, socket_address_size(&address)) == 0 &&
        (type != SOCK_STREAM || listen(*fd, SOMAXCONN) == 0))
        return true;

    const int cause = errno;
    const char *remedy = "";
    if (cause == EACCES)
        remedy = " (run as root, or give dns-listen a port above 1023)";
    if (cause == EADDRINUSE)
        remedy = " (another DNS server may have it; give dns-listen another address or port)";
    return log_error(log, "cannot listen for DNS on %s %s: %s%s",
                     type == SOCK_STREAM ? "TCP" : "UDP", value_format_endpoint(endpoint).text,
                     uv_strerror(-cause), remedy);
}

static int watch(struct listener *listener, uv_poll_t *poll, int fd, uv_poll_cb on_readable)
{
    const int status = uv_poll_init(listener->pause.loop, poll, fd);

    poll->data = listener;
    return status < 0 ? status : uv_poll_start(poll, UV_READABLE, on_readable);
}

bool listener_open(struct listener *listener, struct endpoint endpoint, struct streams *streams,
                   struct log *log)
{
    *listener = (struct listener){.streams = streams,
                                  .addr = endpoint.addr,
                                  .datagrams.send = send_datagram,
                                  .udp_fd = -1,
                                  .tcp_fd = -1};
    if (!bind_socket(&listener->udp_fd, SOCK_DGRAM, endpoint, log) ||
        !bind_socket(&listener->tcp_fd, SOCK_STREAM, endpoint, log))
        return false;

    uv_timer_init(streams->timer.loop, &listener->pause);
    listener->pause.data = listener;
    int status = watch(listener, &listener->udp_poll, listener->udp_fd, on_datagrams);
    if (status == 0)
        status = watch(listener, &listener->tcp_poll, listener->tcp_fd, on_connections);
    return status == 0 || log_error(log, "cannot use the DNS sockets: %s", uv_strerror(status));
}

void listener_release(struct listener *listener)
{
    if (listener->udp_fd >= 0)
        close(listener->udp_fd);
    if (listener->tcp_fd >= 0)
        close(listener->tcp_fd);
}
