#include "nameserver/core/picture/lists.h"

#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"

_Static_assert(LIST_MAX_PAGES <= 64, "each page has a bit in missing_pages");

void lists_init(struct lists *lists, struct context *context)
{
    *lists = (struct lists){.context = context};
    map_init(&lists->index, &context->seed);
}

void lists_release(struct lists *lists)
{
    lists_unmark(lists);
    lists_sweep(lists);
    map_release(&lists->index);
}

struct word_list *lists_next(const struct lists *lists, const struct word_list *list)
{
    struct map_node *node = map_walk(&lists->index, list ? &list->node : NULL);

    return node ? OWNER_OF(node, struct word_list, node) : NULL;
}

static struct word_list *find(const struct lists *lists, uint64_t checksum)
{
    const struct term term = term_of_number(checksum);
    struct map_node *node = map_find(&lists->index, &term);

    return node ? OWNER_OF(node, struct word_list, node) : NULL;
}

const struct word_list *lists_find(const struct lists *lists, uint64_t checksum)
{
    const struct word_list *list = find(lists, checksum);

    return list && list->missing_pages == 0 ? list : NULL;
}

static uint64_t all_pages(uint32_t word_count)
{
    return UINT64_MAX >> (64 - (word_count + PAGE_MAX_WORDS - 1) / PAGE_MAX_WORDS);
}

static struct word_list *create(struct lists *lists, struct list_name name, size_t most_words)
{
    if (name.count == 0 || name.count > LIST_MAX_WORDS)
        return NULL;
    if (lists->index.count >= MAX_LISTS || lists->word_count + name.count > most_words) {
        context_count(lists->context, COUNTER_LIMIT_CARDS);
        return NULL;
    }

    struct word_list *list =
        context_allocate(lists->context, sizeof *list + name.count * sizeof *list->words);
    if (!list)
        return NULL;
    list->node.term = term_of_number(name.checksum);
    list->name = name;
    list->missing_pages = all_pages(name.count);
    map_insert(&lists->index, &list->node);
    lists->word_count += name.count;
    return list;
}

struct word_list *lists_use(struct lists *lists, struct list_name name)
{
    struct word_list *list = find(lists, name.checksum);

    if (!list)
        list = create(lists, name, MAX_LIST_WORDS);
    if (!list || list->name.count != name.count)
        return NULL;
    list->in_use = true;
    return list;
}

struct list_name lists_put(struct lists *lists, const struct words *words)
{
    const struct list_name too_long = {.count = LIST_TOO_LONG};

    if (words->overflowed)
        return too_long;
    if (words->count == 0)
        return (struct list_name){0};

    const struct list_name name = {card_checksum(words->items, words->count),
                                   (uint32_t)words->count};
    struct word_list *list = lists_use(lists, name);
    if (!list)
        return too_long;
    memcpy(list->words, words->items, words->count * sizeof *words->items);
    list->missing_pages = 0;
    return name;
}

static size_t page_size(const struct word_list *list, uint32_t number)
{
    const uint64_t start = (uint64_t)number * PAGE_MAX_WORDS;

    if (start >= list->name.count)
        return 0;
    return list->name.count - start < PAGE_MAX_WORDS ? (size_t)(list->name.count - start)
                                                     : PAGE_MAX_WORDS;
}

bool lists_fill(struct lists *lists, const struct page *page)
{
    struct word_list *list = find(lists, page->checksum);

    if (!list || list->missing_pages == 0 || page->count != page_size(list, page->number))
        return false;
    memcpy(list->words + (size_t)page->number * PAGE_MAX_WORDS, page->words,
           page->count * sizeof *page->words);
    list->missing_pages &= ~(UINT64_C(1) << page->number);
    if (list->missing_pages == 0 &&
        card_checksum(list->words, list->name.count) != list->name.checksum)
        list->missing_pages = all_pages(list->name.count);
    return list->missing_pages == 0;
}

bool lists_read_page(const struct word_list *list, uint32_t number, struct page *page)
{
    page->checksum = list->name.checksum;
    page->number = number;
    page->count = page_size(list, number);
    if (page->count > 0)
        memcpy(page->words, list->words + (size_t)number * PAGE_MAX_WORDS,
               page->count * sizeof *page->words);
    return page->count > 0;
}

void lists_unmark(struct lists *lists)
{
    LISTS_EACH (list, lists) {
        list->in_use = false;
        list->summary = 0;
    }
}

void lists_sweep(struct lists *lists)
{
    for (struct word_list *list = lists_next(lists, NULL), *next; list; list = next) {
        next = lists_next(lists, list);
        if (list->in_use)
            continue;
        map_remove(&lists->index, &list->node);
        lists->word_count -= list->name.count;
        free(list);
    }
}
