/* The conflicts in the database, one for each claim that is in vain. */
#ifndef NAMEDBG_MACHINE_CONFLICTS_H
#define NAMEDBG_MACHINE_CONFLICTS_H

#include "namedbg/machine/database.h"

enum {
    CONFLICTS_MAX = 20 /* a screenful */
};

enum conflict_kind {
    CONFLICT_NAME,
    CONFLICT_ALIAS,
    CONFLICT_ADDRESS,
    CONFLICT_UNTOLD, /* the daemon names no holder, as in release 0.1 */
};

/* Points into the database. */
struct conflict {
    enum conflict_kind kind;
    const struct row *loser;
    const struct row *holder; /* NULL for CONFLICT_UNTOLD */
    const char *name;         /* for a name or an alias; NULL if the loser no longer shows it */
};

struct conflicts {
    size_t count;
    struct conflict items[CONFLICTS_MAX];
};

void conflicts_find(struct conflicts *conflicts, const struct database *database);

#endif
