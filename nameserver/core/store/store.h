/* All that we know, strongest source first. resolve.h reads it as one database. */
#ifndef NAMESERVER_CORE_STORE_STORE_H
#define NAMESERVER_CORE_STORE_STORE_H

#include "nameserver/core/store/changes.h"
#include "nameserver/core/store/devices.h"
#include "nameserver/core/store/dns_verdicts.h"
#include "nameserver/core/store/hosts.h"
#include "nameserver/core/store/identity.h"
#include "nameserver/core/store/lines.h"
#include "nameserver/core/store/misses.h"
#include "nameserver/core/store/nodes.h"
#include "nameserver/core/store/own.h"

struct store {
    struct context *context;
    struct own own;
    struct aliases_held aliases;
    struct identity identity;
    struct domain domain;
    struct hosts *hosts;
    struct nodes nodes;
    struct lines lines;
    struct misses misses;
    struct dns_setup dns_setup;
    struct dns_verdicts dns_verdicts;
    struct devices devices;
    struct full_name full_name; /* ours, as DNS last had it */
    struct changes changes;
};

/* False, with nothing to release, if memory is short. */
bool store_init(struct store *store, struct context *context);
void store_release(struct store *store);

/*
 * Takes up our name and addresses, which may be the present ones, to work the aliases out again.
 * *changed says whether the neighbours could tell. False, with nothing changed, if memory is short.
 */
bool store_set_own(struct store *store, const char *name, const struct ifaddress *links,
                   size_t count, bool *changed);

/* What a card or an answer with this entry, that leaves from `source`, says of us. */
void store_describe_sender(const struct store *store, struct addr source, const struct host *entry,
                           struct sender *sender);

/* Notes our official name and each configured alias as changed. */
void store_note_names(struct store *store);

/* The same, and all else that leads to this host. */
void store_note_own(struct store *store);

/* Notes every term as changed, but for those of our hosts file and unused lines of others'. */
void store_note_all(struct store *store);

#endif
