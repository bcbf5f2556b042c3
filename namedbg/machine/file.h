/* Whole files, in and out. Failures leave errno set. */
#ifndef NAMEDBG_MACHINE_FILE_H
#define NAMEDBG_MACHINE_FILE_H

#include <stdbool.h>

#include "proto/base/text.h"

/* Returns the bytes that *content then spans, for the caller to free; or NULL. */
char *file_read(const char *path, struct span *content);

/* Writes all of it and waits for the disk. */
bool file_write(int fd, struct span content);

/*
 * Replaces or creates the regular file that the path leads to, so that a reader sees either the old
 * content or the new. The mode, the owner and any symbolic links stay. A mount point is written in
 * place.
 */
bool file_replace(const char *path, struct span content);

/* As file_replace, with what the file holds, if it exists, and then the line. */
bool file_append_line(const char *path, const char *line);

/* Removes the file that the path leads to. Any symbolic links stay. */
bool file_remove(const char *path);

#endif
