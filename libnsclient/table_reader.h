/* Looks a term up in a shared table that may be changing, stale or full of nonsense. */
#ifndef LIBNSCLIENT_TABLE_READER_H
#define LIBNSCLIENT_TABLE_READER_H

#include <stddef.h>
#include <stdint.h>

#include "proto/local/table.h"

enum reading {
    READING_FOUND,
    READING_MISS,        /* remembered, or absent from a whole picture */
    READING_LIKELY_MISS, /* the daemon will ask for it, but nobody need wait */
    READING_NOT_OURS,
    READING_UNKNOWN,  /* the daemon would have to ask the network */
    READING_STALE,    /* a known host, but the daemon wants to be asked */
    READING_ASK,      /* a miss, but the daemon wants to be asked */
    READING_UNSURE,   /* the table is full or in mid-change, and may lack even a hosts line */
    READING_UNUSABLE, /* of another version, lapsed, dead, outgrown or damaged: map afresh */
};

/* Reads nothing outside the `size` bytes at `table`. The answer is set for READING_FOUND. */
enum reading table_reader_find(const struct table *table, size_t size, const struct term *term,
                               uint64_t now_ms, struct answer *answer);

/*
 * Whether the term is an address that the daemon neither knew nor would have asked for. This needs
 * no lease, since it only decides that we stand aside.
 */
bool table_reader_is_foreign(const struct table *table, size_t size, const struct term *term);

/*
 * The same two for a result of dotted_parse, and its term. The table has such a name only once it
 * has been used, so until then the name before its suffix says whether the daemon is worth asking.
 */
enum reading table_reader_find_dotted(const struct table *table, size_t size, const char *text,
                                      const struct term *term, uint64_t now_ms,
                                      struct answer *answer);
bool table_reader_is_foreign_dotted(const struct table *table, size_t size, const char *text);

/* Whether, at this moment, the table agrees with the hosts file that has this stamp. */
bool table_reader_agrees(const struct table *table, size_t size, uint32_t stamp);

#endif
