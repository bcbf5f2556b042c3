/*
 * What the core wants back at its next start: the aliases that it gave up, and its node identity. A
 * file that is missing, damaged or unwritable costs only what it would have kept.
 */
#ifndef NAMESERVER_IO_KEEPSAKES_H
#define NAMESERVER_IO_KEEPSAKES_H

#include <stdbool.h>

#include "nameserver/core/core.h"
#include "nameserver/process/log.h"
#include "nameserver/process/privilege.h"

#define KEEPSAKES_NODE_IDENTITY_SUFFIX ".badge"

struct keepsake {
    char path[SETTINGS_SOCKET_SIZE +
              sizeof KEEPSAKES_NODE_IDENTITY_SUFFIX]; /* empty: it is not kept */
    const char *title;
    bool complained;
};

struct keepsakes {
    const struct account *account;
    struct log *log;
    struct keepsake yielded;
    struct keepsake identity;
};

/* Before root is given up. A daemon that is being debugged leaves the real one's aliases alone. */
void keepsakes_open(struct keepsakes *keepsakes, const char *socket_path, bool debug,
                    const struct account *account, struct log *log);

/* Each returns `out`, or NULL if nothing good was kept. */
const struct yielded *keepsakes_read_yielded(const struct keepsakes *keepsakes,
                                             struct yielded *out);
const struct node_identity *keepsakes_read_node_identity(const struct keepsakes *keepsakes,
                                                         struct node_identity *out);

void keepsakes_write_yielded(struct keepsakes *keepsakes, const struct yielded *yielded);
void keepsakes_write_node_identity(struct keepsakes *keepsakes,
                                   const struct node_identity *identity);

#endif
