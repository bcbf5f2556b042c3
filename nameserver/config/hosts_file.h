/* Notices when the hosts file changes, and reads it between other work. */
#ifndef NAMESERVER_CONFIG_HOSTS_FILE_H
#define NAMESERVER_CONFIG_HOSTS_FILE_H

#include <stdbool.h>
#include <stdio.h>
#include <uv.h>

#include "nameserver/config/file_watch.h"
#include "nameserver/core/store/hosts.h"
#include "nameserver/process/log.h"

/* Set the first four fields, and leave the rest zero. */
struct hosts_file {
    const char *path; /* what it points to may change */
    struct log *log;
    void (*loaded)(void *context, struct hosts *hosts); /* takes it over */
    void *context;

    /* About what `loaded` was last given, which is empty for a file that we could not take in. */
    uint32_t stamp;          /* HOSTS_STAMP_NONE in that case */
    struct complaint unread; /* and why; or else no text */

    struct file_watch watch;
    bool changed; /* a load is due, even if the next look finds nothing new */
    unsigned restless_looks;
    uv_timer_t second_look;

    /* While a load is under way. */
    uv_idle_t slices;
    FILE *stream;
    struct hosts *hosts;
    char *line;
    size_t line_size;
    size_t line_number;
    size_t bad_lines;
};

/* Loads the file before it returns. */
void hosts_file_start(struct hosts_file *file, uv_loop_t *loop);

/* Looks for a change. Call it now and then, for those that no event tells of. */
void hosts_file_poll(struct hosts_file *file);

/* Loads the file again, changed or not. */
void hosts_file_reload(struct hosts_file *file);

/* Abandons a load that is under way. */
void hosts_file_release(struct hosts_file *file);

#endif
