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

struct inquiry;

/* What all inquiries share. It must outlive them. */
struct inquirer {
    uv_loop_t *loop;
    const struct settings *settings;
    const struct front *front;
    /* Called once, and never from inside inquiry_start. The inquiry is gone by then. */
    void (*ended)(void *owner, enum inquiry_result result, const struct answer *answer);
};

/*
 * For the question's name, or else its address. A name gets IPv6 addresses only for want of IPv4;
 * a short one gets its name in DNS as an alias, if that fits. NULL if memory or descriptors are
 * short.
 */
struct inquiry *inquiry_start(const struct inquirer *inquirer, const struct host *question,
                              void *owner);

/* Without a call of `ended`. */
void inquiry_cancel(struct inquiry *inquiry);

#endif
