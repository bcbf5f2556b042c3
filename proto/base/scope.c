#include "proto/base/scope.h"

#include <string.h>

bool scope_floats(const struct scope *scope)
{
    return scope->addr_count > 0;
}

bool scope_includes(const struct scope *scope, struct addr addr)
{
    for (size_t i = 0; i < scope->addr_count; i++)
        if (addr_equal(scope->addrs[i], addr))
            return true;
    return !scope_floats(scope);
}

bool scope_overlaps(const struct scope *a, const struct scope *b)
{
    for (size_t i = 0; i < a->addr_count; i++)
        if (scope_floats(b) && scope_includes(b, a->addrs[i]))
            return true;
    return false;
}

bool scope_equal(const struct scope *a, const struct scope *b)
{
    return a->has_wildcard == b->has_wildcard && a->addr_count == b->addr_count &&
           memcmp(a->addrs, b->addrs, a->addr_count * sizeof *a->addrs) == 0;
}
