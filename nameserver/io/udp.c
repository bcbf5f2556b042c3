#include "nameserver/io/udp.h"

#include <errno.h>
#include <netinet/in.h>
#include <stdalign.h>
#include <string.h>
#include <sys/socket.h>

#include "nameserver/process/clock.h"
#include "proto/lan/envelope.h"

enum {
    /* The first announcements of 250 hosts, and as much unsent while ARP looks for dead ones. */
    BUFFER_SIZE = 2 * 1024 * 1024,
    /* So that a flood leaves local clients their turn. */
    DATAGRAMS_PER_TURN = 128,
};

/* A message header and all that it points to, but for the bytes. */
struct packet {
    struct msghdr header;
    struct sockaddr_in peer;
    struct iovec data;
    alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct in_pktinfo))];
};

static void prepare(struct packet *packet, void *bytes, size_t size)
{
    *packet = (struct packet){.data = {bytes, size}};
    packet->header = (struct msghdr){
        .msg_name = &packet->peer,
        .msg_namelen = sizeof packet->peer,
        .msg_iov = &packet->data,
        .msg_iovlen = 1,
        .msg_control = packet->control,
        .msg_controllen = sizeof packet->control,
    };
}

static bool set_option(int fd, int level, int option, int value)
{
    return setsockopt(fd, level, option, &value, sizeof value) == 0;
}

/* Root may pass the system's ceiling; anybody else gets what it allows. */
static void enlarge(int fd, int forced_option, int option)
{
    if (!set_option(fd, SOL_SOCKET, forced_option, BUFFER_SIZE))
        set_option(fd, SOL_SOCKET, option, BUFFER_SIZE);
}

bool udp_bind(struct udp *udp, uint16_t port, struct log *log)
{
    const struct sockaddr_in any = {.sin_family = AF_INET, .sin_port = htons(port)};

    udp->fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (udp->fd >= 0 && set_option(udp->fd, SOL_SOCKET, SO_BROADCAST, 1) &&
        set_option(udp->fd, IPPROTO_IP, IP_PKTINFO, 1) &&
        bind(udp->fd, (const struct sockaddr *)&any, sizeof any) == 0) {
        enlarge(udp->fd, SO_RCVBUFFORCE, SO_RCVBUF);
        enlarge(udp->fd, SO_SNDBUFFORCE, SO_SNDBUF);
        return true;
    }

    const char *remedy = "";
    if (errno == EACCES)
        remedy = " (run as root, or choose a port above 1023 with -p)";
    if (errno == EADDRINUSE)
        remedy = " (another nameserver may be running; stop it, or choose a port with -p)";
    return log_error(log, "cannot bind UDP port %u: %s%s", port, uv_strerror(-errno), remedy);
}

static bool receive_one(const struct udp *udp)
{
    uint8_t bytes[ENVELOPE_MAX_SIZE + 1]; /* One more, so that too long shows as such. */
    struct packet packet;
    struct in_pktinfo info = {0};

    prepare(&packet, bytes, sizeof bytes);
    const ssize_t size = recvmsg(udp->fd, &packet.header, 0);
    if (size < 0)
        return false;

    const struct cmsghdr *control = CMSG_FIRSTHDR(&packet.header);
    if (control && control->cmsg_level == IPPROTO_IP && control->cmsg_type == IP_PKTINFO)
        memcpy(&info, packet.control + CMSG_LEN(0), sizeof info);

    const struct datagram datagram = {
        .bytes = bytes,
        .size = (size_t)size,
        .peer = addr_from_bytes(FAMILY_IPV4, &packet.peer.sin_addr),
        .port = ntohs(packet.peer.sin_port),
        .interface = (uint32_t)info.ipi_ifindex,
        /* The destination in the header, against the local address that would reply. */
        .broadcast = info.ipi_addr.s_addr != info.ipi_spec_dst.s_addr,
    };
    core_receive(udp->core, &datagram, clock_now_ms());
    return true;
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)events;
    for (int i = 0; i < DATAGRAMS_PER_TURN && receive_one(poll->data); i++)
        continue;
    /* libuv stops polling a socket that has an error, which the read above has cleared. */
    if (status < 0)
        uv_poll_start(poll, UV_READABLE, on_readable);
}

int udp_start(struct udp *udp, uv_loop_t *loop, struct core *core)
{
    const int status = uv_poll_init(loop, &udp->poll, udp->fd);

    udp->core = core;
    udp->poll.data = udp;
    return status < 0 ? status : uv_poll_start(&udp->poll, UV_READABLE, on_readable);
}

bool udp_send(const struct udp *udp, const struct datagram *datagram)
{
    const struct in_pktinfo info = {
        .ipi_ifindex = (int)datagram->interface,
        .ipi_spec_dst.s_addr = htonl(addr_to_ipv4(datagram->local)),
    };
    const struct cmsghdr control = {
        .cmsg_len = CMSG_LEN(sizeof info),
        .cmsg_level = IPPROTO_IP,
        .cmsg_type = IP_PKTINFO,
    };
    uint8_t bytes[ENVELOPE_MAX_SIZE]; /* An iovec cannot point to const. */
    struct packet packet;

    prepare(&packet, memcpy(bytes, datagram->bytes, datagram->size), datagram->size);
    packet.peer = (struct sockaddr_in){
        .sin_family = AF_INET,
        .sin_port = htons(datagram->port),
        .sin_addr.s_addr = htonl(addr_to_ipv4(datagram->peer)),
    };
    memcpy(packet.control, &control, sizeof control);
    memcpy(packet.control + CMSG_LEN(0), &info, sizeof info);
    return sendmsg(udp->fd, &packet.header, 0) >= 0;
}
