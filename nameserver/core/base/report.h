/* Tells people what happens: the log, and the event streams of `namedbg watch`. */
#ifndef NAMESERVER_CORE_BASE_REPORT_H
#define NAMESERVER_CORE_BASE_REPORT_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/context.h"
#include "proto/lan/wire.h"

struct watcher;

const char *report_counter_name(enum counter counter);

/* Counts a datagram that goes no further. */
void report_drop(struct context *context, enum counter reason, struct addr peer);

/* These go to the watchers, and to the log only when tracing. */
void report_message(struct context *context, const char *kind, struct addr peer,
                    const struct message *message);
void report_text(struct context *context, const char *kind, struct addr peer, const char *text);
void report_entry(struct context *context, const char *kind, const struct host *host);

/* Goes to the watchers, and always to the log. */
__attribute__((format(printf, 5, 6))) void report_news(struct context *context,
                                                       enum core_level level, const char *kind,
                                                       struct addr addr, const char *format, ...);

/*
 * Opens a stream whose first event names this host. The owner is woken for each event. NULL if the
 * user has too many, or memory is short.
 */
struct watcher *report_watch(struct context *context, const char *name, uint32_t uid, void *owner);
void report_unwatch(struct context *context, struct watcher *watcher);

/* Takes the oldest unread EVENT frame. False if there is none. */
bool report_next_event(struct watcher *watcher, uint8_t frame[WIRE_REQ_SIZE]);

#endif
