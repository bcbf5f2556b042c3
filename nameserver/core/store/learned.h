/*
 * The store of what other hosts have claimed: one entry for each pair of address and official
 * name, disputed ones included. It indexes and counts; claims.c decides what goes in and out.
 */
#ifndef NAMESERVER_CORE_STORE_LEARNED_H
#define NAMESERVER_CORE_STORE_LEARNED_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/list.h"
#include "nameserver/core/base/map.h"
#include "nameserver/core/base/timer.h"
#include "nameserver/core/store/changes.h"
#include "proto/lan/envelope.h"

/* A run of quick requests to find out whether an entry is still true. All zeros while none runs. */
struct check {
    bool running;
    bool answered;
    bool doubted; /* a newer claim contradicts the entry, so silence removes it */
    uint8_t sent;
    uint8_t name; /* 1 + the index of a name to ask for in turn with the address, or 0 */
    uint64_t end_ms;
};

/* What we know about one name of an entry. */
struct naming {
    uint64_t learned_ms;
    int64_t since_ms; /* from when the host has had it, as far as we know; may precede our boot */
    bool asked;       /* the entry was the answer when we asked for this name */
    bool has_tenure;  /* since_ms is the host's own word */
    bool yielded;     /* to another host, by its own word */
    bool clashes;     /* another live host has it too */
};

struct entry {
    struct host host;

    struct naming namings[HOST_MAX_NAMES];

    /* How we know. */
    struct addr via;    /* the source of the last datagram that said so */
    struct addr kin;    /* a source on another of our networks that has claimed it too, if any */
    struct network net; /* ours that it came in by */
    uint32_t interface;
    uint64_t host_id; /* 0 if we have only heard version 3 */
    bool has_ipv4;    /* unless the host has said that it serves none */
    bool near;        /* both the address and the source are on that network */
    bool announced;
    bool announced_again;    /* as a daemon does, and a 1989 station does not */
    bool firsthand;          /* from the host itself, not from somebody's hosts file */
    struct nonce generation; /* of the signed announcement that we last followed up */

    /* When. */
    uint64_t created_ms;
    uint64_t heard_ms;
    uint64_t usable_from_ms; /* until then a better answer has its chance */
    uint64_t renew_after_ms; /* a use from then on starts a check */
    uint64_t fresh_until_ms;
    uint64_t recheck_after_ms; /* while it is down */

    /* How it stands. */
    bool down;
    bool name_taken; /* by another host's entry or by us; or its host yields it */
    bool addr_taken;
    bool against_us; /* what it claims was ours when it arrived */
    bool conflict;   /* the holder has proved to be alive */
    struct check check;
    struct timer timer;

    /* The store's own. */
    uint64_t seniority;
    size_t slot;
    struct addr sponsor; /* the source whose quota makes it established */
    struct list surplus; /* empty if it is established */
    struct handle *handles;
};

/* Entries in the order of their arrival. */
struct entries {
    size_t count;
    struct entry *items[2 * ANSWER_MAX_ADDRS];
};

struct learned {
    struct context *context;
    struct changes *changes;
    struct map index;
    struct map established_by_source;
    struct list surplus;  /* oldest first */
    struct entry **slots; /* with holes: an entry never moves, so a listing can pause */
    size_t slot_count;
    size_t free_slot_hint;
    size_t count;
    size_t established;
    uint64_t arrivals;
};

void learned_init(struct learned *learned, struct context *context, struct changes *changes);
void learned_release(struct learned *learned);

/* The entry that must go before another can be added, or NULL if there is room. */
struct entry *learned_next_to_evict(const struct learned *learned);

/* Returns an entry that is zero but for its host; or NULL, having counted the reason. */
struct entry *learned_add(struct learned *learned, const struct host *host);

/* Spares the entry from eviction, if the quotas allow. */
void learned_establish(struct learned *learned, struct entry *entry);

/* False, with the entry unchanged, if memory is short. */
bool learned_set_names(struct learned *learned, struct entry *entry, const struct host *host);
void learned_remove(struct learned *learned, struct entry *entry);

void learned_find(const struct learned *learned, const struct term *term, struct entries *found);
/* Only those whose official name it is. */
void learned_find_named(const struct learned *learned, const char *name, struct entries *found);
/* Those with the host's official name or its address, but not both. */
void learned_find_rivals(const struct learned *learned, const struct host *host,
                         struct entries *found);
/* The one with both, or NULL. */
struct entry *learned_find_same(const struct learned *learned, const struct host *host);

/* The index of a name that the entry has. */
size_t learned_name_number(const struct entry *entry, const char *name);

/* From now on it is given only after a check. */
void learned_make_stale(struct learned *learned, struct entry *entry);

/* And so are the other addresses that its host has told us of from the same source. */
void learned_make_host_stale(struct learned *learned, const struct entry *entry);

/*
 * An IPv4 entry is down or gone. Those of its host in IPv6 do not take over unless they have been
 * heard since that time: the name must first be asked for again, in both families.
 */
void learned_doubt_ipv6(struct learned *learned, const struct entry *entry, uint64_t since_ms);

/*
 * Whether the address is neither on a network that we share nor one that the host has spoken from.
 * It may be on a private network, of which there are many with the same numbers.
 */
bool learned_is_aside(const struct entry *entry);

/* Whether another entry, or this machine, holds its name or its address. */
bool learned_is_blocked(const struct entry *entry);

#endif
