/*
 * What a lookup asks for: a name or an address, in one fixed-size form, so that every table
 * serves both. (The secrets of a signed LAN are in keyring.h.)
 */
#ifndef PROTO_BASE_TERM_H
#define PROTO_BASE_TERM_H

#include <stdbool.h>
#include <stdint.h>

#include "proto/base/host.h"

enum {
    TERM_WORDS = NAME_SIZE / sizeof(uint32_t),
    TERM_MAX_PER_HOST = HOST_MAX_NAMES + 1,
};

/* A name in lower case, zero-padded; or a zero word followed by an address or a number. */
struct term {
    union {
        char name[NAME_SIZE];
        uint32_t words[TERM_WORDS];
    };
};

/* Random numbers that pick one hash function from a family. */
struct hash_seed {
    uint64_t factors[TERM_WORDS + 1];
};

/* The name must be valid. */
struct term term_of_name(const char *name);

/*
 * For a result of dotted_parse. The term has a dot, as much of the text as there is room for, and
 * in its last words a digest of all of it. It passes for a name, but equals none.
 */
struct term term_of_dotted(const char *text);

/* The zone is left out. */
struct term term_of_addr(struct addr addr);

/* For tables of ids and uids. It equals no name and no address. */
struct term term_of_number(uint64_t number);

/* What a request asks for: its name if it has one, or else its address. */
struct term term_of_question(const struct host *question);

/* The terms that lead to an entry: its address, then its names. Returns how many. */
size_t term_list(struct term terms[TERM_MAX_PER_HOST], const struct host *host);

bool term_is_name(const struct term *term);
bool term_is_dotted(const struct term *term);
struct addr term_addr(const struct term *term);
bool term_equal(const struct term *a, const struct term *b);

/* Whether the term is the entry's address or one of its names. */
bool term_leads_to(const struct term *term, const struct host *host);

/* Without the seed, nobody can choose terms that collide more often than chance has it. */
uint32_t term_hash(const struct term *term, const struct hash_seed *seed);

/* Of a name or an address, the same on every machine. It travels, and so must never change. */
uint32_t term_digest(const struct term *term);

#endif
