#include "nss_tekname/status.h"

#include <errno.h>
#include <netdb.h>

/* NETDB_INTERNAL is for ERANGE alone: with any other errno getaddrinfo ends in EAI_SYSTEM. */
static const struct {
    enum nss_status status;
    int error;
    int host_error;
} failures[] = {
    [RESULT_NOT_FOUND] = {NSS_STATUS_NOTFOUND, ENOENT, HOST_NOT_FOUND},
    [RESULT_NO_IPV6] = {NSS_STATUS_NOTFOUND, ENOENT, NO_DATA},
    [RESULT_NOT_OURS] = {NSS_STATUS_UNAVAIL, ENOENT, HOST_NOT_FOUND},
    [RESULT_NO_DAEMON] = {NSS_STATUS_UNAVAIL, ENOENT, NO_RECOVERY},
    [RESULT_BUSY] = {NSS_STATUS_TRYAGAIN, EAGAIN, TRY_AGAIN},
    [RESULT_NO_ROOM] = {NSS_STATUS_TRYAGAIN, ERANGE, NETDB_INTERNAL},
};

enum nss_status status_report(enum result result, int saved_errno, int *errnop, int *h_errnop)
{
    errno = saved_errno;
    if (result == RESULT_FOUND)
        return NSS_STATUS_SUCCESS;

    *errnop = failures[result].error;
    *h_errnop = failures[result].host_error;
    return failures[result].status;
}
