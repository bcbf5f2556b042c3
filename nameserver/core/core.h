/*
 * The part of the daemon that decides. It makes no system call, reads no clock and has no global
 * state: it is handed events with the time, and acts through core_io. docs/architecture.md shows
 * its floors.
 *
 * Times are milliseconds on a clock that never goes back and counts across suspend.
 */
#ifndef NAMESERVER_CORE_CORE_H
#define NAMESERVER_CORE_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "nameserver/core/base/counters.h"
#include "nameserver/core/base/io.h"
#include "nameserver/core/local/lookup.h"
#include "nameserver/core/local/session.h"
#include "proto/config/ifaddress.h"

struct core;
struct hosts;
struct store;

/* NULL if memory is short. Close every session, and cancel every lookup, before core_free. */
struct core *core_new(const struct core_config *config, uint64_t now_ms);
void core_free(struct core *core);

/*
 * Tells the core who we are: a valid name, and every address of the machine. Call it after a
 * change of the settings too; it is cheap. False, with nothing changed, if memory is short.
 */
bool core_set_identity(struct core *core, const char *hostname, const struct ifaddress *links,
                       size_t count, uint64_t now_ms);

/* After a suspend, or when events were lost: we may be on other LANs than we think. */
void core_lose_track(struct core *core, uint64_t now_ms);

/* The keyring has other keys now, so other hosts may understand us, and we them. */
void core_change_keys(struct core *core, uint64_t now_ms);

/* Says goodbye. Only core_free should follow. */
void core_leave(struct core *core, uint64_t now_ms);

/* The result of core_io.ask_dns; `answer` is NULL if there is none. */
void core_hear_dns(struct core *core, const struct host *question, const struct answer *answer,
                   uint64_t now_ms);

/* At the start, and when nsswitch.conf or resolv.conf has changed. Until then DNS is not used. */
void core_set_dns(struct core *core, const struct dns_setup *setup, uint64_t now_ms);

/* A default route has changed, so the same servers may be others now. */
void core_doubt_dns(struct core *core, uint64_t now_ms);

/* The result of core_io.check_dns. */
void core_hear_dns_check(struct core *core, const struct dns_check *check,
                         const struct dns_finding *finding, uint64_t now_ms);

/* The address records of one response of multicast DNS, whether or not we asked. */
void core_hear_devices(struct core *core, uint32_t interface, const struct device_record *records,
                       size_t count, uint64_t now_ms);

/* For a part of the shell that speaks for this host. It lasts as long as the core. */
const struct store *core_store(const struct core *core);

/* The core takes the hosts file over. A large one goes on being published after the call. */
void core_set_hosts(struct core *core, struct hosts *hosts, uint64_t now_ms);
bool core_is_publishing(const struct core *core);

/* Publishes every verdict again, for a new shared table. */
void core_publish_all(struct core *core);

void core_receive(struct core *core, const struct datagram *datagram, uint64_t now_ms);

/* A connection to the local socket; see session.h. NULL if memory is short. */
struct session *core_open_session(struct core *core, uint32_t uid, bool may_delete, void *owner);

/* Fills *out with the session's next frames to send. Call it again until there are none. */
void core_pump(struct core *core, struct session *session, uint64_t now_ms, struct frames *out);

/* lookup_find, for a program that comes by another way than the socket. */
enum outcome core_look_up(struct core *core, const struct lookup *lookup, struct waiter *waiter,
                          struct answer *answer, uint64_t now_ms);
void core_cancel_lookup(struct core *core, struct waiter *waiter);

/* Does what has fallen due. Call it again at core_deadline, which any call may change. */
void core_advance(struct core *core, uint64_t now_ms);
uint64_t core_deadline(const struct core *core);

/* For what happens in the shell. A fact is listed by LOCAL_INFO; NULL for its text removes it. */
void core_count(struct core *core, enum counter counter);
uint64_t core_counter(const struct core *core, enum counter counter);
void core_set_fact(struct core *core, const char *name, const char *text);

#endif
