#include "nameserver/io/lan.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "nameserver/io/udp.h"

enum {
    /* So that a flood leaves local clients their turn, whatever each of its datagrams costs. */
    TURN_MS = 10,
    /* More than a socket's buffer holds, yet an end if a flood keeps filling it. */
    DATAGRAMS_PER_QUEUE = 16384,
};

void lan_init(struct lan *lan, struct clock *clock, struct log *log, bool debug)
{
    *lan = (struct lan){.log = log, .clock = clock, .debug = debug};
    for (enum lan_role role = 0; role < LAN_SOCKETS; role++)
        lan->sockets[role].fd = -1;
}

/* Many a host has IPv6 switched off or filtered on purpose, so it gets one line in all. */
static void blame_ipv6(struct lan *lan, const char *action)
{
    if (!lan->has_blamed_ipv6 || lan->debug)
        log_say(lan->log, LOG_NOTICE, "cannot %s over IPv6: %s (IPv4 is not affected)", action,
                strerror(errno));
    lan->has_blamed_ipv6 = true;
}

bool lan_bind(struct lan *lan, uint16_t port, bool with_ipv6)
{
    lan->sockets[LAN_IPV4].fd = udp_open(FAMILY_IPV4, port);
    if (lan->sockets[LAN_IPV4].fd < 0) {
        const char *remedy = "";

        if (errno == EACCES)
            remedy = " (run as root, or choose a port above 1023 with -p)";
        if (errno == EADDRINUSE)
            remedy = " (another nameserver may be running; stop it, or choose a port with -p)";
        return log_error(lan->log, "cannot bind UDP port %u: %s%s", port, uv_strerror(-errno),
                         remedy);
    }

    lan->sockets[LAN_IPV6].fd = with_ipv6 ? udp_open(FAMILY_IPV6, port) : -1;
    if (with_ipv6 && lan->sockets[LAN_IPV6].fd < 0)
        blame_ipv6(lan, "listen");
    return true;
}

static void receive(struct lan *lan, enum lan_role role, uint64_t until_ms)
{
    const int fd = lan->sockets[role].fd;
    uint8_t buffer[UDP_MAX_SIZE];
    struct datagram datagram;

    for (int i = 0; i < DATAGRAMS_PER_QUEUE && fd >= 0; i++) {
        /* The clock comes first: after a sleep, it has the queue thrown away. */
        const uint64_t now_ms = clock_read(lan->clock);

        if (!udp_receive(fd, buffer, sizeof buffer, &datagram))
            return;
        datagram.ephemeral = role >= LAN_EPHEMERAL_IPV4;
        core_receive(lan->core, &datagram, now_ms);
        if (now_ms >= until_ms)
            return;
    }
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    struct lan *lan = poll->data;

    (void)events;
    for (enum lan_role role = 0; role < LAN_SOCKETS; role++)
        if (poll == &lan->sockets[role].poll)
            receive(lan, role, clock_now_ms() + TURN_MS);
    /* libuv stops polling a socket that has an error, which the read above has cleared. */
    if (status < 0)
        uv_poll_start(poll, UV_READABLE, on_readable);
}

static int start(struct lan *lan, struct lan_socket *socket, uv_loop_t *loop)
{
    const int status = uv_poll_init(loop, &socket->poll, socket->fd);

    socket->poll.data = lan;
    return status < 0 ? status : uv_poll_start(&socket->poll, UV_READABLE, on_readable);
}

int lan_start(struct lan *lan, uv_loop_t *loop, struct core *core)
{
    const int status = start(lan, &lan->sockets[LAN_IPV4], loop);

    lan->core = core;
    return status < 0 || lan->sockets[LAN_IPV6].fd < 0 ? status
                                                       : start(lan, &lan->sockets[LAN_IPV6], loop);
}

static bool is_needed(struct addr group, const struct ifaddress *links, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (links[i].served && addr_equal(links[i].broadcast, group))
            return true;
    return false;
}

static bool join(struct lan *lan, struct addr group)
{
    for (size_t i = 0; i < lan->group_count; i++)
        if (addr_equal(lan->groups[i], group))
            return true;

    errno = ENOBUFS;
    if (lan->group_count == LAN_MAX_GROUPS || !udp_join(lan->sockets[LAN_IPV6].fd, group)) {
        blame_ipv6(lan, "listen for multicast");
        return false;
    }
    lan->groups[lan->group_count++] = group;
    return true;
}

void lan_follow(struct lan *lan, struct ifaddress *links, size_t count)
{
    for (size_t i = lan->group_count; i-- > 0;) {
        if (!is_needed(lan->groups[i], links, count)) {
            udp_leave(lan->sockets[LAN_IPV6].fd, lan->groups[i]);
            lan->groups[i] = lan->groups[--lan->group_count];
        }
    }
    for (size_t i = 0; i < count; i++)
        if (links[i].served && addr_family(links[i].addr) == FAMILY_IPV6)
            links[i].served = lan->sockets[LAN_IPV6].fd >= 0 && join(lan, links[i].broadcast);
}

/* -1 if there is none. */
static int socket_for(struct lan *lan, const struct datagram *datagram)
{
    const enum family family = addr_family(datagram->peer);
    const struct lan_socket *usual = &lan->sockets[family == FAMILY_IPV4 ? LAN_IPV4 : LAN_IPV6];
    struct lan_socket *second =
        &lan->sockets[family == FAMILY_IPV4 ? LAN_EPHEMERAL_IPV4 : LAN_EPHEMERAL_IPV6];

    if (!datagram->ephemeral || usual->fd < 0)
        return usual->fd;
    if (second->fd < 0 && (second->fd = udp_open(family, 0)) >= 0 &&
        start(lan, second, usual->poll.loop) < 0) {
        close(second->fd);
        second->fd = -1;
    }
    return second->fd;
}

void lan_send(struct lan *lan, const struct datagram *datagram)
{
    const bool is_ipv4 = addr_family(datagram->peer) == FAMILY_IPV4;

    if (udp_send(socket_for(lan, datagram), datagram))
        return;
    core_count(lan->core, COUNTER_SEND_ERRORS);
    /* The usual cause is an asker that we have no route to, which anybody can make up. */
    if (datagram->interface == 0 && !lan->debug)
        return;
    if (is_ipv4)
        log_limited(lan->log, LOG_WARNING, "cannot send to %s: %s",
                    addr_format(datagram->peer).text, strerror(errno));
    else
        blame_ipv6(lan, "send");
}

bool lan_has_unread(const struct lan *lan)
{
    struct pollfd sockets[LAN_SOCKETS];

    for (enum lan_role role = 0; role < LAN_SOCKETS; role++)
        sockets[role] = (struct pollfd){.fd = lan->sockets[role].fd, .events = POLLIN};
    return poll(sockets, LAN_SOCKETS, 0) > 0;
}

void lan_catch_up(struct lan *lan)
{
    for (enum lan_role role = 0; role < LAN_SOCKETS; role++)
        receive(lan, role, UINT64_MAX);
}

static void discard(int fd)
{
    uint8_t buffer[UDP_MAX_SIZE];
    struct datagram datagram;

    for (int i = 0;
         i < DATAGRAMS_PER_QUEUE && fd >= 0 && udp_receive(fd, buffer, sizeof buffer, &datagram);
         i++)
        continue;
}

void lan_discard(const struct lan *lan)
{
    for (enum lan_role role = 0; role < LAN_SOCKETS; role++)
        discard(lan->sockets[role].fd);
}

void lan_close(const struct lan *lan)
{
    for (enum lan_role role = 0; role < LAN_SOCKETS; role++)
        if (lan->sockets[role].fd >= 0)
            close(lan->sockets[role].fd);
}
