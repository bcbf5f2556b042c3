/* Whether the daemon knows every host in reach, so that a miss need not wait; and if not, why. */
#ifndef NAMEDBG_OUTPUT_PICTURE_H
#define NAMEDBG_OUTPUT_PICTURE_H

#include "namedbg/machine/facts.h"
#include "namedbg/output/story.h"

struct picture {
    const char *state; /* "whole", or the daemon's word for its doubt; NULL from release 0.1 */
    bool in_doubt;
    struct addr about;   /* or ADDR_NONE */
    bool beyond;         /* that is a hub, which only tells of the cause */
    struct phrase cause; /* if in doubt: why, as a clause */
    struct story story;  /* if in doubt: what that does to lookups */
};

/* Points into the facts. */
struct picture picture_of(const struct facts *facts);

#endif
