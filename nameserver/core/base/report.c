#include "nameserver/core/base/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/quota.h"
#include "proto/base/addr.h"
#include "proto/local/local.h"

enum {
    LINE_SIZE = 700 /* an address and eight names, with words around them */
};

/* One ring for all watchers, so that their number does not multiply its size. */
struct events {
    uint64_t written;
    uint8_t frames[MAX_UNREAD_EVENTS][WIRE_REQ_SIZE];
};

struct watcher {
    struct list link;
    void *owner;
    uint32_t uid;
    const struct events *events;
    uint64_t read;
    char greeting[NAME_SIZE]; /* empty once it has been read */
};

struct line {
    char text[LINE_SIZE];
};

const char *report_counter_name(enum counter counter)
{
#define COUNTER_NAME(constant, name) name,
    static const char *const names[] = {COUNTERS(COUNTER_NAME)};

    return names[counter];
}

static bool has_lost_events(const struct watcher *watcher)
{
    return watcher->events->written - watcher->read > MAX_UNREAD_EVENTS;
}

static void tell_watchers(struct context *context, const char *kind, struct addr addr,
                          const char *text)
{
    struct events *events = context->events;

    if (list_is_empty(&context->watchers))
        return;
    local_encode_note_about(events->frames[events->written++ % MAX_UNREAD_EVENTS], LOCAL_EVENT,
                            addr, kind, text);
    LIST_EACH (item, &context->watchers) {
        const struct watcher *watcher = OWNER_OF(item, struct watcher, link);

        if (has_lost_events(watcher))
            context_count(context, COUNTER_LIMIT_WATCH);
        context_wake(context, watcher->owner);
    }
}

static bool anybody_listens(const struct context *context)
{
    return context->config.trace || !list_is_empty(&context->watchers);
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

void report_text(struct context *context, const char *kind, struct addr peer, const char *text)
{
    tell_watchers(context, kind, peer, text);
    if (!context->config.trace)
        return;

    struct line line = {""};
    append(&line, "%s %s: %s", kind, addr_format(peer).text, text);
    context->config.io->log(context->config.context, CORE_TRACE, line.text);
}

void report_drop(struct context *context, enum counter reason, struct addr peer)
{
    context_count(context, reason);
    report_text(context, "dropped", peer, report_counter_name(reason));
}

void report_message(struct context *context, const char *kind, struct addr peer,
                    const struct message *message)
{
    if (!anybody_listens(context))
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
    report_text(context, kind, peer, line.text);
}

void report_entry(struct context *context, const char *kind, const struct host *host)
{
    if (!anybody_listens(context))
        return;

    struct line line = {""};
    append_names(&line, host);
    report_text(context, kind, host->addr, line.text);
}

void report_news(struct context *context, enum core_level level, const char *kind, struct addr addr,
                 const char *format, ...)
{
    struct line line;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line.text, sizeof line.text, format, arguments);
    va_end(arguments);
    tell_watchers(context, kind, addr, line.text);
    context->config.io->log(context->config.context, level, line.text);
}

struct watcher *report_watch(struct context *context, const char *name, uint32_t uid, void *owner)
{
    if (!context->events)
        context->events = context_allocate(context, sizeof *context->events);

    struct watcher *watcher = context->events ? context_allocate(context, sizeof *watcher) : NULL;
    if (!watcher)
        return NULL;
    if (!quota_take(&context->watchers_by_user, term_of_number(uid), MAX_WATCHERS_PER_USER)) {
        context_count(context, COUNTER_LIMIT_WATCH);
        free(watcher);
        return NULL;
    }
    watcher->owner = owner;
    watcher->uid = uid;
    watcher->events = context->events;
    watcher->read = context->events->written;
    snprintf(watcher->greeting, sizeof watcher->greeting, "%s", name);
    list_append(&context->watchers, &watcher->link);
    return watcher;
}

void report_unwatch(struct context *context, struct watcher *watcher)
{
    list_remove(&watcher->link);
    quota_return(&context->watchers_by_user, term_of_number(watcher->uid));
    free(watcher);
}

bool report_next_event(struct watcher *watcher, uint8_t frame[WIRE_REQ_SIZE])
{
    const struct events *events = watcher->events;

    if (watcher->greeting[0] != '\0') {
        local_encode_note_about(frame, LOCAL_EVENT, ADDR_NONE, "watching", watcher->greeting);
        watcher->greeting[0] = '\0';
    } else if (has_lost_events(watcher)) {
        local_encode_note_about(frame, LOCAL_EVENT, ADDR_NONE, "lost",
                                "events came faster than they were read");
        watcher->read = events->written - MAX_UNREAD_EVENTS;
    } else if (watcher->read < events->written) {
        memcpy(frame, events->frames[watcher->read++ % MAX_UNREAD_EVENTS], WIRE_REQ_SIZE);
    } else {
        return false;
    }
    return true;
}
