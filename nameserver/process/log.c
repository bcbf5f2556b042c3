#include "nameserver/process/log.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "nameserver/process/clock.h"

/* Room for a start on many interfaces; after that, a flood gets a line every 10 s. */
#define RATE_LINES ((struct rate){6, 60})

enum {
    LINE_SIZE = 2048 /* a path and a sentence */
};

void log_open_syslog(struct log *log)
{
    openlog("nameserver", LOG_PID | LOG_NDELAY, LOG_DAEMON);
    log->to_syslog = true;
}

__attribute__((format(printf, 3, 0))) static void write_line(const struct log *log, int priority,
                                                             const char *format, va_list arguments)
{
    char raw[LINE_SIZE];
    char line[LINE_SIZE];

    vsnprintf(raw, sizeof raw, format, arguments);
    text_escape(line, sizeof line, raw);
    if (log->to_syslog)
        syslog(priority, "%s", line);
    /* Whoever starts a daemon that detaches wants to hear of trouble only. */
    if (!log->to_syslog || (!log->detached && priority <= LOG_NOTICE))
        fprintf(stderr, "nameserver: %s\n", line);
}

bool log_error(struct log *log, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_line(log, LOG_ERR, format, arguments);
    va_end(arguments);
    return false;
}

void log_say(struct log *log, int priority, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_line(log, priority, format, arguments);
    va_end(arguments);
}

bool log_limited(struct log *log, int priority, const char *format, ...)
{
    va_list arguments;

    if (!rate_allows(&log->budget, RATE_LINES, clock_now_ms())) {
        log->withheld++;
        return false;
    }
    if (log->withheld > 0)
        log_say(log, LOG_WARNING, "too many messages; %" PRIu64 " were not logged", log->withheld);
    log->withheld = 0;

    va_start(arguments, format);
    write_line(log, priority, format, arguments);
    va_end(arguments);
    return true;
}

bool log_complaint(struct log *log, const char *path, const struct complaint *why)
{
    if (why->line == 0)
        return log_error(log, "%s: %s", path, why->text);
    return log_error(log, "%s:%zu: %s", path, why->line, why->text);
}
