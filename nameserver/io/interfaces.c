#include "nameserver/io/interfaces.h"

#include <errno.h>
#include <ifaddrs.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

static void on_readable(uv_poll_t *poll, int status, int events)
{
    const struct interfaces *interfaces = poll->data;
    char ignored;

    (void)events;
    while (recv(interfaces->fd, &ignored, sizeof ignored, 0) >= 0 || errno == ENOBUFS)
        continue;
    /* libuv reports an overrun as an error, and stops polling. */
    if (status < 0)
        uv_poll_start(poll, UV_READABLE, on_readable);
    interfaces->changed(interfaces->context);
}

int interfaces_watch(struct interfaces *interfaces, uv_loop_t *loop)
{
    const struct sockaddr_nl groups = {
        .nl_family = AF_NETLINK,
        .nl_groups = RTMGRP_LINK | RTMGRP_IPV4_IFADDR,
    };

    interfaces->fd = socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE);
    if (interfaces->fd < 0 ||
        bind(interfaces->fd, (const struct sockaddr *)&groups, sizeof groups) != 0)
        return uv_translate_sys_error(errno);

    const int status = uv_poll_init(loop, &interfaces->poll, interfaces->fd);
    interfaces->poll.data = interfaces;
    return status < 0 ? status : uv_poll_start(&interfaces->poll, UV_READABLE, on_readable);
}

/* Returns how many links there are, or -1 with errno set. */
static ssize_t describe(struct link *links, const struct ifaddrs *list,
                        const struct settings *settings)
{
    struct link *link = links;

    for (const struct ifaddrs *item = list; item; item = item->ifa_next) {
        if (!link_describe(link, item, settings))
            continue;
        /* Being short of descriptors must not look like a network that has gone. */
        link->index = link->served ? if_nametoindex(link->label) : 0;
        if (link->served && link->index == 0 && errno != ENODEV)
            return -1;
        link->served = link->index != 0;
        link++;
    }
    return link - links;
}

bool interfaces_read(struct interfaces *interfaces, const struct settings *settings)
{
    struct ifaddrs *list;
    size_t most = 1;

    if (getifaddrs(&list) != 0)
        return false;
    for (const struct ifaddrs *item = list; item; item = item->ifa_next)
        most++;

    struct link *links = calloc(most, sizeof *links);
    const ssize_t count = links ? describe(links, list, settings) : -1;
    const int cause = errno;
    freeifaddrs(list);
    if (count < 0) {
        free(links);
        errno = cause;
        return false;
    }

    free(interfaces->links);
    interfaces->links = links;
    interfaces->count = (size_t)count;
    return true;
}

void interfaces_release(struct interfaces *interfaces)
{
    if (interfaces->fd >= 0)
        close(interfaces->fd);
    free(interfaces->links);
}
