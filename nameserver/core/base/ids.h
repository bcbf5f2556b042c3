/* Items in the order of their 64-bit ids, in an array that grows. */
#ifndef NAMESERVER_CORE_BASE_IDS_H
#define NAMESERVER_CORE_BASE_IDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Start from all zeros. */
struct ids {
    size_t count;
    size_t capacity;
    struct id_slot {
        uint64_t id;
        void *item;
    } * slots;
};

void ids_release(struct ids *ids);

/* The position of the first id that is not lower; the count if there is none. */
size_t ids_seek(const struct ids *ids, uint64_t id);

/* NULL if the id is absent. */
void *ids_find(const struct ids *ids, uint64_t id);

/* Replaces the item if the id is there already. False if memory is short. */
bool ids_put(struct ids *ids, uint64_t id, void *item);

/* Harmless if the id is absent. */
void ids_remove(struct ids *ids, uint64_t id);

#endif
