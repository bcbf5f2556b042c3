/* Leaves the terminal, and tells whoever started us, a shell or systemd, when we serve. */
#ifndef NAMESERVER_PROCESS_DETACH_H
#define NAMESERVER_PROCESS_DETACH_H

#include <stdbool.h>

#include "nameserver/process/log.h"

/* Opens /dev/null on a closed standard descriptor, so that no socket ever takes its place. */
bool detach_fill_standard_descriptors(void);

/*
 * Forks, and returns in the child alone, with the descriptor for detach_finish; or -1. The parent
 * exits with 0 once the child serves, or else with the child's status.
 */
int detach_begin(struct log *log);
void detach_finish(int to_parent, struct log *log);

/* Sends a line such as "READY=1" to $NOTIFY_SOCKET, if that is set. */
void detach_notify(const char *state);

#endif
