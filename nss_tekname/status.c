#include "nss_tekname/status.h"

#include <errno.h>
#include <netdb.h>

#include "nss_tekname/place.h"

/* NETDB_INTERNAL is for ERANGE alone: with any other errno getaddrinfo ends in EAI_SYSTEM. */
static const struct {
    enum nss_status status;
    int error;
    int host_error;
} failures[] = {
    [RESULT_NOT_FOUND] = {NSS_STATUS_NOTFOUND, ENOENT, HOST_NOT_FOUND},
    [RESULT_NO_DATA] = {NSS_STATUS_NOTFOUND, ENOENT, NO_DATA},
    [RESULT_NOT_OURS] = {NSS_STATUS_UNAVAIL, ENOENT, HOST_NOT_FOUND},
    [RESULT_NO_DAEMON] = {NSS_STATUS_UNAVAIL, ENOENT, NO_RECOVERY},
    [RESULT_BUSY] = {NSS_STATUS_TRYAGAIN, EAGAIN, TRY_AGAIN},
    [RESULT_NO_ROOM] = {NSS_STATUS_TRYAGAIN, ERANGE, NETDB_INTERNAL},
};

/*
 * glibc reports what the last source says, so our "unknown" would turn a DNS outage into a name
 * that does not exist. At the end of the line we repeat the verdict before ours, which shows in
 * h_errno. Anywhere else that may be left from an earlier call, or not be set at all.
 */
static enum result final_verdict(enum result ours, const int *h_errnop)
{
    if (failures[ours].status == NSS_STATUS_TRYAGAIN || !place_is_last())
        return ours;

    switch (*h_errnop) {
    case HOST_NOT_FOUND:
        return ours == RESULT_NO_DATA ? ours : RESULT_NOT_FOUND;
    case NO_DATA:
        return RESULT_NO_DATA;
    case TRY_AGAIN:
        return RESULT_BUSY;
    case NO_RECOVERY:
        return RESULT_NO_DAEMON;
    default:
        return ours;
    }
}

enum nss_status status_report(enum result result, int saved_errno, int *errnop, int *h_errnop)
{
    if (result != RESULT_FOUND)
        result = final_verdict(result, h_errnop);

    errno = saved_errno;
    if (result == RESULT_FOUND)
        return NSS_STATUS_SUCCESS;

    *errnop = failures[result].error;
    *h_errnop = failures[result].host_error;
    return failures[result].status;
}
