#include "nameserver/core/net/repeats.h"

#include <stdlib.h>

#include "nameserver/core/base/limits.h"

enum {
    /* Longer than a way round any loop, shorter than the retry of a peer that reuses its id. */
    WINDOW_MS = 500
};

struct sighting {
    struct map_node node;
    struct list link;
    uint64_t at_ms;
};

void seen_init(struct seen *seen, const struct hash_seed *seed)
{
    map_init(&seen->index, seed);
    list_init(&seen->by_age);
}

static void discard_oldest(struct seen *seen)
{
    struct sighting *oldest = OWNER_OF(list_shift(&seen->by_age), struct sighting, link);

    map_remove(&seen->index, &oldest->node);
    free(oldest);
}

void seen_release(struct seen *seen)
{
    while (!list_is_empty(&seen->by_age))
        discard_oldest(seen);
    map_release(&seen->index);
}

bool seen_first_time(struct seen *seen, uint32_t from, uint32_t id, uint64_t now_ms)
{
    const struct term term = {.words = {from, id}};

    while (!list_is_empty(&seen->by_age) &&
           now_ms - OWNER_OF(seen->by_age.next, struct sighting, link)->at_ms >= WINDOW_MS)
        discard_oldest(seen);
    if (map_find(&seen->index, &term))
        return false;
    if (seen->index.count == MAX_SEEN)
        discard_oldest(seen);

    /* Without memory we may act twice; the net list still keeps a request from circling. */
    struct sighting *sighting = malloc(sizeof *sighting);
    if (sighting) {
        *sighting = (struct sighting){.node.term = term, .at_ms = now_ms};
        map_insert(&seen->index, &sighting->node);
        list_append(&seen->by_age, &sighting->link);
    }
    return true;
}
