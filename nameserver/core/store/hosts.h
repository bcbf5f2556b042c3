/*
 * A hosts file, parsed and indexed. It is built line by line while the one before still serves.
 *
 * Besides the entries, it remembers every name and address that the file mentions, since the
 * network may define none of them, and whether glibc's `files` would give exactly our entry.
 */
#ifndef NAMESERVER_CORE_STORE_HOSTS_H
#define NAMESERVER_CORE_STORE_HOSTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "nameserver/core/base/map.h"

/* The first line for an IPv4 address, with those of its names that the protocol can carry. */
struct hosts_line {
    size_t position; /* among the entries */
    uint32_t addr;
    uint8_t name_count;
    bool whole;   /* no name was left out */
    bool deleted; /* by DELNAME or DELADDR, until the file is read again */
    char names[][NAME_SIZE];
};

struct hosts {
    struct map mentions;
    struct hosts_line **lines;
    size_t line_count;
    size_t line_capacity;
};

enum hosts_fault {
    HOSTS_OK,
    HOSTS_BAD_LINE,  /* go on with the next */
    HOSTS_BAD_FILE,  /* stop; what has been added may be used */
    HOSTS_NO_MEMORY, /* stop, and discard it all */
};

/* An empty one, or NULL if memory is short. */
struct hosts *hosts_new(const struct hash_seed *seed);
void hosts_free(struct hosts *hosts);

/* Lines count from 1. The complaint is set unless the result is HOSTS_OK. */
enum hosts_fault hosts_add_line(struct hosts *hosts, struct span text, size_t number,
                                struct complaint *why);

bool hosts_mentions(const struct hosts *hosts, const struct term *term);

/* The entries for a term, in the file's order. Returns how many. */
size_t hosts_find(const struct hosts *hosts, const struct term *term,
                  struct hosts_line *lines[ANSWER_MAX_ADDRS]);

/* The one entry that is all `files` has to say about the term, or NULL. */
const struct hosts_line *hosts_find_plain(const struct hosts *hosts, const struct term *term);

void hosts_entry(const struct hosts_line *line, struct host *host);

#endif
