/* Who could have given a name or an address, and what became of each: the reply to LOCAL_EXPLAIN.
 */
#ifndef NAMEDBG_MACHINE_EXPLANATION_H
#define NAMEDBG_MACHINE_EXPLANATION_H

#include "namedbg/machine/daemon.h"

enum {
    EXPLANATION_MAX_CANDIDATES = 40 /* more than the daemon tells of */
};

/* namedbg(8) lists the words. */
struct candidate {
    char source[NAME_SIZE];
    char fate[NAME_SIZE];
    char teller[NAME_SIZE]; /* the host that told us; may be empty */
    struct addr addr;       /* the teller's, or ADDR_NONE */
};

struct explanation {
    size_t count;
    struct candidate candidates[EXPLANATION_MAX_CANDIDATES];
};

/* Leaves none if the daemon cannot say, as one of release 0.2 cannot. */
void explanation_read(struct explanation *explanation, const struct invocation *invocation,
                      const struct host *question, const char *dotted);

#endif
