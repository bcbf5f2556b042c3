/* The conflicts in the database, one for each claim that is in vain. */
#ifndef NAMEDBG_MACHINE_CONFLICTS_H
#define NAMEDBG_MACHINE_CONFLICTS_H

#include "namedbg/machine/database.h"
#include "namedbg/machine/facts.h"

enum {
    CONFLICTS_MAX = 20 /* a screenful */
};

/* Those first that leave the least doubt about who is who. */
enum conflict_kind {
    CONFLICT_YIELDED, /* this host leaves a name to one that has had it for longer */
    CONFLICT_ADDRESS,
    CONFLICT_ALIAS,
    CONFLICT_NAME,
    CONFLICT_TWIN,   /* both the name and the address */
    CONFLICT_UNTOLD, /* the daemon names no holder, as in release 0.1 */
};

/* Points into the database and the facts. */
struct conflict {
    enum conflict_kind kind;
    const struct fact *yielded; /* this alone for CONFLICT_YIELDED; and for the others: */
    const struct row *loser;
    const struct row *holder; /* NULL for the last two kinds */
    const char *name;         /* for a name or an alias; NULL if the loser no longer shows it */
};

struct conflicts {
    size_t count;
    struct conflict items[CONFLICTS_MAX];
};

void conflicts_find(struct conflicts *conflicts, const struct database *database,
                    const struct facts *facts);

/* Whether it involves the name or the address that a question asks for. */
bool conflicts_concern(const struct conflict *conflict, const struct host *question);

#endif
