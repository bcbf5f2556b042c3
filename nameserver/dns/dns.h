/*
 * DNS both ways, as the server sees it: the front, which gives the LAN's names to those who speak
 * only DNS, and the core's own questions to the servers of resolv.conf. docs/dns.md has the rules.
 */
#ifndef NAMESERVER_DNS_DNS_H
#define NAMESERVER_DNS_DNS_H

#include <stdbool.h>
#include <stddef.h>
#include <uv.h>

#include "nameserver/core/core.h"
#include "nameserver/process/clock.h"
#include "nameserver/process/log.h"

enum {
    DNS_MAX_DESCRIPTORS = 180
};

struct dns;

/* NULL if memory is short. What it is given must outlive it. */
struct dns *dns_new(uv_loop_t *loop, struct core *core, const struct settings *settings,
                    struct clock *clock);

/* Binds what dns-listen names, so call it while we still may. Logs a failure. */
bool dns_listen(struct dns *dns, struct log *log);

/* Begins to tell the core how programs reach DNS. Returns a libuv status. */
int dns_watch_setup(struct dns *dns, uv_loop_t *loop);

/* Call it now and then, for the changes to that which no event tells of. */
void dns_poll_setup(struct dns *dns);

/* Our name, and every address of the machine. They are borrowed until the next call. */
void dns_set_identity(struct dns *dns, const char *name, const struct ifaddress *links,
                      size_t count);

/* Before the loop sleeps. The front's waiters have no owner to wake: this finds them. */
void dns_flush(struct dns *dns);

/* For core_io. */
bool dns_ask(struct dns *dns, const struct host *question);
bool dns_check(struct dns *dns, const struct dns_check *check);

/* Stop it, close the loop's handles, run the loop, and free it before the core. Both take NULL. */
void dns_stop(struct dns *dns);
void dns_free(struct dns *dns);

#endif
