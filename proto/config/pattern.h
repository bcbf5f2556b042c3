/* The patterns that choose interfaces. */
#ifndef PROTO_CONFIG_PATTERN_H
#define PROTO_CONFIG_PATTERN_H

#include <stdbool.h>

enum {
    PATTERN_SIZE = 64
};

/* As a glob, which may also be a name the way ip link shows it: "eth1:" or "eth1@if5". */
bool pattern_matches_name(const char *pattern, const char *name);

/* Why a pattern can hardly match what its writer meant, or NULL if it is sound. */
const char *pattern_flaw(const char *pattern);

#endif
