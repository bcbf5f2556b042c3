/*
 * A process's one mapping of the shared table, used by all its threads and replaced when the
 * daemon restarts or the file grows.
 *
 * Nobody ever waits for it. A thread that finds it in use for replacement, or cannot replace it
 * while others read, maps the table for itself. So a fork at the worst moment can cost the child
 * some speed, but cannot hang it.
 */
#ifndef LIBNSCLIENT_MAPPING_H
#define LIBNSCLIENT_MAPPING_H

#include <stdatomic.h>

#include "libnsclient/table_reader.h"
#include "proto/config/settings.h"

/* Start from all zeros. The memory stays mapped until the process ends. */
struct mapping {
    atomic_uint users;
    void *base;
    size_t size;
    char socket_path[SETTINGS_SOCKET_SIZE];
};

struct query {
    const char *socket_path;
    struct term term;
    const char *dotted; /* the text of a dotted term, or NULL */
    uint64_t now_ms;
    uint32_t hosts_stamp; /* of the caller's file */
};

/*
 * Reads the table beside the socket. READING_UNUSABLE means that there is none to believe.
 * *agreed says whether the reading takes the caller's hosts file into account.
 */
enum reading mapping_read(struct mapping *mapping, const struct query *query, struct answer *answer,
                          bool *agreed);

#endif
