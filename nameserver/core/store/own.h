/* This machine: its name, its addresses, its networks, and the entries made of them. */
#ifndef NAMESERVER_CORE_STORE_OWN_H
#define NAMESERVER_CORE_STORE_OWN_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/store/hosts.h"
#include "nameserver/core/store/learned.h"
#include "proto/config/link.h"

enum {
    OWN_MAX_FORMER = 16,  /* addresses lost at once whose echo we still recognise */
    OWN_MAX_YIELDED = 16, /* aliases that turned out to be other hosts' names */
};

struct own_entry {
    struct host host;
    const struct link *link;
    bool first_on_net; /* and so the one that speaks for us there */
};

/* Start from all zeros. */
struct own {
    char name[NAME_SIZE];
    struct link *links; /* served or not */
    size_t link_count;
    struct own_entry *entries; /* one for each served link, WIRE_MAX_NETS at most */
    size_t entry_count;

    struct {
        struct addr addr;
        uint64_t until_ms;
    } former[OWN_MAX_FORMER];
    size_t former_count;
    char yielded[OWN_MAX_YIELDED][NAME_SIZE];
    size_t yielded_count;
    bool outdated; /* the aliases must be worked out again */
};

/* What our entries depend on, beside the machine itself. */
struct surroundings {
    const struct context *context;
    const struct hosts *hosts;
    const struct learned *learned;
};

/*
 * Makes *next: the same machine under this name and these links. False if memory is short.
 * An alias is left out if it was yielded, or is an official name elsewhere in the database.
 */
bool own_derive(const struct own *own, const struct surroundings *around, const char *name,
                const struct link *links, size_t count, struct own *next);
void own_release(struct own *own);

/* Whether the neighbours would notice no difference. */
bool own_looks_alike(const struct own *a, const struct own *b);

/* Gives up an alias until the host is renamed. False if it is no alias of ours. */
bool own_yield(struct own *own, const char *alias);

bool own_has_addr(const struct own *own, struct addr addr);                  /* served or not */
bool own_had_addr(const struct own *own, struct addr addr, uint64_t now_ms); /* or a moment ago */
bool own_serves_addr(const struct own *own, struct addr addr);
bool own_has_name(const struct own *own, const char *name); /* official or alias */

/* Whether one host could have this address: not a broadcast address of our networks, say. */
bool own_sees_as_host(const struct own *own, struct addr addr);

/* The link that speaks for us on a network, or NULL if we do not serve it. */
const struct link *own_speaker_on(const struct own *own, struct network net);

/* The same for the network which holds addr. */
const struct link *own_net_of(const struct own *own, struct addr addr);

/* The same, but only if that network is on the given interface. */
const struct link *own_net_of_arrival(const struct own *own, uint32_t interface,
                                      struct addr source);

#endif
