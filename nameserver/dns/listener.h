/* The UDP and the TCP socket of one dns-listen address. */
#ifndef NAMESERVER_DNS_LISTENER_H
#define NAMESERVER_DNS_LISTENER_H

#include <stdbool.h>
#include <uv.h>

#include "nameserver/dns/streams.h"
#include "nameserver/process/log.h"

struct listener {
    struct streams *streams; /* and through it, the front and the clock */
    struct addr addr;
    struct channel datagrams;
    uint64_t counted_ms;
    uint32_t query_count; /* in that millisecond */
    int udp_fd;
    int tcp_fd;
    uv_poll_t udp_poll;
    uv_poll_t tcp_poll;
    uv_timer_t pause; /* of accepting, while descriptors are short */
};

/* The machine need not have the address yet. Logs a failure. Release it in either case. */
bool listener_open(struct listener *listener, struct endpoint endpoint, struct streams *streams,
                   struct log *log);

/* After the handles have been closed. */
void listener_release(struct listener *listener);

#endif
