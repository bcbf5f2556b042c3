/* Names and addresses that nobody answered for, so that the switch waits only once. */
#ifndef NAMESERVER_CORE_STORE_MISSES_H
#define NAMESERVER_CORE_STORE_MISSES_H

#include <stdint.h>

#include "nameserver/core/store/changes.h"

struct misses {
    struct context *context;
    struct changes *changes;
    struct map index;
    struct list by_age;
};

void misses_init(struct misses *misses, struct context *context, struct changes *changes);
void misses_release(struct misses *misses);

/* Records a miss or renews it. */
void misses_remember(struct misses *misses, const struct term *term);

/* Notes no change: the caller has news of the term. */
void misses_cancel(struct misses *misses, const struct term *term);

void misses_forget_all(struct misses *misses);

/* When a use should start asking again, or 0 if the term is no remembered miss. */
uint64_t misses_ask_after(const struct misses *misses, const struct term *term);

#endif
