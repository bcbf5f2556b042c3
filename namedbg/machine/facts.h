/* What the running daemon says of itself: its reply to LOCAL_INFO. */
#ifndef NAMEDBG_MACHINE_FACTS_H
#define NAMEDBG_MACHINE_FACTS_H

#include "namedbg/machine/daemon.h"

enum {
    /* One for each address served and as many again, and two for each host with another key. */
    FACTS_MAX = 2 * WIRE_MAX_NETS + 1024,
    FACTS_RECENT_S = 150, /* two periods of announcements: a live neighbour has spoken by then */
};

struct fact {
    char name[NAME_SIZE];
    char text[LOCAL_TEXT_SIZE];
    struct addr addr; /* that it is about, or ADDR_NONE */
};

struct facts {
    size_t count;
    struct fact items[FACTS_MAX];
};

/* Leaves none, unless the result is TEKNAME_OK. */
enum tekname_status facts_read(struct facts *facts, const struct invocation *invocation);

/* The next of that name, or NULL. Give NULL for the first. */
const struct fact *facts_next(const struct facts *facts, const char *name,
                              const struct fact *after);

/* The same for a fact whose text is an age, leaving out those of FACTS_RECENT_S or more. */
const struct fact *facts_next_recent(const struct facts *facts, const char *name,
                                     const struct fact *after);

/* What the host at the address of another fact calls itself; empty if that is not known. */
const char *facts_name_at(const struct facts *facts, struct addr addr);

/* Empty or 0 for a fact that is not there, as with an older daemon. */
const char *facts_text(const struct facts *facts, const char *name);
uint32_t facts_number(const struct facts *facts, const char *name);

/* The value in force, as settings_show gives it, whether from the file or from a flag. */
const char *facts_setting(const struct facts *facts, const char *name);

/* Whether such a value was too long for its note, and ends in a checksum. */
bool facts_is_cut(const char *value);

#endif
