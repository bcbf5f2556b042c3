/* How a message speaks of a host, and of several things in a row. */
#ifndef NAMEDBG_OUTPUT_NAMING_H
#define NAMEDBG_OUTPUT_NAMING_H

#include "namedbg/machine/facts.h"
#include "namedbg/output/output.h"

/*
 * "web at 10.0.1.2"; or "web on eth0", since a link-local address tells a reader nothing. With an
 * empty name, the address alone.
 */
struct phrase naming_at(const char *name, struct addr addr);

/* The same, for an address among the daemon's facts. */
struct phrase naming_host(const struct facts *facts, struct addr addr);

/* Start from all zeros. */
struct series {
    size_t count;
    struct phrase joined; /* by commas */
};

/* Returns whether it has become as long as one message should be. */
bool naming_add(struct series *series, const char *item);

#endif
