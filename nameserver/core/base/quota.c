#include "nameserver/core/base/quota.h"

#include <stdlib.h>

#include "nameserver/core/base/list.h"

struct holding {
    struct map_node node;
    uint32_t count;
};

static struct holding *find(const struct map *quotas, struct term holder)
{
    struct map_node *node = map_find(quotas, &holder);

    return node ? OWNER_OF(node, struct holding, node) : NULL;
}

bool quota_take(struct map *quotas, struct term holder, uint32_t most)
{
    struct holding *holding = find(quotas, holder);

    if ((holding ? holding->count : 0) >= most)
        return false;
    if (!holding) {
        holding = calloc(1, sizeof *holding);
        if (!holding)
            return false;
        holding->node.term = holder;
        map_insert(quotas, &holding->node);
    }
    holding->count++;
    return true;
}

void quota_return(struct map *quotas, struct term holder)
{
    struct holding *holding = find(quotas, holder);

    if (--holding->count == 0) {
        map_remove(quotas, &holding->node);
        free(holding);
    }
}
