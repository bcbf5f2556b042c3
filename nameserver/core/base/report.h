/* Tells people what happens: counters, the log, and the event streams of `namedbg watch`. */
#ifndef NAMESERVER_CORE_BASE_REPORT_H
#define NAMESERVER_CORE_BASE_REPORT_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/list.h"
#include "nameserver/core/base/map.h"
#include "nameserver/core/core.h"
#include "proto/lan/wire.h"

/* How a neighbour's datagram fits our keys, or our lack of them. */
enum contact {
    CONTACT_GOOD,
    CONTACT_SIGNED,
    CONTACT_UNSIGNED,
    CONTACT_WRONG_KEY,
    CONTACT_COUNT,
};

struct report {
    uint64_t counters[COUNTER_COUNT];
    struct {
        uint32_t peer; /* 0 if there has been none */
        uint64_t at_ms;
    } last_contacts[CONTACT_COUNT]; /* for `namedbg doctor` */
    struct list watchers;
    struct map watchers_by_user;
};

struct watcher;

void report_init(struct report *report, const struct hash_seed *seed);
void report_release(struct report *report);

const char *report_counter_name(enum counter counter);

void report_contact(struct core *core, enum contact contact, uint32_t peer);

/* Counts a datagram that goes no further. */
void report_drop(struct core *core, enum counter reason, uint32_t peer);
void report_message(struct core *core, const char *kind, uint32_t peer,
                    const struct message *message);
void report_entry(struct core *core, const char *kind, const struct host *host);

/* Goes to the log as well as to the watchers. */
__attribute__((format(printf, 5, 6))) void report_news(struct core *core, enum core_level level,
                                                       const char *kind, uint32_t addr,
                                                       const char *format, ...);

/* NULL if the user has too many, or memory is short. The owner is woken for each event. */
struct watcher *report_watch(struct core *core, uint32_t uid, void *owner);
void report_unwatch(struct core *core, struct watcher *watcher);

/* Takes the oldest unread EVENT frame. False if there is none. */
bool report_next_event(struct watcher *watcher, uint8_t frame[WIRE_REQ_SIZE]);

#endif
