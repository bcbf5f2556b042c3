/* The daemon's explanation of a lookup, for people and as JSON. */
#ifndef NAMEDBG_OUTPUT_CANDIDATES_H
#define NAMEDBG_OUTPUT_CANDIDATES_H

#include "namedbg/machine/explanation.h"
#include "namedbg/output/json.h"

/* "lost: a line of a hosts file, from laptop at 10.0.1.7: it comes after DNS". */
struct phrase candidates_describe(const struct candidate *candidate);

/* The member "candidates". */
void candidates_add(struct json *json, const struct explanation *explanation);

#endif
