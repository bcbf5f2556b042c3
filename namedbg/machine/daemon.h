/* Asking the daemon, and saying what went wrong. */
#ifndef NAMEDBG_MACHINE_DAEMON_H
#define NAMEDBG_MACHINE_DAEMON_H

#include "libnsclient/exchange.h"
#include "namedbg/commands/command.h"

enum {
    DAEMON_SILENCE_MS = 3000 /* a daemon that works is never silent for so long */
};

/* On a connection of its own, for both families. A deadline of 0 is DAEMON_SILENCE_MS from now. */
enum tekname_status daemon_ask(const struct invocation *invocation, struct exchange *exchange);

/* What the daemon would tell the module, after any wait. False unless that is an answer. */
bool daemon_ask_as_switch(const struct invocation *invocation, const struct host *question,
                          const char *dotted, struct answer *answer);

/* Explains a status other than TEKNAME_OK and TEKNAME_NOT_FOUND; returns the exit status. */
enum exit_status daemon_exit_status(const struct invocation *invocation,
                                    enum tekname_status status);

#endif
