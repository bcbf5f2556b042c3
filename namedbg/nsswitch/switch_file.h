/*
 * The file that the switch follows. Some distributions ship theirs in /usr/etc, where it counts
 * only while /etc has none: so a file that we make there starts as a copy, and goes again.
 */
#ifndef NAMEDBG_NSSWITCH_SWITCH_FILE_H
#define NAMEDBG_NSSWITCH_SWITCH_FILE_H

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

#include "proto/base/text.h"

struct switch_file {
    char path[PATH_MAX]; /* the one that was asked for, or the vendor's */
    bool is_vendors;
    struct span content; /* empty if there is neither */
    char *bytes;
};

/* Both return false with errno and the path set, and then leave nothing to release. */
bool switch_file_read(struct switch_file *file, const char *path);

/* What the switch would follow if there were nothing at the path. */
bool switch_file_read_fallback(struct switch_file *file, const char *path);

void switch_file_release(struct switch_file *file);

/* The comment that opens a copy of the vendor's file, with the checksum of the text after it. */
void switch_file_write_stamp(struct span text, FILE *out);

/* Whether `namedbg enable` made this file, and nobody has edited it since. */
bool switch_file_is_ours(const struct switch_file *file);

#endif
