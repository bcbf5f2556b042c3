/* The machines of the site and the shared lines: the daemon's reply to LOCAL_HOSTS. */
#ifndef NAMEDBG_MACHINE_HOST_LIST_H
#define NAMEDBG_MACHINE_HOST_LIST_H

#include <time.h>

#include "namedbg/machine/daemon.h"

struct listed_address {
    struct addr addr;
    bool is_given; /* a lookup would give it, as far as that can be told without a probe */
};

struct listed_alias {
    char name[NAME_SIZE];
    bool floats; /* it belongs to one address, which may pass to another machine */
};

struct listed_host {
    char name[NAME_SIZE];
    char source[NAME_SIZE];
    char state[NAME_SIZE];
    time_t since; /* 0 for a line, and for a machine whose state is unknown */
    size_t alias_count;
    struct listed_alias *aliases;
    size_t address_count;
    struct listed_address *addresses; /* those that are given come first */
};

struct host_list {
    struct listed_host *hosts; /* by name; of namesakes, the one that has the name comes first */
    size_t count;
};

/* Release the list whatever the result. */
enum tekname_status host_list_read(struct host_list *list, const struct invocation *invocation);
void host_list_release(struct host_list *list);

#endif
