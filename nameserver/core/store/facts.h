/* What `namedbg doctor` is told beside the database: the shell's facts, and who was last heard. */
#ifndef NAMESERVER_CORE_STORE_FACTS_H
#define NAMESERVER_CORE_STORE_FACTS_H

#include <stddef.h>
#include <stdint.h>

#include "nameserver/core/base/limits.h"
#include "proto/local/local.h"

struct contact {
    struct addr peer; /* none if there has been none */
    uint64_t at_ms;
};

struct fact {
    char name[NAME_SIZE];
    char text[LOCAL_TEXT_SIZE];
};

/* Start from all zeros. */
struct facts {
    struct contact last_heard;
    size_t count;
    struct fact items[MAX_FACTS];
};

/* Adds or replaces a fact; NULL for the text removes it. */
void facts_set(struct facts *facts, const char *name, const char *text);

#endif
