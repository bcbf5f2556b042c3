/* For test code that is also linked without cmocka: what cannot fail, and seeded numbers. */
#ifndef TESTS_SUPPORT_MUST_H
#define TESTS_SUPPORT_MUST_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define MUST(condition) must(condition, #condition, __FILE__, __LINE__)

static inline void must(bool holds, const char *what, const char *file, int line)
{
    if (!holds) {
        fprintf(stderr, "%s:%d: not true: %s\n", file, line, what);
        abort();
    }
}

static inline void *must_resize(void *memory, size_t count, size_t size)
{
    memory = reallocarray(memory, count, size);
    MUST(memory != NULL);
    return memory;
}

/* Makes room for one more item in an array that has `count`. */
static inline void *must_grow(void *array, size_t count, size_t size)
{
    return (count & (count - 1)) == 0 ? must_resize(array, 2 * count + 1, size) : array;
}

/* The high half of Knuth's MMIX generator, scaled. A bound of 0 means all 32 bits. */
static inline uint32_t seeded_below(uint64_t *state, uint32_t bound)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(bound == 0 ? *state >> 32 : (*state >> 32) * bound >> 32);
}

#endif
