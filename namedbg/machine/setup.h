/* How this host is set up: by the configuration file, the running daemon and our own flags. */
#ifndef NAMEDBG_MACHINE_SETUP_H
#define NAMEDBG_MACHINE_SETUP_H

#include <stdbool.h>

#include "namedbg/machine/facts.h"
#include "nameserver/config/config_files.h"

struct setup {
    enum tekname_status daemon;
    struct facts facts;

    const char *config_path; /* the one given, or else the one that the daemon reads */
    bool config_is_bad;
    struct config_files files;
    struct settings on_disk; /* the defaults, if a file is bad */

    struct settings settings; /* those that it takes to ask the network; the port is never 0 */
};

void setup_discover(struct setup *setup, const struct invocation *invocation);

/* If the daemon has only just started, gives its neighbours time to reply, and asks it again. */
void setup_await_neighbours(struct setup *setup, const struct invocation *invocation);

#endif
