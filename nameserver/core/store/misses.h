/* Names and addresses that nobody answered for, so that the switch waits only once. */
#ifndef NAMESERVER_CORE_STORE_MISSES_H
#define NAMESERVER_CORE_STORE_MISSES_H

#include <stdint.h>

#include "nameserver/core/base/list.h"
#include "nameserver/core/base/map.h"

struct core;

struct misses {
    struct map index;
    struct list by_age;
};

void misses_init(struct misses *misses, const struct hash_seed *seed);
void misses_release(struct core *core);

/* Records a miss or renews it, and publishes that. */
void misses_remember(struct core *core, const struct term *term);

/* Publishes nothing: the caller has news of the term. */
void misses_cancel(struct core *core, const struct term *term);

void misses_forget_all(struct core *core);
void misses_publish_all(struct core *core);

/* When a use should start asking again, or 0 if the term is no remembered miss. */
uint64_t misses_ask_after(const struct core *core, const struct term *term);

#endif
