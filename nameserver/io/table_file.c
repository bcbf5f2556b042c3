#include "nameserver/io/table_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "nameserver/io/socket_file.h"
#include "nameserver/process/clock.h"
#include "proto/local/hosts_text.h"

enum {
    FIRST_SIZE = 344 * 1024, /* the header, and some 150 hosts */
    /* 8,000 hosts with short names. What a flood adds beyond it is served by the socket. */
    USUAL_MAX_SIZE = 4 * 1024 * 1024,
    ABSOLUTE_MAX_SIZE = 1024 * 1024 * 1024, /* readers may have 32-bit addresses */
    MAX_STEP_SIZE = 4 * 1024 * 1024,        /* takes a few milliseconds to reserve */
};

bool table_file_is_open(const struct table_file *file)
{
    return file->writer.table != NULL;
}

/* An earlier daemon's table is still mapped by its readers, who should leave it now. */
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
static bool reserve(int fd, size_t from, size_t to)
{
    errno = posix_fallocate(fd, (off_t)from, (off_t)(to - from));
    return errno == 0;
}

static void *map(int fd, size_t size)
{
    if (!reserve(fd, 0, size))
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
    robust_hold(&file->robust, &file->writer.table->owner);
    return true;
}

static void release(struct table_file *file)
{
    robust_release();
    munmap(file->writer.table, file->size);
    file->writer.table = NULL;
    close(file->fd);
}

static void discard(struct table_file *file)
{
    struct stat status;

    if (fstat(file->fd, &status) == 0 && (size_t)status.st_size >= sizeof(struct table))
        table_writer_revoke(&file->writer);
    socket_file_remove(file->path, &file->made);
    release(file);
}

/* In a place like /tmp, a file that we left would be in the way of the next user's daemon. */
static bool is_in_public_directory(const struct table_file *file)
{
    char path[sizeof file->path];
    struct stat directory;

    memcpy(path, file->path, sizeof path);
    return stat(dirname(path), &directory) == 0 && (directory.st_mode & S_IWOTH) != 0;
}

void table_file_close(struct table_file *file)
{
    table_file_check(file);
    if (!table_file_is_open(file))
        return;
    if (is_in_public_directory(file)) {
        discard(file);
        return;
    }
    table_writer_leave(&file->writer, clock_now_ms());
    release(file);
}

void table_file_check(struct table_file *file)
{
    struct stat status;

    file->cannot_grow = false;
    if (table_file_is_open(file) && fstat(file->fd, &status) == 0 &&
        (status.st_nlink == 0 || (size_t)status.st_size < file->size))
        discard(file);
}

void table_file_expect_hosts(struct table_file *file, size_t terms)
{
    file->hosts_terms = terms;
    table_file_vouch_for_hosts(file, HOSTS_STAMP_NONE);
}

void table_file_vouch_for_hosts(struct table_file *file, uint32_t stamp)
{
    if (table_file_is_open(file))
        table_writer_set_hosts(&file->writer, stamp);
}

static void grow(struct table_file *file)
{
    const uint64_t allowed =
        USUAL_MAX_SIZE + (uint64_t)file->hosts_terms * sizeof(struct table_record);
    const size_t most = allowed < ABSOLUTE_MAX_SIZE ? (size_t)allowed : ABSOLUTE_MAX_SIZE;
    const size_t step = file->size / 2 < MAX_STEP_SIZE ? file->size / 2 : MAX_STEP_SIZE;
    const size_t size = file->size + step < most ? file->size + step : most;

    /* Pages that are mapped stay so, which spares a large table many faults. */
    void *memory = size > file->size && reserve(file->fd, file->size, size)
                       ? mremap(file->writer.table, file->size, size, MREMAP_MAYMOVE)
                       : MAP_FAILED;
    file->cannot_grow = memory == MAP_FAILED;
    if (file->cannot_grow)
        return;
    file->size = size;
    table_writer_resize(&file->writer, memory, size);
    robust_hold(&file->robust, &file->writer.table->owner);
}

bool table_file_put(struct table_file *file, const struct term *term, const struct verdict *verdict)
{
    if (!table_file_is_open(file))
        return true;
    if (!table_writer_has_room(&file->writer) && !file->cannot_grow)
        grow(file);
    return table_writer_put(&file->writer, term, verdict);
}
