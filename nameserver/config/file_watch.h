/* Notices when a file changes. inotify says when to look, and stat whether there is anything new.
 */
#ifndef NAMESERVER_CONFIG_FILE_WATCH_H
#define NAMESERVER_CONFIG_FILE_WATCH_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>
#include <uv.h>

struct file_watch {
    void (*stirred)(void *context);
    void *context;
    uv_fs_event_t events;

    /* At the last look. */
    uint32_t stamp;
    mode_t mode;
    off_t size;
};

/* From the first look on, `stirred` is called when another may find something. */
void file_watch_init(struct file_watch *watch, uv_loop_t *loop, void (*stirred)(void *context),
                     void *context);

/*
 * Whether the file has changed since the last look. Look now and then in any case: inotify misses a
 * symbolic link that is pointed elsewhere, a mount over the file, and a write from another machine.
 */
bool file_watch_look(struct file_watch *watch, const char *path);

#endif
