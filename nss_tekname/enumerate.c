/*
 * The entry points that walk the database. The first gethostent_r copies it, so that no
 * connection stays open between calls.
 *
 * glibc serialises these calls. For a program that makes them directly, a call takes the
 * snapshot out of `parked` and puts it back when done: there is no lock for a fork to catch.
 */
#include "nss_tekname/module.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "nss_tekname/pack.h"

struct snapshot {
    size_t next;
    size_t count;
    size_t capacity;
    struct host hosts[];
};

static _Atomic(struct snapshot *) parked;

static void park(struct snapshot *snapshot)
{
    free(atomic_exchange(&parked, snapshot));
}

/* Frees the snapshot, and leaves NULL in its place, if it cannot grow. */
static bool append(const struct local_frame *frame, void *context)
{
    struct snapshot **place = context;
    struct snapshot *snapshot = *place;

    if (frame->type != WIRE_ANSWER)
        return true;
    if (snapshot->count == snapshot->capacity) {
        const size_t capacity = 2 * snapshot->capacity + 1;

        snapshot = realloc(snapshot, sizeof *snapshot + capacity * sizeof(struct host));
        if (!snapshot) {
            free(*place);
            *place = NULL;
            return false;
        }
        snapshot->capacity = capacity;
        *place = snapshot;
    }
    snapshot->hosts[snapshot->count++] = frame->host;
    return true;
}

static enum result take_snapshot(struct snapshot **snapshot)
{
    *snapshot = calloc(1, sizeof **snapshot);
    if (!*snapshot)
        return RESULT_BUSY;

    const enum result result = (enum result)switch_list(append, snapshot);
    if (!*snapshot)
        return RESULT_BUSY;
    if (result != RESULT_FOUND) {
        free(*snapshot);
        *snapshot = NULL;
    }
    return result;
}

static enum result pack_next(struct snapshot *snapshot, struct hostent *host, char *buffer,
                             size_t size)
{
    struct answer answer = {0};

    if (snapshot->next == snapshot->count)
        return RESULT_NOT_FOUND;
    host_add_to_answer(&snapshot->hosts[snapshot->next], &answer);

    /* After ERANGE the caller comes back for the same entry. */
    const enum result result = pack_hostent(&answer, AF_INET, host, buffer, size);
    if (result == RESULT_FOUND)
        snapshot->next++;
    return result;
}

enum nss_status _nss_tekname_gethostent_r(struct hostent *host, char *buffer, size_t size,
                                          int *errnop, int *h_errnop)
{
    const int saved_errno = errno;
    struct snapshot *snapshot = atomic_exchange(&parked, NULL);
    enum result result = snapshot ? RESULT_FOUND : take_snapshot(&snapshot);

    if (snapshot)
        result = pack_next(snapshot, host, buffer, size);
    park(snapshot);
    *h_errnop = NETDB_SUCCESS; /* A walk has no verdict before ours to keep. */
    return status_report(result, saved_errno, errnop, h_errnop);
}

enum nss_status _nss_tekname_sethostent(int stay_open)
{
    (void)stay_open;
    return _nss_tekname_endhostent();
}

enum nss_status _nss_tekname_endhostent(void)
{
    park(NULL);
    return NSS_STATUS_SUCCESS;
}
