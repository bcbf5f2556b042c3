/* Dotted names, and the few suffixes under which they can be ours. */
#ifndef PROTO_BASE_DOTTED_H
#define PROTO_BASE_DOTTED_H

#include "proto/base/name.h"

/* Of two that are equal, the first counts. */
enum suffix {
    SUFFIX_ZONE,
    SUFFIX_DOMAIN,
    SUFFIX_LOCAL, /* of multicast DNS: one label, which is a device's and not a host's */
    SUFFIX_COUNT,
};

enum {
    SUFFIX_SIZE = 224 /* the longest dns-zone, in whole words of the shared table */
};

/* In lower case, with no dot at either end. An empty one is not in use. */
struct suffixes {
    char items[SUFFIX_COUNT][SUFFIX_SIZE];
};

/* What a dotted name means: app.web.lan.internal is below the name web, in the zone. */
struct dotted {
    char name[NAME_SIZE];
    enum suffix suffix;
    bool is_below;
};

/* Copies two or more names with dots between them, in lower case and without any final dot. */
bool dotted_parse(char out[DNS_NAME_SIZE], struct span text);

/* Takes a result of dotted_parse, and the longest suffix that it has. False if it has none. */
bool dotted_split(struct dotted *dotted, const char *text, const struct suffixes *suffixes);

#endif
