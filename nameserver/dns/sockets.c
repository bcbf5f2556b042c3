#include "nameserver/dns/sockets.h"

#include <errno.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

#include "proto/base/socket_address.h"

static ares_socket_t open_socket(int family, int type, int protocol, void *data)
{
    (void)data;
    return socket(family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol);
}

static int close_socket(ares_socket_t fd, void *data)
{
    (void)data;
    return close(fd);
}

static int connect_socket(ares_socket_t fd, const struct sockaddr *to, ares_socklen_t size,
                          void *data)
{
    const struct resolv_conf *conf = data;
    union socket_address address = {0};

    memcpy(&address, to, size);
    const struct addr addr = socket_address_addr(&address);
    for (size_t i = 0; i < conf->server_count; i++) {
        if (addr_equal(addr_on_interface(conf->servers[i], 0), addr)) {
            address = socket_address_of(conf->servers[i], NS_DEFAULTPORT);
            break;
        }
    }
    return connect(fd, &address.any, socket_address_size(&address));
}

static ares_ssize_t receive(ares_socket_t fd, void *buffer, size_t size, int flags,
                            struct sockaddr *from, ares_socklen_t *from_size, void *data)
{
    (void)data;
    return recvfrom(fd, buffer, size, flags, from, from_size);
}

/*
 * The daemon ignores SIGPIPE. A closed port shows as an error of the next send, which c-ares would
 * hold against that query alone; sent again, it brings the error back for the read that ends all.
 */
static ares_ssize_t send_parts(ares_socket_t fd, const struct iovec *parts, int count, void *data)
{
    const ssize_t sent = writev(fd, parts, count);

    (void)data;
    return sent < 0 && errno == ECONNREFUSED ? writev(fd, parts, count) : sent;
}

void sockets_provide(ares_channel channel, struct resolv_conf *conf)
{
    static const struct ares_socket_functions functions = {
        .asocket = open_socket,
        .aclose = close_socket,
        .aconnect = connect_socket,
        .arecvfrom = receive,
        .asendv = send_parts,
    };

    ares_set_socket_functions(channel, &functions, conf);
}
