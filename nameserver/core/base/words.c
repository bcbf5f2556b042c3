#include "nameserver/core/base/words.h"

#include <stdlib.h>
#include <string.h>

void words_release(struct words *words)
{
    free(words->items);
    *words = (struct words){.most = words->most};
}

static bool make_room(struct words *words, size_t count)
{
    if (count > words->most)
        return false;
    if (count <= words->capacity)
        return true;

    uint32_t *items = realloc(words->items, 2 * count * sizeof *items);
    if (!items)
        return false;
    words->items = items;
    words->capacity = 2 * count;
    return true;
}

void words_add(struct words *words, const uint32_t *items, size_t count)
{
    words->overflowed = words->overflowed || !make_room(words, words->count + count);
    if (words->overflowed || count == 0)
        return;
    memcpy(words->items + words->count, items, count * sizeof *items);
    words->count += count;
}

static int compare(const void *a, const void *b)
{
    const uint32_t x = *(const uint32_t *)a;
    const uint32_t y = *(const uint32_t *)b;

    return (x > y) - (x < y);
}

void words_make_set(struct words *words)
{
    size_t kept = 1;

    if (words->count == 0)
        return;
    qsort(words->items, words->count, sizeof *words->items, compare);
    for (size_t i = 1; i < words->count; i++)
        if (words->items[i] != words->items[kept - 1])
            words->items[kept++] = words->items[i];
    words->count = kept;
}

bool words_set_has(const uint32_t *set, size_t count, uint32_t word)
{
    return count > 0 && bsearch(&word, set, count, sizeof *set, compare) != NULL;
}
