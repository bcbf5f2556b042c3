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

void repeats_init(struct repeats *repeats, const struct hash_seed *seed)
{
    map_init(&repeats->index, seed);
    list_init(&repeats->by_age);
}

static void discard_oldest(struct repeats *repeats)
{
    struct sighting *oldest = OWNER_OF(list_shift(&repeats->by_age), struct sighting, link);

    map_remove(&repeats->index, &oldest->node);
    free(oldest);
}

void repeats_release(struct repeats *repeats)
{
    while (!list_is_empty(&repeats->by_age))
        discard_oldest(repeats);
    map_release(&repeats->index);
}

bool repeats_first_time(struct repeats *repeats, struct addr from, uint32_t id, uint64_t now_ms)
{
    struct term term = term_of_addr(from);

    /* The first word of an address's term is spare, and this map holds no names. */
    term.words[0] = id;

    while (!list_is_empty(&repeats->by_age) &&
           now_ms - OWNER_OF(repeats->by_age.next, struct sighting, link)->at_ms >= WINDOW_MS)
        discard_oldest(repeats);
    if (map_find(&repeats->index, &term))
        return false;
    if (repeats->index.count == MAX_REPEATS)
        discard_oldest(repeats);

    /* Without memory we may act twice; the net list still keeps a request from circling. */
    struct sighting *sighting = malloc(sizeof *sighting);
    if (sighting) {
        *sighting = (struct sighting){.node.term = term, .at_ms = now_ms};
        map_insert(&repeats->index, &sighting->node);
        list_append(&repeats->by_age, &sighting->link);
    }
    return true;
}
