/* Why the picture is not whole. The numbers travel in a gateway's list of far networks. */
#ifndef NAMESERVER_CORE_PICTURE_DOUBT_H
#define NAMESERVER_CORE_PICTURE_DOUBT_H

#include "proto/base/addr.h"

/* Of several, the last is reported: it is the one that will last longest. */
enum doubt_cause {
    DOUBT_NONE = 0,
    DOUBT_FETCHING = 1, /* a list has not arrived yet */
    DOUBT_DISAGREE = 2, /* a neighbour holds other cards than we do */
    DOUBT_SILENT = 3,   /* a neighbour's card is overdue */
    DOUBT_STARTING = 4, /* the network has not been watched for long enough */
    DOUBT_TOO_MUCH = 5, /* more than a list or a table of ours can hold */
    DOUBT_STRANGER = 6, /* a host without a card is in reach */
    DOUBT_OFF = 7,      /* protocol = 1989 */
};

struct doubt {
    enum doubt_cause cause;
    struct addr about; /* the host concerned, if any */
    bool beyond;       /* that is a gateway, and the cause lies beyond it */
};

static inline void doubt_add(struct doubt *doubt, struct doubt another)
{
    if (another.cause > doubt->cause)
        *doubt = another;
}

#endif
