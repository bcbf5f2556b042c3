/* Fetches the shared lines that the site's records name, a piece at a time, from any neighbour. */
#ifndef NAMESERVER_CORE_NET_FETCH_H
#define NAMESERVER_CORE_NET_FETCH_H

#include "nameserver/core/net/updates.h"

/* Start from all zeros, but for the pointers. */
struct fetch {
    struct context *context;
    const struct own *own;
    struct lines *lines;
    struct links *links;
    const struct updates *updates;

    struct addr from;  /* the neighbour that we have asked, or none */
    uint64_t echo;     /* its challenge, if it has sent one since */
    bool may_repeat;   /* the request, with a newer echo */
    unsigned failures; /* in a row */
    struct timer timer;
};

/* Begins, or hurries up. Call it when lines->have_grown. */
void fetch_begin(struct fetch *fetch);

/* An UPDATE that echoes our challenge has come from there. */
void fetch_hear(struct fetch *fetch, struct addr source, const struct update *update);

#endif
