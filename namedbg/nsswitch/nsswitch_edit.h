/* Puts tekname into the text of nsswitch.conf, or takes it out, and changes no other byte. */
#ifndef NAMEDBG_NSSWITCH_NSSWITCH_EDIT_H
#define NAMEDBG_NSSWITCH_NSSWITCH_EDIT_H

#include <stdio.h>

#include "proto/base/text.h"

/* Both write the new text to `out`. Every hosts: line is edited, whichever of them counts. */
void nsswitch_edit_enable(struct span file, FILE *out);
void nsswitch_edit_disable(struct span file, FILE *out);

#endif
