/* Why the picture is not whole. The numbers travel in records. */
#ifndef NAMESERVER_CORE_PICTURE_DOUBT_H
#define NAMESERVER_CORE_PICTURE_DOUBT_H

#include "proto/base/addr.h"

/* Of several, the last is reported: it is the one that will last longest. */
enum doubt_cause {
    DOUBT_NONE = 0,
    DOUBT_FETCHING = 1, /* some shared lines have not arrived yet */
    DOUBT_DISAGREE = 2, /* our hub holds other records than we do */
    DOUBT_SILENT = 3,   /* no broadcast reaches us, and so no update */
    DOUBT_STARTING = 4, /* a link has not been watched for long enough */
    DOUBT_TOO_MUCH = 5, /* more than a record or our memory can hold */
    DOUBT_OLDER = 6,    /* a host without a record is in reach */
    DOUBT_OFF = 7,      /* protocol = 1989 */
};

struct doubt {
    enum doubt_cause cause;
    struct addr about; /* the host concerned, if any */
    bool beyond;       /* that host only tells of the cause, which lies on one of its links */
};

static inline void doubt_add(struct doubt *doubt, struct doubt another)
{
    if (another.cause > doubt->cause)
        *doubt = another;
}

#endif
