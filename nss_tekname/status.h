/* The one place where a result becomes the status, errno and h_errno that glibc acts on. */
#ifndef NSS_TEKNAME_STATUS_H
#define NSS_TEKNAME_STATUS_H

#include <nss.h>

#include "libnsclient/switch.h"

/* The results of libnsclient, and two that arise in the module. */
enum result {
    RESULT_FOUND = SWITCH_FOUND,
    RESULT_NOT_FOUND = SWITCH_NOT_FOUND,
    RESULT_NOT_OURS = SWITCH_NOT_OURS,
    RESULT_NO_DAEMON = SWITCH_NO_DAEMON,
    RESULT_BUSY = SWITCH_BUSY,
    RESULT_NO_DATA, /* a known host, but not in that family */
    RESULT_NO_ROOM,
};

/* A success leaves errno as the entry point found it, which is `saved_errno`. */
enum nss_status status_report(enum result result, int saved_errno, int *errnop, int *h_errnop);

#endif
