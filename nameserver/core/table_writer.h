/* Keeps a shared table (proto/local/table.h) in memory that somebody else provides. */
#ifndef NAMESERVER_CORE_TABLE_WRITER_H
#define NAMESERVER_CORE_TABLE_WRITER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "nameserver/core/base/io.h"
#include "proto/config/ifaddress.h"
#include "proto/local/table.h"

enum {
    /* Records come in multiples of this, so that freed ones are likely to fit again. */
    TABLE_WRITER_GRAIN_WORDS = 4
};

struct table_writer {
    struct table *table;
    size_t heap_words;
    size_t used_words;
    uint32_t sequence;
    uint32_t free_lists[TABLE_MAX_WORDS / TABLE_WRITER_GRAIN_WORDS + 1]; /* by size */
};

/* The memory must be zero, and at least sizeof(struct table). Readers wait for the first renew. */
void table_writer_init(struct table_writer *writer, void *memory, size_t size,
                       const struct hash_seed *seed);

/* The same table, grown and perhaps moved. */
void table_writer_resize(struct table_writer *writer, void *memory, size_t size);

/* Whether any verdict would fit without growing. */
bool table_writer_has_room(const struct table_writer *writer);

/*
 * Stores a verdict, or removes the term if the verdict is unknown. False if it does not fit; the
 * term is then absent, and the table says that absence proves nothing.
 */
bool table_writer_put(struct table_writer *writer, const struct term *term,
                      const struct verdict *verdict);

void table_writer_set_networks(struct table_writer *writer, const struct ifaddress *links,
                               size_t count);

void table_writer_set_suffixes(struct table_writer *writer, const struct suffixes *suffixes,
                               uint64_t young_until_ms);
void table_writer_set_absence(struct table_writer *writer, enum table_absence absence);

/* The stamp of the hosts file that all verdicts agree with, or HOSTS_STAMP_NONE. */
void table_writer_set_hosts(struct table_writer *writer, uint32_t stamp);

/* Vouches for the table for another TABLE_LEASE_MS, or no longer. */
void table_writer_renew(struct table_writer *writer, uint64_t now_ms);
void table_writer_revoke(struct table_writer *writer);

/* Lets readers use the hosts that we knew for TABLE_LAST_LEASE_MS more. */
void table_writer_leave(struct table_writer *writer, uint64_t now_ms);

#endif
