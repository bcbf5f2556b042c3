#include "nameserver/io/interfaces.h"

#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <stdalign.h>
#include <stdlib.h>

enum {
    EVENT_SIZE = 8192 /* a larger one counts as lost */
};

/* The kernel's count misses an outage that leaves the carrier on, as when Wi-Fi is dormant. */
static int note_outage(const struct nlmsghdr *message, void *data)
{
    struct interfaces *interfaces = data;
    const struct ifinfomsg *header = mnl_nlmsg_get_payload(message);

    if (message->nlmsg_type != RTM_NEWLINK || (header->ifi_flags & IFF_RUNNING) != 0)
        return MNL_CB_OK;
    for (size_t i = 0; i < interfaces->survey.count; i++)
        if (interfaces->survey.links[i].index == (uint32_t)header->ifi_index)
            interfaces->outages[i]++;
    return MNL_CB_OK;
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    struct interfaces *interfaces = poll->data;
    alignas(struct nlmsghdr) char buffer[EVENT_SIZE];
    bool lost = false;

    (void)events;
    for (;;) {
        const ssize_t size = mnl_socket_recvfrom(interfaces->events, buffer, sizeof buffer);

        if (size >= 0)
            mnl_cb_run(buffer, (size_t)size, 0, 0, note_outage, interfaces);
        else if (errno == ENOBUFS || errno == ENOSPC)
            lost = true;
        else
            break;
    }
    /* libuv reports an overrun as an error, and stops polling. */
    if (status < 0)
        uv_poll_start(poll, UV_READABLE, on_readable);
    interfaces->changed(interfaces->context, lost);
}

int interfaces_watch(struct interfaces *interfaces, uv_loop_t *loop)
{
    const unsigned groups = RTMGRP_LINK | RTMGRP_IPV4_IFADDR | RTMGRP_IPV6_IFADDR;

    interfaces->events = mnl_socket_open2(NETLINK_ROUTE, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (!interfaces->events || mnl_socket_bind(interfaces->events, groups, MNL_SOCKET_AUTOPID) != 0)
        return uv_translate_sys_error(errno);

    const int status = uv_poll_init(loop, &interfaces->poll, mnl_socket_get_fd(interfaces->events));
    interfaces->poll.data = interfaces;
    return status < 0 ? status : uv_poll_start(&interfaces->poll, UV_READABLE, on_readable);
}

static uint32_t outages_of(const struct interfaces *interfaces, uint32_t index)
{
    for (size_t i = 0; i < interfaces->survey.count; i++)
        if (interfaces->survey.links[i].index == index)
            return interfaces->outages[i];
    return 0;
}

bool interfaces_read(struct interfaces *interfaces, const struct settings *settings)
{
    struct survey survey = {0};

    if (!survey_take(&survey, settings))
        return false;

    uint32_t *outages = calloc(survey.count + 1, sizeof *outages);
    if (!outages) {
        survey_release(&survey);
        errno = ENOMEM;
        return false;
    }
    for (size_t i = 0; i < survey.count; i++) {
        outages[i] = outages_of(interfaces, survey.links[i].index);
        survey.links[i].carrier_changes += outages[i];
    }

    survey_release(&interfaces->survey);
    free(interfaces->outages);
    interfaces->survey = survey;
    interfaces->outages = outages;
    return true;
}

void interfaces_release(struct interfaces *interfaces)
{
    if (interfaces->events)
        mnl_socket_close(interfaces->events);
    survey_release(&interfaces->survey);
    free(interfaces->outages);
}
