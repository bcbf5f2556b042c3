#include "namedbg/machine/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_LINKS = 40 /* as in the kernel */
};

static bool close_keeping_errno(int fd, bool result)
{
    const int cause = errno;

    close(fd);
    errno = cause;
    return result;
}

char *file_read(const char *path, struct span *content)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    struct stat status;

    if (fd < 0)
        return NULL;

    const size_t size = fstat(fd, &status) == 0 ? (size_t)status.st_size : 0;
    char *bytes = malloc(size + 1);
    const ssize_t count = bytes ? read(fd, bytes, size) : -1;
    if (!close_keeping_errno(fd, count >= 0)) {
        free(bytes);
        return NULL;
    }
    *content = (struct span){bytes, (size_t)count};
    return bytes;
}

bool file_write(int fd, struct span content)
{
    for (size_t done = 0; done < content.length;) {
        const ssize_t count = write(fd, content.start + done, content.length - done);

        if (count < 0)
            return false;
        done += (size_t)count;
    }
    return fsync(fd) == 0;
}

/* Unlike realpath, this also finds the name that a dangling link is waiting for. */
static bool follow_links(char resolved[PATH_MAX], const char *path)
{
    char target[PATH_MAX];

    snprintf(resolved, PATH_MAX, "%s", path);
    for (int i = 0; i < MAX_LINKS; i++) {
        const ssize_t length = readlink(resolved, target, sizeof target);
        if (length <= 0)
            return true;

        const char *slash = strrchr(resolved, '/');
        const size_t keep = target[0] != '/' && slash ? (size_t)(slash + 1 - resolved) : 0;
        if (keep + (size_t)length >= PATH_MAX)
            break;
        memcpy(resolved + keep, target, (size_t)length);
        resolved[keep + (size_t)length] = '\0';
    }
    errno = ELOOP;
    return false;
}

static bool copy_attributes(int fd, const char *model)
{
    struct stat old;

    if (stat(model, &old) != 0)
        return errno == ENOENT && fchmod(fd, 0644) == 0;
    return fchown(fd, old.st_uid, old.st_gid) == 0 && fchmod(fd, old.st_mode & 07777) == 0;
}

/* A file that is a mount point, as in a container, can only be written where it is. */
static bool overwrite(const char *path, struct span content)
{
    const int fd = open(path, O_WRONLY | O_CLOEXEC);

    return fd >= 0 && close_keeping_errno(fd, file_write(fd, content) &&
                                                  ftruncate(fd, (off_t)content.length) == 0);
}

/* A device or a pipe reads as empty, and a rename would put a file in the place of /dev/null. */
static bool is_replaceable(const char *path)
{
    struct stat status;

    if (stat(path, &status) != 0 || S_ISREG(status.st_mode))
        return true;
    errno = ENOTSUP;
    return false;
}

bool file_replace(const char *path, struct span content)
{
    char target[PATH_MAX];
    char temporary[PATH_MAX + sizeof ".XXXXXX"];

    if (!follow_links(target, path) || !is_replaceable(target))
        return false;
    snprintf(temporary, sizeof temporary, "%s.XXXXXX", target);

    const int fd = mkostemp(temporary, O_CLOEXEC);
    if (fd < 0)
        return false;
    if (close_keeping_errno(fd, copy_attributes(fd, target) && file_write(fd, content)) &&
        rename(temporary, target) == 0)
        return true;

    const int cause = errno;
    unlink(temporary);
    errno = cause;
    return cause == EBUSY && overwrite(target, content);
}

bool file_append_line(const char *path, const char *line)
{
    struct span old = text_span("");
    char *old_bytes = file_read(path, &old);
    char *new_bytes = NULL;

    if (!old_bytes && errno != ENOENT)
        return false;

    const bool lacks_an_end = old.length > 0 && old.start[old.length - 1] != '\n';
    const bool joined = asprintf(&new_bytes, "%.*s%s%s\n", (int)old.length, old.start,
                                 lacks_an_end ? "\n" : "", line) >= 0;
    free(old_bytes);
    if (!joined)
        return false;

    const bool done = file_replace(path, text_span(new_bytes));
    free(new_bytes);
    return done;
}

bool file_remove(const char *path)
{
    char target[PATH_MAX];

    return follow_links(target, path) && unlink(target) == 0;
}
