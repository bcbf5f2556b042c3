/*
 * The file under the shared table. It grows in place, through a descriptor that outlives our
 * privileges, and never shrinks. Without it the daemon still works: clients use the socket.
 */
#ifndef NAMESERVER_IO_TABLE_FILE_H
#define NAMESERVER_IO_TABLE_FILE_H

#include <stdbool.h>
#include <sys/stat.h>

#include "nameserver/core/table_writer.h"
#include "nameserver/process/log.h"
#include "nameserver/process/privilege.h"
#include "nameserver/process/robust.h"

/* Start from all zeros, and do not move it. The writer may be used while table_file_is_open. */
struct table_file {
    char path[SETTINGS_SOCKET_SIZE + sizeof TABLE_SUFFIX];
    int fd;
    struct stat made;
    size_t size;
    size_t hosts_terms; /* the hosts file may take the table past its usual cap */
    bool cannot_grow;   /* until the next check */
    bool complained;
    struct robust robust;
    struct table_writer writer;
};

/* Makes an empty table beside the socket. Logs the first of a run of failures. */
bool table_file_create(struct table_file *file, const char *socket_path,
                       const struct account *account, struct log *log);

/* Leaves the file under a last lease, so that readers get over a restart. */
void table_file_close(struct table_file *file);

bool table_file_is_open(const struct table_file *file);

/* Closes the table if somebody has removed it or cut it short, and so lets it be made again. */
void table_file_check(struct table_file *file);

/* Call it before the core is given a hosts file, with hosts_term_count. */
void table_file_expect_hosts(struct table_file *file, size_t terms);

/* Call it whenever all of the hosts file with that stamp has been published. It is cheap. */
void table_file_vouch_for_hosts(struct table_file *file, uint32_t stamp);

/* False if the table is open but the verdict did not fit. */
bool table_file_put(struct table_file *file, const struct term *term,
                    const struct verdict *verdict);

#endif
