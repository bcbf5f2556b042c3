/* The daemon's database: its reply to LOCAL_LIST. */
#ifndef NAMEDBG_MACHINE_DATABASE_H
#define NAMEDBG_MACHINE_DATABASE_H

#include "namedbg/machine/daemon.h"

struct row {
    struct host host;
    char *
        more_aliases; /* than the entry holds, each after a blank; or NULL. The database owns it. */
    char source[NAME_SIZE];
    char state[NAME_SIZE];
    uint32_t age_s;
    struct addr holder_addr; /* of what this entry claims in vain; or ADDR_NONE */
    char holder_name[NAME_SIZE];
};

struct database {
    struct row *rows; /* sorted by address */
    size_t count;
    size_t capacity;
};

/* Release the database whatever the result. */
enum tekname_status database_read(struct database *database, const struct invocation *invocation);

/* The same, with what is known only by multicast DNS. */
enum tekname_status database_read_with_devices(struct database *database,
                                               const struct invocation *invocation);

void database_release(struct database *database);

/* Appends the names of an ALIASES note to *more, which the caller frees. False if memory is short.
 */
bool database_take_aliases(char **more, const struct local_frame *note);

/* Whether the entry came from the network, and so has an age. */
bool database_is_learned(const struct row *row);
bool database_is_in_state(const struct row *row, const char *state);

/* Finds the silent host that was last known by that name or address, if there is one. */
bool database_find_down(const struct invocation *invocation, const struct host *question,
                        struct row *down);

#endif
