#include "namedbg/machine/tap.h"

#include <arpa/inet.h>
#include <linux/filter.h>
#include <net/ethernet.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/udp.h>
#include <netpacket/packet.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "proto/base/bytes.h"

int tap_open(enum family family, uint16_t port)
{
    const bool ipv4 = family == FAMILY_IPV4;
    const uint32_t protocol_at =
        ipv4 ? offsetof(struct iphdr, protocol) : offsetof(struct ip6_hdr, ip6_nxt);
    const struct sock_filter ipv4_header_size = BPF_STMT(BPF_LDX | BPF_B | BPF_MSH, 0);
    const struct sock_filter ipv6_header_size = BPF_STMT(BPF_LDX | BPF_IMM, sizeof(struct ip6_hdr));

    /* Without a filter, other traffic could crowd our datagrams out of the buffer. */
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_B | BPF_ABS, protocol_at),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, IPPROTO_UDP, 0, 6),
        ipv4 ? ipv4_header_size : ipv6_header_size,
        BPF_STMT(BPF_LD | BPF_H | BPF_IND, offsetof(struct udphdr, source)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, port, 2, 0),
        BPF_STMT(BPF_LD | BPF_H | BPF_IND, offsetof(struct udphdr, dest)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, port, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, ETH_DATA_LEN),
        BPF_STMT(BPF_RET | BPF_K, 0),
    };
    const struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
    const int fd =
        socket(AF_PACKET, SOCK_DGRAM | SOCK_CLOEXEC, htons(ipv4 ? ETH_P_IP : ETH_P_IPV6));

    if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof filter) == 0)
        return fd;
    close(fd);
    return -1;
}

ssize_t tap_receive(int fd, uint8_t *payload, size_t size, struct addr *source)
{
    uint8_t packet[ETH_DATA_LEN] = {0};
    struct sockaddr_ll from = {0};
    socklen_t from_size = sizeof from;
    const ssize_t received =
        recvfrom(fd, packet, sizeof packet, MSG_DONTWAIT, (struct sockaddr *)&from, &from_size);

    /* The kernel has checked none of it yet. */
    const bool ipv4 = from.sll_protocol == htons(ETH_P_IP);
    const size_t udp_at = ipv4 ? (size_t)(packet[0] & 0x0f) * 4 : sizeof(struct ip6_hdr);
    const size_t start = udp_at + sizeof(struct udphdr);
    const size_t end = udp_at + bytes_get16(packet + udp_at + offsetof(struct udphdr, len));
    if (received < 0 || start > end || end > (size_t)received)
        return -1;

    const size_t taken = end - start < size ? end - start : size;
    memcpy(payload, packet + start, taken);
    *source = ipv4 ? addr_from_bytes(FAMILY_IPV4, packet + offsetof(struct iphdr, saddr))
                   : addr_from_bytes(FAMILY_IPV6, packet + offsetof(struct ip6_hdr, ip6_src));
    return (ssize_t)taken;
}
