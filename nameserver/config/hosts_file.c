#include "nameserver/config/hosts_file.h"

#include <errno.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "nameserver/config/small_file.h"
#include "proto/local/hosts_text.h"

enum {
    /* An editor that rewrites in place leaves the file empty for a moment; wait that out. */
    SETTLE_MS = 150,
    MAX_RESTLESS_LOOKS = 3, /* a file that never rests is read all the same */
    SLICE_SIZE = 32 * 1024, /* about a millisecond of short lines */
    MAX_LOGGED_LINES = 10,  /* enough to show what is wrong with a file */
};

static void on_stirred(void *context)
{
    hosts_file_poll(context);
}

/* Whether the file has changed since the last look. If so, another look must follow. */
static bool look(struct hosts_file *file)
{
    return file_watch_look(&file->watch, file->path);
}

static struct hosts *new_hosts(void)
{
    struct hash_seed seed;

    randombytes_buf(&seed, sizeof seed);
    return hosts_new(&seed);
}

void hosts_file_release(struct hosts_file *file)
{
    if (file->stream)
        fclose(file->stream);
    hosts_free(file->hosts);
    free(file->line);
    file->stream = NULL;
    file->hosts = NULL;
    file->line = NULL;
    file->line_size = 0;
}

static void end_load(struct hosts_file *file)
{
    uv_idle_stop(&file->slices);
    hosts_file_release(file);
}

/* The entries that we had may be wrong by now, so they go. The module reads the file itself. */
static void give_up(struct hosts_file *file, const char *cause)
{
    end_load(file);
    file->changed = false;
    if (strcmp(file->unread.text, cause) == 0)
        return;

    struct hosts *none = new_hosts();
    log_limited(file->log, LOG_WARNING, "cannot read %s: %s; leaving it to \"files\"", file->path,
                cause);
    if (none) {
        text_complain(&file->unread, "%s", cause);
        file->stamp = HOSTS_STAMP_NONE;
        file->loaded(file->context, none);
    }
}

/* Trying again costs next to nothing, so the next poll does. */
static void fail_to_open(struct hosts_file *file, int error)
{
    /* Being short of descriptors says nothing about the file. */
    if (error == EMFILE || error == ENFILE)
        end_load(file);
    else
        give_up(file, strerror(error));
    file->changed = true;
}

static void complete(struct hosts_file *file)
{
    if (file->bad_lines > MAX_LOGGED_LINES)
        log_limited(file->log, LOG_WARNING, "%s: %zu more bad lines skipped", file->path,
                    file->bad_lines - MAX_LOGGED_LINES);

    /* What was read while somebody wrote may be half a file. */
    file->changed = look(file);
    if (!file->changed || file->restless_looks >= MAX_RESTLESS_LOOKS) {
        file->stamp = file->changed ? HOSTS_STAMP_NONE : file->watch.stamp;
        file->unread.text[0] = '\0';
        file->loaded(file->context, file->hosts);
        file->hosts = NULL;
        file->restless_looks = 0;
    } else {
        file->restless_looks++;
    }
    end_load(file);
}

/* Returns the size of the line, or 0 once the load has ended, one way or the other. */
static size_t read_line(struct hosts_file *file)
{
    const ssize_t length = file->stream ? getline(&file->line, &file->line_size, file->stream) : -1;
    struct complaint why;

    if (length < 0) {
        if (file->stream && !feof(file->stream))
            give_up(file, strerror(errno));
        else
            complete(file);
        return 0;
    }

    const struct span text = {file->line, (size_t)length};
    switch (hosts_add_line(file->hosts, text, ++file->line_number, &why)) {
    case HOSTS_OK:
        return text.length;
    case HOSTS_BAD_LINE:
        if (++file->bad_lines <= MAX_LOGGED_LINES)
            log_limited(file->log, LOG_WARNING, "%s:%zu: %s; line skipped", file->path, why.line,
                        why.text);
        return text.length;
    case HOSTS_BAD_FILE:
    case HOSTS_TOO_LARGE:
    case HOSTS_NO_MEMORY:
        break;
    }
    give_up(file, why.text);
    return 0;
}

static void read_slice(uv_idle_t *idle)
{
    for (size_t done = 0, size; done < SLICE_SIZE && (size = read_line(idle->data)) > 0;)
        done += size;
    /* Events are passed over during a load. */
    hosts_file_poll(idle->data);
}

/* Leaves the stream NULL for a file that is missing, or is a device such as /dev/null. */
static bool open_stream(struct hosts_file *file)
{
    if (S_ISCHR(file->watch.mode))
        return true;

    const int fd = small_file_open(file->path);
    if (fd < 0)
        return errno == ENOENT;
    file->stream = fdopen(fd, "r");
    if (!file->stream)
        close(fd);
    return file->stream != NULL;
}

static bool begin_load(struct hosts_file *file)
{
    file->line_number = 0;
    file->bad_lines = 0;
    file->hosts = new_hosts();
    if (!file->hosts || !open_stream(file)) {
        fail_to_open(file, errno);
        return false;
    }
    return true;
}

static void look_again(uv_timer_t *timer)
{
    struct hosts_file *file = timer->data;

    if (look(file) && (++file->restless_looks < MAX_RESTLESS_LOOKS || file->watch.size == 0))
        uv_timer_start(timer, look_again, SETTLE_MS, 0);
    else if (begin_load(file))
        uv_idle_start(&file->slices, read_slice);
}

void hosts_file_start(struct hosts_file *file, uv_loop_t *loop)
{
    file_watch_init(&file->watch, loop, on_stirred, file);
    uv_timer_init(loop, &file->second_look);
    uv_idle_init(loop, &file->slices);
    file->second_look.data = file;
    file->slices.data = file;

    /* With nothing loaded yet, even a file that is being written is better than none. */
    file->restless_looks = MAX_RESTLESS_LOOKS;
    look(file);
    if (begin_load(file))
        while (read_line(file) > 0)
            continue;
}

void hosts_file_poll(struct hosts_file *file)
{
    const bool busy = file->hosts || uv_is_active((uv_handle_t *)&file->second_look);

    if (!busy && (look(file) || file->changed))
        uv_timer_start(&file->second_look, look_again, SETTLE_MS, 0);
}

void hosts_file_reload(struct hosts_file *file)
{
    end_load(file);
    file->changed = true;
    hosts_file_poll(file);
}
