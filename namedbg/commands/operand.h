/* A host, as it is written on the command line. */
#ifndef NAMEDBG_COMMANDS_OPERAND_H
#define NAMEDBG_COMMANDS_OPERAND_H

#include <stdbool.h>

#include "proto/base/host.h"

/* Reads what output_addr writes. */
bool operand_as_addr(struct addr *addr, const char *operand);

/* Reads an operand as an address, or as a name with or without a final dot. */
bool operand_as_question(struct host *question, const char *operand);

/* The same, but says why if it is neither. */
bool operand_parse(struct host *question, const char *operand);

/* The operand as dotted_parse leaves it in `text`; or NULL if it is an address or has no such form.
 */
const char *operand_as_dotted(char text[DNS_NAME_SIZE], const char *operand);

#endif
