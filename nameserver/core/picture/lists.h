/*
 * The lists that cards name: ours, and those that we have fetched or still lack. A list is known by
 * its checksum, so one that many hosts have is kept once, and a page can plant nothing.
 */
#ifndef NAMESERVER_CORE_PICTURE_LISTS_H
#define NAMESERVER_CORE_PICTURE_LISTS_H

#include "nameserver/core/base/context.h"
#include "nameserver/core/base/words.h"
#include "proto/lan/card.h"

struct word_list {
    struct map_node node;
    struct list_name name;
    uint64_t missing_pages; /* one bit each */
    bool in_use;
    enum family summary; /* in which somebody in reach answers for its digests; or 0 */
    uint32_t words[];
};

struct lists {
    struct context *context;
    struct map index;
    size_t word_count;
};

void lists_init(struct lists *lists, struct context *context);
void lists_release(struct lists *lists);

/* NULL unless the list is here, whole. */
const struct word_list *lists_find(const struct lists *lists, uint64_t checksum);

/* Marks the list as in use, and makes room for it if it is new. NULL if it cannot be had. */
struct word_list *lists_use(struct lists *lists, struct list_name name);

/* Stores a list of our own making. Its count is LIST_TOO_LONG if that cannot be done. */
struct list_name lists_put(struct lists *lists, const struct words *words);

/* True if that was the last page that a list lacked. */
bool lists_fill(struct lists *lists, const struct page *page);

/* False past the list's last page. */
bool lists_read_page(const struct word_list *list, uint32_t number, struct page *page);

/* Between these two, lists_use must be called for each list that is to stay. */
void lists_unmark(struct lists *lists);
void lists_sweep(struct lists *lists);

#define LISTS_EACH(list, lists)                                                                    \
    for (struct word_list * (list) = lists_next(lists, NULL); (list);                              \
         (list) = lists_next(lists, list))

struct word_list *lists_next(const struct lists *lists, const struct word_list *list);

#endif
