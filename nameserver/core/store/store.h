/* All that we know, strongest source first. resolve.h reads it as one database. */
#ifndef NAMESERVER_CORE_STORE_STORE_H
#define NAMESERVER_CORE_STORE_STORE_H

#include "nameserver/core/store/changes.h"
#include "nameserver/core/store/hosts.h"
#include "nameserver/core/store/learned.h"
#include "nameserver/core/store/misses.h"
#include "nameserver/core/store/own.h"
#include "nameserver/core/store/standing.h"

struct store {
    struct context *context;
    struct own own;
    struct aliases_held aliases;
    struct standing standing;
    struct hosts *hosts;
    struct learned learned;
    struct misses misses;
    struct changes changes;
};

/* False, with nothing to release, if memory is short. */
bool store_init(struct store *store, struct context *context);
void store_release(struct store *store);

/* What a card or an answer that leaves from `source` says of us. */
void store_describe_sender(const struct store *store, struct addr source, struct sender *sender);

/* Notes every term as changed, but for those of the hosts file, which may be millions. */
void store_note_all(struct store *store);

#endif
