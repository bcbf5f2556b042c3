#include "nameserver/core/base/ids.h"

#include <stdlib.h>
#include <string.h>

void ids_release(struct ids *ids)
{
    free(ids->slots);
    *ids = (struct ids){0};
}

size_t ids_seek(const struct ids *ids, uint64_t id)
{
    size_t low = 0;

    for (size_t high = ids->count; low < high;) {
        const size_t middle = low + (high - low) / 2;

        if (ids->slots[middle].id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool is_at(const struct ids *ids, size_t at, uint64_t id)
{
    return at < ids->count && ids->slots[at].id == id;
}

void *ids_find(const struct ids *ids, uint64_t id)
{
    const size_t at = ids_seek(ids, id);

    return is_at(ids, at, id) ? ids->slots[at].item : NULL;
}

static bool make_room(struct ids *ids)
{
    if (ids->count < ids->capacity)
        return true;

    struct id_slot *slots = realloc(ids->slots, (2 * ids->capacity + 1) * sizeof *slots);
    if (!slots)
        return false;
    ids->slots = slots;
    ids->capacity = 2 * ids->capacity + 1;
    return true;
}

bool ids_put(struct ids *ids, uint64_t id, void *item)
{
    const size_t at = ids_seek(ids, id);

    if (!is_at(ids, at, id)) {
        if (!make_room(ids))
            return false;
        memmove(&ids->slots[at + 1], &ids->slots[at], (ids->count++ - at) * sizeof *ids->slots);
    }
    ids->slots[at] = (struct id_slot){id, item};
    return true;
}

void ids_remove(struct ids *ids, uint64_t id)
{
    const size_t at = ids_seek(ids, id);

    if (is_at(ids, at, id))
        memmove(&ids->slots[at], &ids->slots[at + 1], (--ids->count - at) * sizeof *ids->slots);
}
