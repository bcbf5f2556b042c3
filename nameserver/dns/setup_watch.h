/* Tells the core how programs reach DNS: by nsswitch.conf, resolv.conf and the default routes. */
#ifndef NAMESERVER_DNS_SETUP_WATCH_H
#define NAMESERVER_DNS_SETUP_WATCH_H

#include "nameserver/config/file_watch.h"
#include "nameserver/core/core.h"
#include "nameserver/dns/resolv_conf.h"
#include "nameserver/process/clock.h"

/* Set the first two fields, and leave the rest zero. */
struct setup_watch {
    struct core *core;
    struct clock *clock;

    struct file_watch switch_file;
    struct file_watch resolv_file;
    uv_timer_t settling;
    bool is_outdated;

    /* As the core was last told. */
    enum dns_place place;
    struct resolv_conf conf;

    struct mnl_socket *routes;
    uv_poll_t poll;
};

/* Reads the files before it returns. Returns a libuv status. */
int setup_watch_start(struct setup_watch *watch, uv_loop_t *loop);

/* Call it now and then, for the changes that no event tells of. */
void setup_watch_poll(struct setup_watch *watch);

/* After the handles have been closed. */
void setup_watch_release(const struct setup_watch *watch);

#endif
