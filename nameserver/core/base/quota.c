#include "nameserver/core/base/quota.h"

#include <stdlib.h>

#include "nameserver/core/base/list.h"

struct holding {
    struct map_node node;
    uint32_t count;
};

static struct holding *find(const struct map *tally, uint32_t holder)
{
    const struct term term = term_of_addr(holder);
    struct map_node *node = map_find(tally, &term);

    return node ? OWNER_OF(node, struct holding, node) : NULL;
}

bool quota_take(struct map *tally, uint32_t holder, uint32_t most)
{
    struct holding *holding = find(tally, holder);

    if ((holding ? holding->count : 0) >= most)
        return false;
    if (!holding) {
        holding = calloc(1, sizeof *holding);
        if (!holding)
            return false;
        holding->node.term = term_of_addr(holder);
        map_insert(tally, &holding->node);
    }
    holding->count++;
    return true;
}

void quota_return(struct map *tally, uint32_t holder)
{
    struct holding *holding = find(tally, holder);

    if (--holding->count == 0) {
        map_remove(tally, &holding->node);
        free(holding);
    }
}
