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

enum {
    /* Each use of an address, or of a name that we can carry. Dotted names cost nothing. */
    HOSTS_MAX_MENTIONS = 1000000,
    /* A line is taken in at one go, and must not keep a request waiting. */
    HOSTS_MAX_LINE_SIZE = 256 * 1024,
    /* One map of a million would take a tenth of a second to grow. */
    HOSTS_SHARDS = 32,
};

/* The first line for an address, with those of its names that the protocol can carry. */
struct hosts_line {
    size_t position; /* among the entries */
    struct addr addr;
    uint8_t name_count;
    bool whole;   /* no name was left out */
    bool deleted; /* by DELNAME or DELADDR, until the file is read again */
    char names[][NAME_SIZE];
};

struct hosts {
    struct map mentions[HOSTS_SHARDS];
    size_t mention_count;
    struct hosts_line **lines;
    size_t line_count;
    size_t line_capacity;
    size_t term_count;
    struct hosts_block *blocks; /* hold the lines and the mentions */
};

/* A place in a walk over the terms. Start from all zeros. */
struct hosts_cursor {
    size_t shard;
    const struct map_node *last;
};

enum hosts_fault {
    HOSTS_OK,
    HOSTS_BAD_LINE,  /* go on with the next */
    HOSTS_BAD_FILE,  /* stop, and discard it all */
    HOSTS_TOO_LARGE, /* likewise */
    HOSTS_NO_MEMORY, /* likewise */
};

/* An empty one, or NULL if memory is short. */
struct hosts *hosts_new(const struct hash_seed *seed);
void hosts_free(struct hosts *hosts);

/* Lines count from 1. The complaint is set unless the result is HOSTS_OK. */
enum hosts_fault hosts_add_line(struct hosts *hosts, struct span text, size_t number,
                                struct complaint *why);

bool hosts_mentions(const struct hosts *hosts, const struct term *term);

/* Gives each term that the file mentions, once. False when there are no more. */
bool hosts_next_term(const struct hosts *hosts, struct hosts_cursor *cursor, struct term *term);
size_t hosts_term_count(const struct hosts *hosts);

/* The entries for a term, in the file's order. Returns how many. */
size_t hosts_find(const struct hosts *hosts, const struct term *term,
                  struct hosts_line *lines[ANSWER_MAX_ADDRS]);

/* The one entry that is all `files` has to say about the term, or NULL. */
const struct hosts_line *hosts_find_plain(const struct hosts *hosts, const struct term *term);

void hosts_entry(const struct hosts_line *line, struct host *host);

#endif
