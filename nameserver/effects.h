/* What the core asks of the shell. */
#ifndef NAMESERVER_EFFECTS_H
#define NAMESERVER_EFFECTS_H

#include "nameserver/core/core.h"

/* Its context is the struct server. */
extern const struct core_io effects;

#endif
