/*
 * What the core wants back at its next start: the aliases that it gave up, its node identity and
 * its full name. A file that is missing, damaged or unwritable costs only what it would have kept.
 */
#ifndef NAMESERVER_IO_STATE_FILES_H
#define NAMESERVER_IO_STATE_FILES_H

#include <stdbool.h>

#include "nameserver/core/core.h"
#include "nameserver/process/log.h"
#include "nameserver/process/privilege.h"

#define STATE_FILES_NODE_IDENTITY_SUFFIX ".badge"

struct state_file {
    char path[SETTINGS_SOCKET_SIZE +
              sizeof STATE_FILES_NODE_IDENTITY_SUFFIX]; /* empty: it is not kept */
    const char *title;
    bool complained;
};

struct state_files {
    const struct account *account;
    struct log *log;
    struct state_file yielded;
    struct state_file identity;
    struct state_file full_name;
};

/* Before root is given up. A daemon that is being debugged leaves the real one's files alone. */
void state_files_open(struct state_files *state_files, const char *socket_path, bool debug,
                      const struct account *account, struct log *log);

/* Each returns `out`, or NULL if nothing good was kept. */
const struct yielded *state_files_read_yielded(const struct state_files *state_files,
                                               struct yielded *out);
const struct node_identity *state_files_read_node_identity(const struct state_files *state_files,
                                                           struct node_identity *out);
const struct full_name *state_files_read_full_name(const struct state_files *state_files,
                                                   struct full_name *out);

void state_files_write_yielded(struct state_files *state_files, const struct yielded *yielded);
void state_files_write_node_identity(struct state_files *state_files,
                                     const struct node_identity *identity);
void state_files_write_full_name(struct state_files *state_files,
                                 const struct full_name *full_name);

#endif
