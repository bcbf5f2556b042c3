#include "nameserver/config/hosts_file.h"

#include <errno.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "nameserver/config/small_file.h"

enum {
    /* An editor that rewrites in place leaves the file empty for a moment; wait that out. */
    SETTLE_MS = 150,
    MAX_RESTLESS_LOOKS = 3, /* a file that never rests is read all the same */
    LINES_PER_SLICE = 2000, /* about a quarter of a millisecond */
    MAX_LOGGED_LINES = 10,  /* enough to show what is wrong with a file */
};

/* Whether the file has changed since the last look. */
static bool look(struct hosts_file *file)
{
    const struct stat before = file->seen;
    struct stat *now = &file->seen;

    if (stat(file->path, now) != 0)
        *now = (struct stat){0};
    return now->st_dev != before.st_dev || now->st_ino != before.st_ino ||
           now->st_size != before.st_size || now->st_ctim.tv_sec != before.st_ctim.tv_sec ||
           now->st_ctim.tv_nsec != before.st_ctim.tv_nsec;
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

/* The entries that we have stay, and the next poll tries again. */
static void fail(struct hosts_file *file, int error)
{
    if (error != file->last_error)
        log_limited(file->log, LOG_WARNING, "cannot read %s: %s", file->path, strerror(error));
    file->last_error = error;
    file->changed = true;
    end_load(file);
}

static void complete(struct hosts_file *file)
{
    if (file->bad_lines > MAX_LOGGED_LINES)
        log_limited(file->log, LOG_WARNING, "%s: %zu more bad lines skipped", file->path,
                    file->bad_lines - MAX_LOGGED_LINES);

    /* What was read while somebody wrote may be half a file. */
    file->changed = look(file);
    if (!file->changed || file->restless_looks >= MAX_RESTLESS_LOOKS) {
        file->loaded(file->context, file->hosts);
        file->hosts = NULL;
        file->restless_looks = 0;
    } else {
        file->restless_looks++;
    }
    file->last_error = 0;
    end_load(file);
}

/* False once the load has ended, one way or the other. */
static bool read_line(struct hosts_file *file)
{
    const ssize_t length = file->stream ? getline(&file->line, &file->line_size, file->stream) : -1;
    struct complaint why;

    if (length < 0) {
        if (file->stream && !feof(file->stream))
            fail(file, errno);
        else
            complete(file);
        return false;
    }

    const struct span text = {file->line, (size_t)length};
    switch (hosts_add_line(file->hosts, text, ++file->line_number, &why)) {
    case HOSTS_OK:
        return true;
    case HOSTS_BAD_LINE:
        if (++file->bad_lines <= MAX_LOGGED_LINES)
            log_limited(file->log, LOG_WARNING, "%s:%zu: %s; line skipped", file->path, why.line,
                        why.text);
        return true;
    case HOSTS_BAD_FILE:
        log_limited(file->log, LOG_WARNING, "%s: %s; taken as empty", file->path, why.text);
        complete(file);
        return false;
    case HOSTS_NO_MEMORY:
        break;
    }
    fail(file, ENOMEM);
    return false;
}

static void read_slice(uv_idle_t *idle)
{
    for (int i = 0; i < LINES_PER_SLICE && read_line(idle->data); i++)
        continue;
}

/* Leaves the stream NULL for a file that is missing, or is a device such as /dev/null. */
static bool open_stream(struct hosts_file *file)
{
    if (S_ISCHR(file->seen.st_mode))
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
    struct hash_seed seed;

    randombytes_buf(&seed, sizeof seed);
    file->line_number = 0;
    file->bad_lines = 0;
    file->hosts = hosts_new(&seed);
    if (!file->hosts || !open_stream(file)) {
        fail(file, errno);
        return false;
    }
    return true;
}

static void look_again(uv_timer_t *timer)
{
    struct hosts_file *file = timer->data;

    if (look(file) && (++file->restless_looks < MAX_RESTLESS_LOOKS || file->seen.st_size == 0))
        uv_timer_start(timer, look_again, SETTLE_MS, 0);
    else if (begin_load(file))
        uv_idle_start(&file->slices, read_slice);
}

void hosts_file_start(struct hosts_file *file, uv_loop_t *loop)
{
    uv_timer_init(loop, &file->second_look);
    uv_idle_init(loop, &file->slices);
    file->second_look.data = file;
    file->slices.data = file;

    /* With nothing loaded yet, even a file that is being written is better than none. */
    file->restless_looks = MAX_RESTLESS_LOOKS;
    look(file);
    if (begin_load(file))
        while (read_line(file))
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
