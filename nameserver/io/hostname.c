#include "nameserver/io/hostname.h"

#include <fcntl.h>
#include <unistd.h>

static void on_change(uv_poll_t *poll, int status, int events)
{
    const struct hostname_watch *watch = poll->data;

    (void)status;
    (void)events;
    watch->changed(watch->context);
}

void hostname_watch_start(struct hostname_watch *watch, uv_loop_t *loop)
{
    watch->fd = open("/proc/sys/kernel/hostname", O_RDONLY | O_CLOEXEC);
    if (watch->fd < 0 || uv_poll_init(loop, &watch->poll, watch->fd) != 0)
        return;
    watch->poll.data = watch;
    /* The file is always readable. */
    uv_poll_start(&watch->poll, UV_PRIORITIZED, on_change);
}

void hostname_watch_release(const struct hostname_watch *watch)
{
    if (watch->fd > 0)
        close(watch->fd);
}
