#include "nameserver/core/base/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/quota.h"
#include "nameserver/core/state.h"
#include "proto/base/addr.h"
#include "proto/local/local.h"

enum {
    LINE_SIZE = 400 /* an address and eight names, with words around them */
};

struct watcher {
    struct list link;
    void *owner;
    uint32_t uid;
    size_t first;
    size_t count;
    uint8_t unread[MAX_UNREAD_EVENTS][WIRE_REQ_SIZE];
};

struct line {
    char text[LINE_SIZE];
};

void report_init(struct report *report, const struct hash_seed *seed)
{
    list_init(&report->watchers);
    map_init(&report->watchers_by_user, seed);
}

void report_release(struct report *report)
{
    map_release(&report->watchers_by_user);
}

const char *report_counter_name(enum counter counter)
{
#define COUNTER_NAME(constant, name) name,
    static const char *const names[] = {COUNTERS(COUNTER_NAME)};

    return names[counter];
}

/* The last free place says that events are missing, so that a gap never goes unnoticed. */
static void queue_event(struct core *core, struct watcher *watcher, const char *kind, uint32_t addr,
                        const char *text)
{
    if (watcher->count >= MAX_UNREAD_EVENTS - 1) {
        core_count(core, COUNTER_LIMIT_WATCH);
        kind = "lost";
        addr = 0;
        text = "events came faster than they were read";
    }
    if (watcher->count == MAX_UNREAD_EVENTS)
        return;

    const size_t last = (watcher->first + watcher->count++) % MAX_UNREAD_EVENTS;
    local_encode_note(watcher->unread[last], LOCAL_EVENT, addr, kind, text);
    core->config.io->wake(core->config.context, watcher->owner);
}

static void tell_watchers(struct core *core, const char *kind, uint32_t addr, const char *text)
{
    LIST_EACH (item, &core->report.watchers)
        queue_event(core, OWNER_OF(item, struct watcher, link), kind, addr, text);
}

static bool anybody_listens(const struct core *core)
{
    return core->config.trace || !list_is_empty(&core->report.watchers);
}

__attribute__((format(printf, 2, 3))) static void append(struct line *line, const char *format, ...)
{
    const size_t used = strlen(line->text);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line->text + used, sizeof line->text - used, format, arguments);
    va_end(arguments);
}

static void append_names(struct line *line, const struct host *host)
{
    for (uint32_t i = 0; i < host->name_count; i++)
        append(line, "%s%s", line->text[0] != '\0' ? " " : "", host->names[i]);
}

static void trace(struct core *core, const char *kind, uint32_t addr, const char *text)
{
    struct line line = {""};

    tell_watchers(core, kind, addr, text);
    if (core->config.trace) {
        append(&line, "%s %s: %s", kind, addr_format(addr).text, text);
        core->config.io->log(core->config.context, CORE_TRACE, line.text);
    }
}

void report_contact(struct core *core, enum contact contact, uint32_t peer)
{
    const struct term term = term_of_addr(peer);

    /* The hosts file is where an old machine without a key belongs. */
    if (own_has_addr(&core->own, peer) ||
        (contact == CONTACT_UNSIGNED && hosts_mentions(core->hosts, &term)))
        return;
    core->report.last_contacts[contact].peer = peer;
    core->report.last_contacts[contact].at_ms = core->now_ms;
}

void report_drop(struct core *core, enum counter reason, uint32_t peer)
{
    core_count(core, reason);
    if (anybody_listens(core))
        trace(core, "dropped", peer, report_counter_name(reason));
}

void report_message(struct core *core, const char *kind, uint32_t peer,
                    const struct message *message)
{
    if (!anybody_listens(core))
        return;

    const struct host *host = &message->host;
    struct line line = {""};
    if (message->type == WIRE_ANSWER)
        append(&line, "ANSWER id %08x %s", message->id, addr_format(host->addr).text);
    else if (message->type == WIRE_GETADDR)
        append(&line, "GETADDR id %08x %s", message->id, addr_format(host->addr).text);
    else
        append(&line, "GETNAME id %08x", message->id);
    append_names(&line, host);
    if (message->type != WIRE_ANSWER)
        append(&line, " for %s", addr_format(message->from).text);
    trace(core, kind, peer, line.text);
}

void report_entry(struct core *core, const char *kind, const struct host *host)
{
    if (!anybody_listens(core))
        return;

    struct line line = {""};
    append_names(&line, host);
    trace(core, kind, host->addr, line.text);
}

void report_news(struct core *core, enum core_level level, const char *kind, uint32_t addr,
                 const char *format, ...)
{
    struct line line;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line.text, sizeof line.text, format, arguments);
    va_end(arguments);
    tell_watchers(core, kind, addr, line.text);
    core->config.io->log(core->config.context, level, line.text);
}

struct watcher *report_watch(struct core *core, uint32_t uid, void *owner)
{
    struct watcher *watcher = calloc(1, sizeof *watcher);

    if (!watcher || !quota_take(&core->report.watchers_by_user, uid, MAX_WATCHERS_PER_USER)) {
        core_count(core, watcher ? COUNTER_LIMIT_WATCH : COUNTER_LIMIT_MEMORY);
        free(watcher);
        return NULL;
    }
    watcher->owner = owner;
    watcher->uid = uid;
    list_append(&core->report.watchers, &watcher->link);
    queue_event(core, watcher, "watching", 0, core->own.name);
    return watcher;
}

void report_unwatch(struct core *core, struct watcher *watcher)
{
    list_remove(&watcher->link);
    quota_return(&core->report.watchers_by_user, watcher->uid);
    free(watcher);
}

bool report_next_event(struct watcher *watcher, uint8_t frame[WIRE_REQ_SIZE])
{
    if (watcher->count == 0)
        return false;
    memcpy(frame, watcher->unread[watcher->first], WIRE_REQ_SIZE);
    watcher->first = (watcher->first + 1) % MAX_UNREAD_EVENTS;
    watcher->count--;
    return true;
}
