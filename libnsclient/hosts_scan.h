/* One pass over a hosts file, for what `files` would find in it about a term. */
#ifndef LIBNSCLIENT_HOSTS_SCAN_H
#define LIBNSCLIENT_HOSTS_SCAN_H

#include <stdbool.h>
#include <stddef.h>

#include "proto/base/term.h"
#include "proto/local/filter.h"

enum mention {
    MENTION_NONE,
    MENTION_PLAIN, /* on one line, which an entry can carry to the letter */
    MENTION_OTHER, /* or we cannot tell */
};

/* Set the first three, and leave the rest zero. */
struct hosts_scan {
    const struct term *term;
    const char *dotted;    /* the text of a dotted term */
    struct filter *filter; /* optional, and ten times the work: gets every term of the file */

    enum mention mention;
    struct host entry; /* for MENTION_PLAIN */
    size_t counted;
};

/* False unless the file was read to its end. */
bool hosts_scan_file(struct hosts_scan *scan, int fd);

#endif
