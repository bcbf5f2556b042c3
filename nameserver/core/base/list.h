/* A doubly linked ring, threaded through the items themselves. */
#ifndef NAMESERVER_CORE_BASE_LIST_H
#define NAMESERVER_CORE_BASE_LIST_H

#include <stdbool.h>
#include <stddef.h>

/* The structure that a member is part of. */
#define OWNER_OF(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

/* The body may remove `item`, but no other. */
#define LIST_EACH(item, head)                                                                      \
    for (struct list * (item) = (head)->next, *after_##item = (item)->next; (item) != (head);      \
         (item) = after_##item, after_##item = (item)->next)

/* Both the head and an item. An item that is in no list is an empty list. */
struct list {
    struct list *next;
    struct list *previous;
};

static inline void list_init(struct list *list)
{
    list->next = list;
    list->previous = list;
}

static inline bool list_is_empty(const struct list *list)
{
    return list->next == list;
}

static inline void list_append(struct list *head, struct list *item)
{
    item->next = head;
    item->previous = head->previous;
    head->previous->next = item;
    head->previous = item;
}

static inline void list_remove(struct list *item)
{
    item->previous->next = item->next;
    item->next->previous = item->previous;
    list_init(item);
}

/* Removes and returns the first item of a list that has one. */
static inline struct list *list_shift(struct list *head)
{
    struct list *first = head->next;

    head->next = first->next;
    first->next->previous = head;
    list_init(first);
    return first;
}

#endif
