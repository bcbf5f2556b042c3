#include "libnsclient/mapping.h"

#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* Added to the count of users by the one thread that may change the other fields. */
#define REPLACING (UINT_MAX / 2 + 1)

static enum reading read_mapped(const struct mapping *mapping, const struct query *query,
                                struct answer *answer, bool *agreed)
{
    if (!mapping->base || strcmp(mapping->socket_path, query->socket_path) != 0)
        return READING_UNUSABLE;

    if (query->dotted)
        return table_reader_find_dotted(mapping->base, mapping->size, query->dotted, &query->term,
                                        query->now_ms, answer);

    /* Both before and after, since the daemon may begin or finish a load in between. */
    const bool before = table_reader_agrees(mapping->base, mapping->size, query->hosts_stamp);
    const enum reading reading =
        table_reader_find(mapping->base, mapping->size, &query->term, query->now_ms, answer);
    *agreed = before && reading != READING_UNUSABLE && reading != READING_UNSURE &&
              table_reader_agrees(mapping->base, mapping->size, query->hosts_stamp);
    return reading;
}

static enum reading read_shared(struct mapping *mapping, const struct query *query,
                                struct answer *answer, bool *agreed)
{
    enum reading reading = READING_UNUSABLE;

    if (atomic_fetch_add(&mapping->users, 1) < REPLACING)
        reading = read_mapped(mapping, query, answer, agreed);
    atomic_fetch_sub(&mapping->users, 1);
    return reading;
}

/* The owner of the socket, or, while there is none, of the directory where it belongs. */
static bool could_answer(uid_t uid, const char *socket_path)
{
    char directory[SETTINGS_SOCKET_SIZE];
    struct stat file;

    if (stat(socket_path, &file) == 0)
        return file.st_uid == uid;
    snprintf(directory, sizeof directory, "%s", socket_path);
    return stat(dirname(directory), &file) == 0 && file.st_uid == uid;
}

/* Only root, or whoever could answer on the socket anyway, may be able to write the table. */
static bool is_trusted(const struct stat *file, const char *socket_path)
{
    return S_ISREG(file->st_mode) && (file->st_mode & (S_IWGRP | S_IWOTH)) == 0 &&
           (file->st_uid == 0 || could_answer(file->st_uid, socket_path));
}

static void unmap(struct mapping *mapping)
{
    if (mapping->base)
        munmap(mapping->base, mapping->size);
    mapping->base = NULL;
}

static void replace(struct mapping *mapping, const char *socket_path)
{
    char path[sizeof mapping->socket_path + sizeof TABLE_SUFFIX];
    struct stat file;

    unmap(mapping);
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

/* Most dotted names are not ours, so without a table to pick them by, none is. */
static bool is_foreign(const struct mapping *mapping, const struct query *query)
{
    if (query->dotted)
        return !mapping->base ||
               table_reader_is_foreign_dotted(mapping->base, mapping->size, query->dotted);
    return mapping->base && table_reader_is_foreign(mapping->base, mapping->size, &query->term);
}

static enum reading read_afresh(struct mapping *shared, const struct query *query,
                                struct answer *answer, bool *agreed)
{
    struct mapping own = {0};
    unsigned nobody = 0;
    const bool alone = atomic_compare_exchange_strong(&shared->users, &nobody, REPLACING);
    struct mapping *mapping = alone ? shared : &own;

    /* While a daemon restarts, only its predecessor's table says which dotted names are ours. */
    const bool was_ours = query->dotted && !is_foreign(mapping, query);
    replace(mapping, query->socket_path);
    enum reading reading = read_mapped(mapping, query, answer, agreed);
    /* There is no newer table, so the daemon may be frozen, and asking it would take long. */
    if (reading == READING_UNUSABLE && !was_ours && is_foreign(mapping, query))
        reading = READING_NOT_OURS;
    if (alone)
        atomic_fetch_sub(&shared->users, REPLACING);
    unmap(&own);
    return reading;
}

enum reading mapping_read(struct mapping *mapping, const struct query *query, struct answer *answer,
                          bool *agreed)
{
    int cancel_state;

    *agreed = false;
    enum reading reading = read_shared(mapping, query, answer, agreed);
    if (reading == READING_UNUSABLE) {
        pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
        reading = read_afresh(mapping, query, answer, agreed);
        pthread_setcancelstate(cancel_state, NULL);
    }
    return reading;
}
