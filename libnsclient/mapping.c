#include "libnsclient/mapping.h"

#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "libnsclient/deadline.h"

/* Added to the count of users by the one thread that may change the other fields. */
#define REPLACING (UINT_MAX / 2 + 1)

static enum reading read_shared(struct mapping *mapping, const char *socket_path,
                                const struct term *term, struct answer *answer)
{
    enum reading reading = READING_UNUSABLE;

    if (atomic_fetch_add(&mapping->users, 1) < REPLACING && mapping->base &&
        strcmp(mapping->socket_path, socket_path) == 0)
        reading = table_reader_find(mapping->base, mapping->size, term, deadline_now(), answer);
    atomic_fetch_sub(&mapping->users, 1);
    return reading;
}

/* Only root, or whoever could answer on the socket anyway, may be able to write the table. */
static bool is_trusted(const struct stat *file, const char *socket_path)
{
    struct stat socket_file;

    if (!S_ISREG(file->st_mode) || (file->st_mode & (S_IWGRP | S_IWOTH)) != 0)
        return false;
    return file->st_uid == 0 ||
           (stat(socket_path, &socket_file) == 0 && socket_file.st_uid == file->st_uid);
}

static void replace(struct mapping *mapping, const char *socket_path)
{
    char path[sizeof mapping->socket_path + sizeof TABLE_SUFFIX];
    struct stat file;

    if (mapping->base)
        munmap(mapping->base, mapping->size);
    mapping->base = NULL;
    if (strlen(socket_path) >= sizeof mapping->socket_path)
        return;
    memcpy(mapping->socket_path, socket_path, strlen(socket_path) + 1);
    snprintf(path, sizeof path, "%s" TABLE_SUFFIX, mapping->socket_path);

    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY);
    if (fd < 0)
        return;
    if (fstat(fd, &file) == 0 && is_trusted(&file, socket_path) && file.st_size <= INT32_MAX) {
        void *base = mmap(NULL, (size_t)file.st_size, PROT_READ, MAP_SHARED, fd, 0);

        mapping->base = base == MAP_FAILED ? NULL : base;
        mapping->size = (size_t)file.st_size;
    }
    close(fd);
}

enum reading mapping_find(struct mapping *mapping, const char *socket_path, const struct term *term,
                          struct answer *answer)
{
    enum reading reading = read_shared(mapping, socket_path, term, answer);
    unsigned nobody = 0;

    if (reading == READING_UNUSABLE &&
        atomic_compare_exchange_strong(&mapping->users, &nobody, REPLACING)) {
        int cancel_state;

        pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
        replace(mapping, socket_path);
        atomic_fetch_sub(&mapping->users, REPLACING);
        pthread_setcancelstate(cancel_state, NULL);
        reading = read_shared(mapping, socket_path, term, answer);
    }
    return reading == READING_UNUSABLE ? READING_ASK : reading;
}
