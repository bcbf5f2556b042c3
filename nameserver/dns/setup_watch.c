#include "nameserver/dns/setup_watch.h"

#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/filter.h>
#include <linux/rtnetlink.h>
#include <netdb.h>
#include <string.h>
#include <unistd.h>

#include "nameserver/config/small_file.h"
#include "proto/config/nsswitch.h"

enum {
    SWITCH_MAX_SIZE = 65536,
    SETTLE_MS = 150, /* a file that is rewritten in place is empty for a moment */
};

_Static_assert(MAXDNSRCH <= DNS_SETUP_MAX_DOMAINS, "the core takes the whole search list");

/* For namedbg doctor. */
static const char *const place_words[] = {[DNS_APART] = "apart", [DNS_BEHIND] = "behind"};

/* False if it cannot be read just now. What nobody may read is as good as missing. */
static bool read_place(enum dns_place *place)
{
    char buffer[SWITCH_MAX_SIZE];
    struct span content = text_span("");
    struct nsswitch_rule rule;
    const int fd = small_file_open(_PATH_NSSWITCH_CONF);
    bool is_past_us = false;

    if (fd < 0 && errno != ENOENT && errno != EACCES)
        return false;
    if (fd >= 0) {
        const bool was_read = small_file_read(fd, buffer, sizeof buffer, &content);

        close(fd);
        if (!was_read)
            return false;
    }

    nsswitch_hosts_rule(content, &rule);
    *place = DNS_UNUSED;
    for (size_t i = 0; i < rule.count; i++) {
        if (nsswitch_is_dns(&rule.sources[i]))
            *place = is_past_us ? DNS_BEHIND : DNS_APART;
        is_past_us |= text_is(rule.sources[i].name, NSSWITCH_OUR_SOURCE);
    }
    return true;
}

/* A DHCP client writes resolv.conf anew at each lease, most often to say the same. */
static void read_files(struct setup_watch *watch)
{
    struct dns_setup setup = {0};
    struct resolv_conf conf;

    watch->is_outdated = !read_place(&setup.place) || !resolv_conf_read(&conf);
    if (watch->is_outdated ||
        (setup.place == watch->place && resolv_conf_equal(&conf, &watch->conf)))
        return;
    watch->place = setup.place;
    watch->conf = conf;

    for (size_t i = 0; i < conf.domain_count; i++)
        if (strlen(conf.domains[i]) < FULL_NAME_SIZE)
            memcpy(setup.domains[setup.domain_count++], conf.domains[i], strlen(conf.domains[i]));
    core_set_fact(watch->core, "dns-place", place_words[setup.place]);
    core_set_dns(watch->core, &setup, clock_read(watch->clock));
}

static bool look(struct setup_watch *watch)
{
    const bool switch_has_changed = file_watch_look(&watch->switch_file, _PATH_NSSWITCH_CONF);

    return file_watch_look(&watch->resolv_file, _PATH_RESCONF) || switch_has_changed;
}

static void on_settled(uv_timer_t *timer)
{
    look(timer->data);
    read_files(timer->data);
}

void setup_watch_poll(struct setup_watch *watch)
{
    if (!look(watch) && !watch->is_outdated)
        return;
    if (watch->switch_file.size > 0 && watch->resolv_file.size > 0)
        read_files(watch);
    else
        uv_timer_start(&watch->settling, on_settled, SETTLE_MS, 0);
}

static void on_stirred(void *context)
{
    setup_watch_poll(context);
}

/* The socket's filter has passed the message, so its content is of no further interest. */
static void on_route(uv_poll_t *poll, int status, int events)
{
    const struct setup_watch *watch = poll->data;
    char byte;

    (void)events;
    while (recv(mnl_socket_get_fd(watch->routes), &byte, 1, 0) >= 0 || errno == ENOBUFS)
        continue;
    /* libuv reports an overrun as an error, and stops polling. */
    if (status < 0)
        uv_poll_start(poll, UV_READABLE, on_route);
    core_doubt_dns(watch->core, clock_read(watch->clock));
}

/* A router may have a million other routes, which must not wake us. */
static bool pass_default_routes_alone(int fd)
{
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_B | BPF_ABS,
                 sizeof(struct nlmsghdr) + offsetof(struct rtmsg, rtm_dst_len)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 0, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
        BPF_STMT(BPF_RET | BPF_K, 0),
    };
    const struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};

    return setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof filter) == 0;
}

static int watch_routes(struct setup_watch *watch, uv_loop_t *loop)
{
    const unsigned groups = RTMGRP_IPV4_ROUTE | RTMGRP_IPV6_ROUTE;

    watch->routes = mnl_socket_open2(NETLINK_ROUTE, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (!watch->routes || !pass_default_routes_alone(mnl_socket_get_fd(watch->routes)) ||
        mnl_socket_bind(watch->routes, groups, MNL_SOCKET_AUTOPID) != 0)
        return uv_translate_sys_error(errno);

    const int status = uv_poll_init(loop, &watch->poll, mnl_socket_get_fd(watch->routes));
    watch->poll.data = watch;
    return status < 0 ? status : uv_poll_start(&watch->poll, UV_READABLE, on_route);
}

int setup_watch_start(struct setup_watch *watch, uv_loop_t *loop)
{
    file_watch_init(&watch->switch_file, loop, on_stirred, watch);
    file_watch_init(&watch->resolv_file, loop, on_stirred, watch);
    uv_timer_init(loop, &watch->settling);
    watch->settling.data = watch;
    on_settled(&watch->settling);
    return watch_routes(watch, loop);
}

void setup_watch_release(const struct setup_watch *watch)
{
    if (watch->routes)
        mnl_socket_close(watch->routes);
}
