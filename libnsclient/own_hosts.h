/*
 * The hosts file that `files` would read in this process. It need not be the daemon's: we may be
 * in another namespace, or the daemon may read another file, be unable to, or be a moment behind.
 *
 * While its stamp is the one in the shared table, nothing more is needed. Otherwise the file is
 * read, and a filter of it spares the next lookups that. As with the mapping, nobody ever waits.
 */
#ifndef LIBNSCLIENT_OWN_HOSTS_H
#define LIBNSCLIENT_OWN_HOSTS_H

#include <stdatomic.h>
#include <stdint.h>

#include "libnsclient/hosts_scan.h"
#include "proto/local/filter.h"
#include "proto/local/table.h"

enum {
    OWN_HOSTS_LACKED = 4096
};

/* Start from all zeros. */
struct own_hosts {
    table_word stamp;
    table_word stamped_in; /* the period of the clock */

    table_word scanned_stamp; /* a filter pays only in a process that comes back for more */
    atomic_bool filling;
    table_word filter_stamp; /* of the file that it was made from */
    table_word filter[FILTER_WORDS];
    /* A blocklist would fill the filter with dotted names, so we keep those that it was found to
     * lack. */
    table_word lacked[OWN_HOSTS_LACKED];
};

/* The file's hosts_text_stamp, at most a few milliseconds old. */
uint32_t own_hosts_stamp(struct own_hosts *own, uint64_t now_ms);

/* What the file with that stamp says about a term. The entry is set for MENTION_PLAIN. */
enum mention own_hosts_find(struct own_hosts *own, uint32_t stamp, const struct term *term,
                            struct host *entry);

/* For a result of dotted_parse, and its term. */
bool own_hosts_may_have(struct own_hosts *own, uint32_t stamp, const char *dotted,
                        const struct term *term);

#endif
