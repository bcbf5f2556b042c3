/*
 * One question to DNS, through a c-ares channel of its own. So each follows resolv.conf as it is
 * now, leaves from a port that nobody can foresee, and costs nothing once it is over.
 */
#ifndef NAMESERVER_DNS_INQUIRY_H
#define NAMESERVER_DNS_INQUIRY_H

#include <stdbool.h>
#include <uv.h>

#include "nameserver/dns/front.h"
#include "nameserver/dns/resolv_conf.h"

enum {
    INQUIRY_MAX_SOCKETS = 2 * MAXNS /* UDP and TCP for each server */
};

enum inquiry_result {
    INQUIRY_FOUND,
    INQUIRY_NOT_FOUND,
    INQUIRY_UNANSWERED,
    INQUIRY_NO_SERVER, /* resolv.conf names none but our own front */
};

/* For core_io.ask_dns, or for core_io.check_dns. */
struct inquiry_task {
    bool is_check;
    struct host question;
    struct dns_check check;
};

/* The first two are for a question, and the last for a check. */
struct inquiry_report {
    enum inquiry_result result;
    struct answer answer;
    struct dns_finding finding;
};

struct inquiry;

/* What all inquiries share. It must outlive them. */
struct inquirer {
    uv_loop_t *loop;
    const struct settings *settings;
    const struct front *front;
    /* Called once, and never from inside inquiry_start. The inquiry is gone by then. */
    void (*ended)(void *owner, const struct inquiry_report *report);
};

/*
 * A question is for its name, or else its address. A name gets IPv6 addresses only for want of
 * IPv4; a short one gets its name in DNS as an alias, if that fits. NULL if memory or descriptors
 * are short.
 */
struct inquiry *inquiry_start(const struct inquirer *inquirer, const struct inquiry_task *task,
                              void *owner);

/* Calls `ended` now, with what has been found so far. */
void inquiry_cut_short(struct inquiry *inquiry);

/* Without a call of `ended`. */
void inquiry_cancel(struct inquiry *inquiry);

#endif
