/* Why the switch says what it says about a term: the reply to LOCAL_EXPLAIN_NAME and _ADDR. */
#ifndef NAMESERVER_CORE_LOCAL_EXPLANATION_H
#define NAMESERVER_CORE_LOCAL_EXPLANATION_H

#include "nameserver/core/local/frames.h"
#include "nameserver/core/store/store.h"

/* Adds all the notes but END. It asks nobody. */
void explanation_give(const struct store *store, const struct term *term, struct frames *out);

#endif
