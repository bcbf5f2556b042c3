/* A growing array of 32-bit words, with a cap. Once it has lost a word it is of no use. */
#ifndef NAMESERVER_CORE_BASE_WORDS_H
#define NAMESERVER_CORE_BASE_WORDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Start from all zeros, but for `most`. */
struct words {
    size_t most;
    uint32_t *items;
    size_t count;
    size_t capacity;
    bool overflowed; /* past the cap, or memory was short */
};

void words_release(struct words *words);
void words_add(struct words *words, const uint32_t *items, size_t count);

/* Sorts them, and drops the repeats. */
void words_make_set(struct words *words);

bool words_set_has(const uint32_t *set, size_t count, uint32_t word);

#endif
