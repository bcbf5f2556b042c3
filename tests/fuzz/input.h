/* The fuzzer's bytes, taken a few at a time. Past the end they are zeros. */
#ifndef TESTS_FUZZ_INPUT_H
#define TESTS_FUZZ_INPUT_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "proto/lan/wire.h"
#include "tests/support/must.h"

struct input {
    const uint8_t *bytes;
    size_t left;
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void input_take(struct input *input, void *out, size_t size)
{
    const size_t count = size < input->left ? size : input->left;

    memset(out, 0, size);
    memcpy(out, input->bytes, count);
    input->bytes += count;
    input->left -= count;
}

static inline uint32_t input_below(struct input *input, uint32_t bound)
{
    uint8_t bytes[3] = {0};

    input_take(input, bytes, bound <= 1U << 8 ? 1 : bound <= 1U << 16 ? 2 : 3);
    return (uint32_t)(bytes[2] << 16 | bytes[1] << 8 | bytes[0]) % bound;
}

/* From so few names and addresses that they meet each other, and those of the host under test. */
static inline struct host input_host(struct input *input)
{
    static const char *const names[] = {"gw", "gw0", "GWeth1", "lp", "a", "b", "c", "localhost"};
    const uint32_t net = 0x0a000100 + input_below(input, 3) * 0x100;
    struct host host = {.addr = addr_from_ipv4(net + input_below(input, 5))};

    for (uint32_t count = 1 + input_below(input, 3); count > 0; count--)
        host_add_name(&host, text_span(names[input_below(input, sizeof names / sizeof *names)]));
    return host;
}

/* Overwrites up to three bytes, so that what was well formed is now only nearly so. */
static inline void input_damage(struct input *input, uint8_t *bytes, size_t size)
{
    for (uint32_t count = input_below(input, 4); count > 0; count--) {
        const uint32_t at = input_below(input, (uint32_t)size);

        bytes[at] = (uint8_t)input_below(input, 256);
    }
}

static inline void must_be_valid(const struct host *host)
{
    MUST(host->name_count >= 1 && host->name_count <= HOST_MAX_NAMES);
    for (uint32_t i = 0; i < host->name_count; i++) {
        char copy[NAME_SIZE];

        MUST(name_parse(copy, (struct span){host->names[i], strnlen(host->names[i], NAME_SIZE)}));
    }
}

#endif
