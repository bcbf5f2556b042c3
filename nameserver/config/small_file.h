/* Reads a file that is small by nature, whole. */
#ifndef NAMESERVER_CONFIG_SMALL_FILE_H
#define NAMESERVER_CONFIG_SMALL_FILE_H

#include <stdbool.h>

#include "proto/base/text.h"

/* For a file of any size. Never blocks, even on a FIFO. -1 with errno set. */
int small_file_open(const char *path);

/* From its start. False with errno set, to EFBIG if it does not fit. */
bool small_file_read(int fd, char *buffer, size_t size, struct span *content);

#endif
