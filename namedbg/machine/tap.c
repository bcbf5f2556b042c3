#include "namedbg/machine/tap.h"

#include <arpa/inet.h>
#include <linux/filter.h>
#include <net/ethernet.h>
#include <netinet/ip.h>
#include <netinet/udp.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "proto/base/bytes.h"

int tap_open(uint16_t port)
{
    /* Without a filter, other traffic could crowd our datagrams out of the buffer. */
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_B | BPF_ABS, offsetof(struct iphdr, protocol)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, IPPROTO_UDP, 0, 6),
        BPF_STMT(BPF_LDX | BPF_B | BPF_MSH, 0), /* the length of the IP header */
        BPF_STMT(BPF_LD | BPF_H | BPF_IND, offsetof(struct udphdr, source)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, port, 2, 0),
        BPF_STMT(BPF_LD | BPF_H | BPF_IND, offsetof(struct udphdr, dest)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, port, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, ETH_DATA_LEN),
        BPF_STMT(BPF_RET | BPF_K, 0),
    };
    const struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
    const int fd = socket(AF_PACKET, SOCK_DGRAM | SOCK_CLOEXEC, htons(ETH_P_IP));

    if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof filter) == 0)
        return fd;
    close(fd);
    return -1;
}

ssize_t tap_receive(int fd, uint8_t *payload, size_t size, struct addr *source)
{
    uint8_t packet[ETH_DATA_LEN];
    const ssize_t received = recv(fd, packet, sizeof packet, MSG_DONTWAIT);

    if (received < (ssize_t)sizeof(struct iphdr))
        return -1;

    /* The kernel has checked none of it yet. */
    const size_t start = (size_t)(packet[0] & 0x0f) * 4 + sizeof(struct udphdr);
    const size_t end = bytes_get16(packet + offsetof(struct iphdr, tot_len));
    if (start > end || end > (size_t)received)
        return -1;

    const size_t taken = end - start < size ? end - start : size;
    memcpy(payload, packet + start, taken);
    *source = addr_from_bytes(FAMILY_IPV4, packet + offsetof(struct iphdr, saddr));
    return (ssize_t)taken;
}
