#include "nameserver/io/table_file.h"

#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "nameserver/io/socket_file.h"

enum {
    FIRST_SIZE = 320 * 1024, /* the buckets, and some 200 hosts */
    /* 16,000 hosts with short names. What a flood adds beyond it is served by the socket. */
    USUAL_MAX_SIZE = 6 * 1024 * 1024,
    ABSOLUTE_MAX_SIZE = 1024 * 1024 * 1024, /* readers may have 32-bit addresses */
};

bool table_file_is_open(const struct table_file *file)
{
    return file->writer.table != NULL;
}

/* A killed daemon's table is still mapped by its readers, who should leave it now. */
static bool retire_predecessor(const char *path, const struct account *account)
{
    const uint32_t no_lease = 0;
    struct stat old;

    if (lstat(path, &old) != 0)
        return errno == ENOENT;
    if (!S_ISREG(old.st_mode) || !privilege_may_replace(account, path, &old)) {
        errno = EEXIST;
        return false;
    }

    const int fd = open(path, O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (fd >= 0) {
        uint32_t magic = 0;

        /* If this fails, the lease runs out by itself. */
        if (pread(fd, &magic, sizeof magic, 0) > 0 && magic == TABLE_MAGIC)
            (void)!pwrite(fd, &no_lease, sizeof no_lease, offsetof(struct table, lease));
        close(fd);
    }
    return unlink(path) == 0;
}

/* The blocks are reserved first: touching a hole on a full file system raises SIGBUS. */
static void *map(int fd, size_t size)
{
    errno = posix_fallocate(fd, 0, (off_t)size);
    if (errno != 0)
        return NULL;

    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

static void *make_file(struct table_file *file, const struct account *account)
{
    if (!retire_predecessor(file->path, account))
        return NULL;
    file->fd = open(file->path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file->fd < 0)
        return NULL;

    void *memory = fchmod(file->fd, 0644) == 0 && fstat(file->fd, &file->made) == 0
                       ? map(file->fd, FIRST_SIZE)
                       : NULL;
    if (!memory) {
        const int cause = errno;

        unlink(file->path);
        close(file->fd);
        errno = cause;
        return NULL;
    }
    privilege_hand_over(account, file->fd, "");
    return memory;
}

bool table_file_create(struct table_file *file, const char *socket_path,
                       const struct account *account, struct log *log)
{
    struct hash_seed seed;

    snprintf(file->path, sizeof file->path, "%s" TABLE_SUFFIX, socket_path);
    void *memory = make_file(file, account);
    if (!memory && !file->complained)
        log_limited(log, LOG_WARNING, "cannot create %s: %s; lookups will use the socket",
                    file->path, strerror(errno));
    file->complained = !memory;
    if (!memory)
        return false;

    randombytes_buf(&seed, sizeof seed);
    file->size = FIRST_SIZE;
    table_writer_init(&file->writer, memory, file->size, &seed);
    return true;
}

void table_file_close(struct table_file *file)
{
    struct stat status;

    if (!table_file_is_open(file))
        return;
    if (fstat(file->fd, &status) == 0 && (size_t)status.st_size >= sizeof(struct table))
        table_writer_revoke(&file->writer);
    munmap(file->writer.table, file->size);
    file->writer.table = NULL;
    socket_file_remove(file->path, &file->made);
    close(file->fd);
}

void table_file_check(struct table_file *file)
{
    struct stat status;

    if (table_file_is_open(file) && fstat(file->fd, &status) == 0 &&
        (status.st_nlink == 0 || (size_t)status.st_size < file->size))
        table_file_close(file);
}

static void grow(struct table_file *file)
{
    const uint64_t allowed =
        USUAL_MAX_SIZE + (uint64_t)file->hosts_terms * sizeof(struct table_record);
    const size_t most = allowed < ABSOLUTE_MAX_SIZE ? (size_t)allowed : ABSOLUTE_MAX_SIZE;
    const size_t size = file->size + file->size / 2 < most ? file->size + file->size / 2 : most;
    void *memory = size > file->size ? map(file->fd, size) : NULL;

    if (!memory)
        return;
    munmap(file->writer.table, file->size);
    file->size = size;
    table_writer_resize(&file->writer, memory, size);
}

bool table_file_put(struct table_file *file, const struct term *term, const struct verdict *verdict)
{
    if (!table_file_is_open(file))
        return true;
    if (!table_writer_has_room(&file->writer))
        grow(file);
    return table_writer_put(&file->writer, term, verdict);
}
