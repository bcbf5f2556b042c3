/*
 * What a lookup asks for: a name or an address, in one fixed-size form, so that every table
 * serves both. (The secrets of a signed LAN are in keyring.h.)
 */
#ifndef PROTO_KEY_H
#define PROTO_KEY_H

#include <stdbool.h>
#include <stdint.h>

#include "proto/host.h"

enum {
    KEY_WORDS = NAME_SIZE / sizeof(uint32_t),
    KEY_MAX_PER_HOST = HOST_MAX_NAMES + 1,
};

/* A name in lower case, zero-padded; or a zero word followed by an address. */
struct key {
    union {
        char name[NAME_SIZE];
        uint32_t words[KEY_WORDS];
    };
};

/* Random numbers that pick one hash function from a family. */
struct key_seed {
    uint64_t terms[KEY_WORDS + 1];
};

/* The name must be valid. */
struct key key_of_name(const char *name);
struct key key_of_addr(uint32_t addr);

/* What a request asks for: its name if it has one, or else its address. */
struct key key_of_question(const struct host *question);

/* The keys that lead to an entry: its address, then its names. Returns how many. */
size_t key_list(struct key keys[KEY_MAX_PER_HOST], const struct host *host);

bool key_is_name(const struct key *key);
uint32_t key_addr(const struct key *key);
bool key_equal(const struct key *a, const struct key *b);

/* Whether the key is the entry's address or one of its names. */
bool key_leads_to(const struct key *key, const struct host *host);

/* Without the seed, nobody can choose keys that collide more often than chance has it. */
uint32_t key_hash(const struct key *key, const struct key_seed *seed);

#endif
