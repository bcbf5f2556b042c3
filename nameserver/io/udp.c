#include "nameserver/io/udp.h"

#include <errno.h>
#include <netinet/ip.h>
#include <stdalign.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "proto/base/socket_address.h"

enum {
    /* The first announcements of 250 hosts, and as much unsent while ARP looks for dead ones. */
    BUFFER_SIZE = 2 * 1024 * 1024,
    LONGEST_WAIT_MS = 30000, /* more is taken for a step of the clock */
};

/* A message header and all that it points to, but for the bytes. */
struct packet {
    struct msghdr header;
    union socket_address peer;
    struct iovec data;
    alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct in6_pktinfo)) +
                                         CMSG_SPACE(sizeof(struct timeval))];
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

static bool set_options(int fd, enum family family)
{
    if (!set_option(fd, SOL_SOCKET, SO_TIMESTAMP, 1))
        return false;
    if (family == FAMILY_IPV4)
        return set_option(fd, SOL_SOCKET, SO_BROADCAST, 1) &&
               set_option(fd, IPPROTO_IP, IP_PKTINFO, 1);
    return set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1) &&
           set_option(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1);
}

/* Root may pass the system's ceiling; anybody else gets what it allows. */
static void enlarge(int fd, int forced_option, int option)
{
    if (!set_option(fd, SOL_SOCKET, forced_option, BUFFER_SIZE))
        set_option(fd, SOL_SOCKET, option, BUFFER_SIZE);
}

static int discard(int fd)
{
    const int cause = errno;

    close(fd);
    errno = cause;
    return -1;
}

static int open_bound(struct addr addr, uint16_t port, bool is_shared)
{
    const union socket_address local = socket_address_of(addr, port);
    const int fd = socket(local.any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    if (fd < 0)
        return -1;
    if (!set_options(fd, addr_family(addr)) ||
        !set_option(fd, SOL_SOCKET, SO_REUSEADDR, is_shared) ||
        bind(fd, &local.any, socket_address_size(&local)) != 0)
        return discard(fd);
    return fd;
}

int udp_open(enum family family, uint16_t port)
{
    const int fd = open_bound(addr_from_bytes(family, ADDR_NONE.bytes), port, false);

    if (fd >= 0) {
        enlarge(fd, SO_RCVBUFFORCE, SO_RCVBUF);
        enlarge(fd, SO_SNDBUFFORCE, SO_SNDBUF);
    }
    return fd;
}

static bool enter_group(int fd, struct addr group, uint32_t interface)
{
    const struct ip_mreqn request = {.imr_multiaddr.s_addr = htonl(addr_to_ipv4(group)),
                                     .imr_ifindex = (int)interface};

    if (addr_family(group) == FAMILY_IPV6)
        return udp_join(fd, group) && set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, MAXTTL) &&
               set_option(fd, IPPROTO_IPV6, IPV6_UNICAST_HOPS, MAXTTL);
    return set_option(fd, IPPROTO_IP, IP_MULTICAST_ALL, 0) &&
           setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, &request, sizeof request) == 0 &&
           set_option(fd, IPPROTO_IP, IP_MULTICAST_TTL, MAXTTL) &&
           set_option(fd, IPPROTO_IP, IP_TTL, MAXTTL);
}

int udp_open_group(struct addr group, uint16_t port, uint32_t interface)
{
    group.zone = addr_family(group) == FAMILY_IPV6 ? interface : 0;

    const int fd = open_bound(group, port, true);
    return fd < 0 || enter_group(fd, group, interface) ? fd : discard(fd);
}

static bool get_control(struct packet *packet, int level, int type, void *data, size_t size)
{
    for (struct cmsghdr *control = CMSG_FIRSTHDR(&packet->header); control;
         control = CMSG_NXTHDR(&packet->header, control)) {
        if (control->cmsg_level == level && control->cmsg_type == type &&
            control->cmsg_len >= CMSG_LEN(size)) {
            memcpy(data, CMSG_DATA(control), size);
            return true;
        }
    }
    return false;
}

/* The kernel stamps by the wall clock. If that was set in between, this one figure is wrong. */
static uint32_t waited_ms(struct packet *packet)
{
    struct timeval arrived;
    struct timeval now;

    if (!get_control(packet, SOL_SOCKET, SCM_TIMESTAMP, &arrived, sizeof arrived) ||
        gettimeofday(&now, NULL) != 0)
        return 0;

    const int64_t ms =
        ((int64_t)now.tv_sec - arrived.tv_sec) * 1000 + (now.tv_usec - arrived.tv_usec) / 1000;
    return ms > 0 && ms < LONGEST_WAIT_MS ? (uint32_t)ms : 0;
}

static void put_control(struct packet *packet, int level, int type, const void *data, size_t size)
{
    const struct cmsghdr control = {
        .cmsg_len = CMSG_LEN(size), .cmsg_level = level, .cmsg_type = type};

    memcpy(packet->control, &control, sizeof control);
    memcpy(packet->control + CMSG_LEN(0), data, size);
    packet->header.msg_controllen = CMSG_SPACE(size);
}

bool udp_receive(int fd, uint8_t *buffer, size_t room, struct datagram *datagram)
{
    struct packet packet;
    struct in_pktinfo ipv4;
    struct in6_pktinfo ipv6;

    prepare(&packet, buffer, room);
    const ssize_t size = recvmsg(fd, &packet.header, 0);
    if (size < 0)
        return false;

    *datagram = (struct datagram){
        .bytes = buffer,
        .size = (size_t)size,
        .peer = socket_address_addr(&packet.peer),
        .port = socket_address_port(&packet.peer),
        .waited_ms = waited_ms(&packet),
    };
    if (get_control(&packet, IPPROTO_IP, IP_PKTINFO, &ipv4, sizeof ipv4)) {
        datagram->interface = (uint32_t)ipv4.ipi_ifindex;
        datagram->local = addr_from_bytes(FAMILY_IPV4, &ipv4.ipi_spec_dst);
        /* The destination in the header, against the local address that would reply. */
        datagram->broadcast = ipv4.ipi_addr.s_addr != ipv4.ipi_spec_dst.s_addr;
    } else if (get_control(&packet, IPPROTO_IPV6, IPV6_PKTINFO, &ipv6, sizeof ipv6)) {
        datagram->interface = ipv6.ipi6_ifindex;
        datagram->local =
            addr_on_interface(addr_from_bytes(FAMILY_IPV6, &ipv6.ipi6_addr), ipv6.ipi6_ifindex);
        datagram->broadcast = IN6_IS_ADDR_MULTICAST(&ipv6.ipi6_addr);
    }
    return true;
}

static void put_source(struct packet *packet, const struct datagram *datagram)
{
    if (addr_family(datagram->peer) == FAMILY_IPV4) {
        const struct in_pktinfo ipv4 = {
            .ipi_ifindex = (int)datagram->interface,
            .ipi_spec_dst.s_addr = htonl(addr_to_ipv4(datagram->local)),
        };

        put_control(packet, IPPROTO_IP, IP_PKTINFO, &ipv4, sizeof ipv4);
        return;
    }

    struct in6_pktinfo ipv6 = {
        .ipi6_ifindex = datagram->interface != 0 ? datagram->interface : datagram->local.zone,
    };
    if (addr_family(datagram->local) == FAMILY_IPV6)
        addr_to_bytes(datagram->local, &ipv6.ipi6_addr);
    put_control(packet, IPPROTO_IPV6, IPV6_PKTINFO, &ipv6, sizeof ipv6);
}

bool udp_send(int fd, const struct datagram *datagram)
{
    uint8_t bytes[UDP_MAX_SIZE]; /* An iovec cannot point to const. */
    struct packet packet;

    prepare(&packet, memcpy(bytes, datagram->bytes, datagram->size), datagram->size);
    packet.peer = socket_address_of(datagram->peer, datagram->port);
    put_source(&packet, datagram);
    return sendmsg(fd, &packet.header, 0) >= 0;
}

static bool set_membership(int fd, int option, struct addr group)
{
    struct ipv6_mreq request = {.ipv6mr_interface = group.zone};

    addr_to_bytes(group, &request.ipv6mr_multiaddr);
    return setsockopt(fd, IPPROTO_IPV6, option, &request, sizeof request) == 0;
}

bool udp_join(int fd, struct addr group)
{
    return set_membership(fd, IPV6_JOIN_GROUP, group);
}

void udp_leave(int fd, struct addr group)
{
    set_membership(fd, IPV6_LEAVE_GROUP, group);
}
