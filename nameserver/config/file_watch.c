#include "nameserver/config/file_watch.h"

#include <libgen.h>
#include <limits.h>
#include <stdio.h>

#include "proto/local/hosts_text.h"

void file_watch_init(struct file_watch *watch, uv_loop_t *loop, void (*stirred)(void *context),
                     void *context)
{
    *watch = (struct file_watch){stirred, context, .stamp = HOSTS_STAMP_NONE};
    uv_fs_event_init(loop, &watch->events);
    watch->events.data = watch;
}

static void on_event(uv_fs_event_t *handle, const char *name, int events, int status)
{
    const struct file_watch *watch = handle->data;

    (void)name;
    (void)events;
    (void)status;
    watch->stirred(watch->context);
}

/*
 * A watch stays with its inode, so it is set anew after each change. A file that is missing or
 * unreadable is watched through its directory. A device such as /dev/null is written by everyone.
 */
static void set_anew(struct file_watch *watch, const char *path)
{
    char copy[PATH_MAX];

    uv_fs_event_stop(&watch->events);
    if (S_ISCHR(watch->mode) || uv_fs_event_start(&watch->events, on_event, path, 0) == 0)
        return;
    snprintf(copy, sizeof copy, "%s", path);
    uv_fs_event_start(&watch->events, on_event, dirname(copy), 0);
}

bool file_watch_look(struct file_watch *watch, const char *path)
{
    const uint32_t before = watch->stamp;
    struct stat now;

    if (stat(path, &now) != 0)
        now = (struct stat){0};
    watch->stamp = hosts_text_stamp(&now);
    watch->mode = now.st_mode;
    watch->size = now.st_size;
    if (watch->stamp != before)
        set_anew(watch, path);
    return watch->stamp != before;
}
