/* Lines for the administrator, on standard error or in syslog. Every line is escaped here. */
#ifndef NAMESERVER_PROCESS_LOG_H
#define NAMESERVER_PROCESS_LOG_H

#include <stdbool.h>
#include <stdint.h>
#include <syslog.h>

#include "nameserver/core/base/rate.h"
#include "proto/base/text.h"

/* All zeros logs to standard error. */
struct log {
    bool to_syslog;
    bool detached; /* nobody reads standard error any more */
    struct rate_bucket budget;
    uint64_t withheld;
};

void log_open_syslog(struct log *log);

/* For what only the administrator can cause. Returns false, for `return log_error(...)`. */
__attribute__((format(printf, 2, 3))) bool log_error(struct log *log, const char *format, ...);
__attribute__((format(printf, 3, 4))) void log_say(struct log *log, int priority,
                                                   const char *format, ...);

/* For what others can cause, and may cause often. False if the line was withheld. */
__attribute__((format(printf, 3, 4))) bool log_limited(struct log *log, int priority,
                                                       const char *format, ...);

/* "path:line: cause". Returns false. */
bool log_complaint(struct log *log, const char *path, const struct complaint *why);

#endif
