/* Puts tekname into the text of nsswitch.conf, or takes it out, and changes no other byte. */
#ifndef NAMEDBG_NSSWITCH_NSSWITCH_EDIT_H
#define NAMEDBG_NSSWITCH_NSSWITCH_EDIT_H

#include <stdio.h>

#include "proto/config/nsswitch.h"

/* For a file without a hosts: line. The comment lets disable know that the line is ours. */
#define NSSWITCH_EDIT_ADDED_LINES                                                                  \
    "# Added by namedbg enable.\nhosts: " NSSWITCH_OUR_SOURCE " " NSSWITCH_DEFAULT_HOSTS "\n"

/* Both write the new text to `out`. Every hosts: line is edited, whichever of them counts. */
void nsswitch_edit_enable(struct span file, FILE *out);
void nsswitch_edit_disable(struct span file, FILE *out);

#endif
