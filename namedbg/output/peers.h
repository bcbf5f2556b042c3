/* The peers that the daemon's settings name, for `status` and `doctor`. */
#ifndef NAMEDBG_OUTPUT_PEERS_H
#define NAMEDBG_OUTPUT_PEERS_H

#include "namedbg/machine/facts.h"
#include "namedbg/output/story.h"

struct peer {
    struct endpoint end;
    bool is_up;
    struct story story; /* the likely cause, unless it is up */
};

struct peers {
    size_t count;
    struct peer items[SETTINGS_MAX_ENDPOINTS];
};

struct peers peers_of(const struct facts *facts);

#endif
