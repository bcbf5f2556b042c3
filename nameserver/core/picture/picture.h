/*
 * Whether a term that we lack is a miss. The picture is whole when we hold the record and the lines
 * of every host in reach, so that nobody need be asked.
 */
#ifndef NAMESERVER_CORE_PICTURE_PICTURE_H
#define NAMESERVER_CORE_PICTURE_PICTURE_H

#include "nameserver/core/picture/site.h"

/* Start from all zeros, but for the pointers. */
struct picture {
    struct context *context;
    struct links *links;
    const struct site *site;
    struct lines *lines;
    struct misses *misses;

    struct doubt doubt;
    uint64_t short_until_ms; /* we have lately had no room for a neighbour or a record */
    struct timer timer;      /* for when time alone will change something */
};

/* Works the doubt out again. Call it when the links, the site or the lines have changed. */
void picture_update(struct picture *picture);

bool picture_is_whole(const struct picture *picture);

/* A neighbour's broadcast has reached us on the link. */
void picture_hear_broadcast(const struct picture *picture, struct link *link);

/* Something that the picture needs had to be left out. */
void picture_note_shortage(struct picture *picture);

/* Whether a host without a record is on the link; *addr is then one such. */
bool picture_has_older_host(const struct link *link, struct addr *addr);

/* What the rest of the site cannot see of the link, and its hub must tell it. */
enum doubt_cause picture_doubt_to_tell(const struct picture *picture, const struct link *link);

/* The word for the doubt that `namedbg` is told. */
const char *picture_word(const struct picture *picture);

#endif
