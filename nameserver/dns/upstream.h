/* The core's questions to DNS: each has its turn, and its one answer in time. */
#ifndef NAMESERVER_DNS_UPSTREAM_H
#define NAMESERVER_DNS_UPSTREAM_H

#include <stdbool.h>
#include <uv.h>

#include "nameserver/dns/inquiry.h"
#include "nameserver/process/clock.h"

enum {
    UPSTREAM_MAX_QUESTIONS = 256,
    UPSTREAM_MAX_RUNNING = 16, /* each has a channel of some 75 KiB, and its sockets */
};

struct upstream {
    struct inquirer inquirer;
    struct core *core;
    struct clock *clock;
    struct list questions; /* the oldest first */
    uint32_t count;
    uint32_t running;
    uv_timer_t timer;
};

void upstream_init(struct upstream *upstream, uv_loop_t *loop, const struct settings *settings,
                   const struct front *front, struct clock *clock);

/* As core_io.ask_dns and core_io.check_dns. */
bool upstream_ask(struct upstream *upstream, const struct inquiry_task *task);

/* Drops every question without a word to the core. */
void upstream_stop(struct upstream *upstream);

#endif
