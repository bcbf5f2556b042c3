/* The local socket's place in the file system, where other users may have been before us. */
#ifndef NAMESERVER_IO_SOCKET_FILE_H
#define NAMESERVER_IO_SOCKET_FILE_H

#include <stdbool.h>
#include <sys/stat.h>

#include "nameserver/process/log.h"
#include "nameserver/process/privilege.h"

/* False, with the reason logged, if a daemon serves there or something else is in the way. */
bool socket_file_is_free(const char *path, const struct account *account, struct log *log);

/* Returns a listening socket, or -1 with the reason logged. *made is for socket_file_remove. */
int socket_file_listen(const char *path, const struct account *account, struct stat *made,
                       struct log *log);

/* Removes the file if it is still the one that we made; if we may, its 1989 link too. */
void socket_file_remove(const char *path, const struct stat *made);

#endif
