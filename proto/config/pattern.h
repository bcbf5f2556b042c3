/* The patterns that choose interfaces. */
#ifndef PROTO_CONFIG_PATTERN_H
#define PROTO_CONFIG_PATTERN_H

#include <stdbool.h>

#include "proto/base/addr.h"

enum {
    PATTERN_SIZE = 64
};

/* False unless the pattern is a network, or an address, which stands for itself alone. */
bool pattern_as_network(struct network *network, const char *pattern);

/* As a glob, which may also be a name the way ip link shows it: "eth1:" or "eth1@if5". */
bool pattern_matches_name(const char *pattern, const char *name);

/* Why a pattern can hardly match what its writer meant, or NULL if it is sound. */
const char *pattern_flaw(const char *pattern);

#endif
