/* An entry of the database, and what a lookup makes of one or more of them. */
#ifndef PROTO_BASE_HOST_H
#define PROTO_BASE_HOST_H

#include <stdbool.h>
#include <stdint.h>

#include "proto/base/addr.h"
#include "proto/base/name.h"

enum {
    HOST_MAX_NAMES = 8,  /* the official name, and as many aliases as version 3 can carry */
    NODE_MAX_NAMES = 65, /* the official name and the configured aliases of one machine */
    NAMES_MAX = NODE_MAX_NAMES + HOST_MAX_NAMES, /* those, and the generated ones of an address */
    ANSWER_MAX_ADDRS = 32,                       /* more than any program will try in turn */
};

/* Start from all zeros. Names are valid and zero-padded; names[0] is the official one. */
struct host {
    struct addr addr;
    uint32_t name_count;
    char names[HOST_MAX_NAMES][NAME_SIZE];
};

/* All the names of an address, of which an entry has room for a few. */
struct names {
    size_t count;
    char items[NAMES_MAX][NAME_SIZE];
};

/* The best entry for a name or an address, and every address that goes with it, best first. */
struct answer {
    struct host host;
    uint32_t addr_count;
    struct addr addrs[ANSWER_MAX_ADDRS];
    char full_name[FULL_NAME_SIZE]; /* the canonical name for the switch; or empty for names[0] */
};

/* How a request ended. The numbers appear on the local socket and in the shared table. */
enum outcome {
    OUTCOME_DONE = 0,
    OUTCOME_NOT_FOUND = 1,
    OUTCOME_NOT_OURS = 2, /* another source of the switch should answer */
    OUTCOME_BUSY = 3,
    OUTCOME_DENIED = 4,
};

/* False if the text is no name or the entry is full. */
bool host_add_name(struct host *host, struct span text);

/* Makes sure that the entry has this valid name, if need be in place of its last. */
void host_put_name(struct host *host, const char *name);
bool host_has_name(const struct host *host, const char *name);
bool host_equal(const struct host *a, const struct host *b);

/* Adds the entry's address, if there is room. The first entry also gives the names. */
void host_add_to_answer(const struct host *host, struct answer *answer);

/* Keeps the addresses of these families, and the names in any case. False if none is left. */
bool host_narrow_answer(struct answer *answer, enum family families);

#endif
