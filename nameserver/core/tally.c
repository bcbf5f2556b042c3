#include "nameserver/core/tally.h"

#include <stdlib.h>

#include "nameserver/core/list.h"

struct holding {
    struct keymap_node node;
    uint32_t count;
};

static struct holding *find(const struct keymap *tally, uint32_t holder)
{
    const struct key key = key_of_addr(holder);
    struct keymap_node *node = keymap_find(tally, &key);

    return node ? OWNER_OF(node, struct holding, node) : NULL;
}

bool tally_take(struct keymap *tally, uint32_t holder, uint32_t most)
{
    struct holding *holding = find(tally, holder);

    if ((holding ? holding->count : 0) >= most)
        return false;
    if (!holding) {
        holding = calloc(1, sizeof *holding);
        if (!holding)
            return false;
        holding->node.key = key_of_addr(holder);
        keymap_insert(tally, &holding->node);
    }
    holding->count++;
    return true;
}

void tally_return(struct keymap *tally, uint32_t holder)
{
    struct holding *holding = find(tally, holder);

    if (--holding->count == 0) {
        keymap_remove(tally, &holding->node);
        free(holding);
    }
}
