/* What must be true of a core whenever an event is done. */
#ifndef TESTS_SIM_INVARIANTS_H
#define TESTS_SIM_INVARIANTS_H

#include <stddef.h>

struct core;

/* Aborts, naming the invariant, unless all hold. */
void invariants_check(const struct core *core);

size_t invariants_count_nodes(const struct core *core);

#endif
