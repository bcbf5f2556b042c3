/*
 * The terms whose verdict may have changed in the event under way. The stores only note them; the
 * top publishes them once the event is done, so nobody sees half a change.
 */
#ifndef NAMESERVER_CORE_STORE_CHANGES_H
#define NAMESERVER_CORE_STORE_CHANGES_H

#include <stdbool.h>

#include "nameserver/core/base/context.h"

/* Start from all zeros, but for the context. */
struct changes {
    struct context *context;
    struct term *terms;
    size_t count;
    size_t capacity;
};

void changes_release(struct changes *changes);

void changes_note(struct changes *changes, const struct term *term);

/* The entry's address and each of its names. */
void changes_note_host(struct changes *changes, const struct host *host);
void changes_note_map(struct changes *changes, const struct map *map);

/* False if none is left. */
bool changes_take(struct changes *changes, struct term *term);

#endif
