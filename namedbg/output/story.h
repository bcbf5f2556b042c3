/* What several commands say about the same matter, in the same words. */
#ifndef NAMEDBG_OUTPUT_STORY_H
#define NAMEDBG_OUTPUT_STORY_H

#include "namedbg/machine/conflicts.h"
#include "namedbg/machine/prober.h"
#include "namedbg/output/output.h"

struct story {
    struct phrase what;
    struct phrase remedy;
};

/* Both on one line of standard error, so that a table on standard output stays a table. */
void story_tell(struct story story);

/* "down, last heard 12 min ago at ADDRESS". */
struct phrase story_of_down(const struct row *row);

struct story story_of_conflict(const struct conflict *conflict);

/* For two hosts that both answer a probe as the owner. */
struct story story_of_rivals(const struct sighting *a, const struct sighting *b);

/* For a host that answers a probe of the whole wire, and no other. */
struct story story_of_masks(const struct sighting *sighting);

#endif
