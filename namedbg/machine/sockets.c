#include "namedbg/machine/sockets.h"

#include <unistd.h>

#include "libnsclient/deadline.h"
#include "namedbg/machine/tap.h"
#include "proto/base/socket_address.h"

enum place {
    UDP_IPV4,
    UDP_IPV6,
    TAP_IPV4,
    TAP_IPV6,
};

/*
 * Hosts beyond a gateway answer to the daemon's port, and a firewall may open no other. If we can
 * neither overhear that port nor have it, any will do for the neighbours.
 */
static int open_udp(enum family family, uint16_t port, bool has_tap)
{
    const uint8_t zeros[ADDR_SIZE] = {0};
    const union socket_address all = socket_address_of(addr_from_bytes(family, zeros), port);
    const int fd = socket(all.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    const int on = 1;

    if (fd < 0)
        return -1;
    if (family == FAMILY_IPV4)
        setsockopt(fd, SOL_SOCKET, SO_BROADCAST, &on, sizeof on);
    else
        setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &on, sizeof on);
    if (!has_tap)
        (void)!bind(fd, &all.any, socket_address_size(&all));
    return fd;
}

void sockets_open(struct sockets *sockets, uint16_t port)
{
    struct pollfd *watched = sockets->watched;

    sockets->port = port;
    for (size_t i = 0; i < SOCKETS_COUNT; i++)
        watched[i] = (struct pollfd){.events = POLLIN};
    watched[TAP_IPV4].fd = tap_open(FAMILY_IPV4, port);
    watched[TAP_IPV6].fd = tap_open(FAMILY_IPV6, port);
    watched[UDP_IPV4].fd = open_udp(FAMILY_IPV4, port, watched[TAP_IPV4].fd >= 0);
    watched[UDP_IPV6].fd = open_udp(FAMILY_IPV6, port, watched[TAP_IPV6].fd >= 0);
}

void sockets_close(struct sockets *sockets)
{
    for (size_t i = 0; i < SOCKETS_COUNT; i++)
        if (sockets->watched[i].fd >= 0)
            close(sockets->watched[i].fd);
}

/* A sticky option will do for IPv6. For IPv4 the kernel picks the address that fits. */
static bool steer(int fd, const struct ifaddress *link)
{
    const uint32_t interface = htonl(link->index);
    struct in6_pktinfo source = {.ipi6_ifindex = link->index};

    /* Despite its name it also steers broadcasts, and unlike SO_BINDTODEVICE needs no root. */
    if (addr_family(link->addr) == FAMILY_IPV4)
        return setsockopt(fd, IPPROTO_IP, IP_UNICAST_IF, &interface, sizeof interface) == 0;
    addr_to_bytes(link->addr, &source.ipi6_addr);
    return setsockopt(fd, IPPROTO_IPV6, IPV6_PKTINFO, &source, sizeof source) == 0;
}

bool sockets_send(const struct sockets *sockets, const struct ifaddress *link, struct addr to,
                  const uint8_t *bytes, size_t size)
{
    const int fd = sockets->watched[addr_family(to) == FAMILY_IPV4 ? UDP_IPV4 : UDP_IPV6].fd;
    const union socket_address peer = socket_address_of(to, sockets->port);

    return steer(fd, link) &&
           sendto(fd, bytes, size, 0, &peer.any, socket_address_size(&peer)) >= 0;
}

static ssize_t receive_udp(int fd, uint8_t *payload, size_t size, struct addr *source)
{
    union socket_address from = {0};
    socklen_t from_size = sizeof from;
    const ssize_t received = recvfrom(fd, payload, size, MSG_DONTWAIT, &from.any, &from_size);

    *source = socket_address_addr(&from);
    return received;
}

bool sockets_receive(struct sockets *sockets, uint64_t deadline, struct arrival *arrival)
{
    for (int left; (left = deadline_left(deadline)) > 0;) {
        if (poll(sockets->watched, SOCKETS_COUNT, left) <= 0)
            continue;
        for (size_t i = 0; i < SOCKETS_COUNT; i++) {
            if (sockets->watched[i].revents == 0)
                continue;

            const ssize_t size = (i >= TAP_IPV4 ? tap_receive : receive_udp)(
                sockets->watched[i].fd, arrival->bytes, sizeof arrival->bytes, &arrival->from);
            if (size >= 0) {
                arrival->size = (size_t)size;
                return true;
            }
        }
    }
    return false;
}
