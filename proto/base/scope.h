/* What a host's name or configured alias covers, where that differs from the host itself. */
#ifndef PROTO_BASE_SCOPE_H
#define PROTO_BASE_SCOPE_H

#include "proto/base/addr.h"

enum {
    SCOPE_MAX_ADDRS = 2 /* one of each family */
};

/* Start from all zeros. */
struct scope {
    uint8_t addr_count; /* of a floating name, which leads to these alone */
    bool has_wildcard;  /* every dotted name below it leads to the same place */
    struct addr addrs[SCOPE_MAX_ADDRS];
};

bool scope_floats(const struct scope *scope);

/* Whether the name is one of that address of its host. */
bool scope_includes(const struct scope *scope, struct addr addr);

/* Whether both float on one address, so that two hosts which have the name mean the same by it. */
bool scope_overlaps(const struct scope *a, const struct scope *b);
bool scope_equal(const struct scope *a, const struct scope *b);

#endif
