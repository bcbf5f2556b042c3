/* How many of something each user or address holds, kept in a keymap of its own. */
#ifndef NAMESERVER_CORE_TALLY_H
#define NAMESERVER_CORE_TALLY_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/keymap.h"

/* False if the holder has `most` already, or memory is short. */
bool tally_take(struct keymap *tally, uint32_t holder, uint32_t most);

/* Undoes one successful tally_take. */
void tally_return(struct keymap *tally, uint32_t holder);

#endif
