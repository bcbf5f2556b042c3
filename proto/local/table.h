/*
 * The format of the shared table: a file that the daemon writes and every process maps.
 *
 * It is a hash table of ready-made replies: a header, a fixed array of buckets, and records that
 * are chained by their offset in words. The file only ever grows, so a mapping stays readable.
 * All of it is 32-bit words in the machine's byte order, read and written atomically.
 *
 * The writer makes `sequence` odd while it changes anything but the lease. A reader copies what
 * it wants and believes the copy only if the sequence was even and is still the same. Every
 * store releases and every load acquires, which keeps the copy between the two looks.
 */
#ifndef PROTO_LOCAL_TABLE_H
#define PROTO_LOCAL_TABLE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "proto/base/dotted.h"
#include "proto/base/term.h"
#include "proto/lan/wire.h"

#define TABLE_SUFFIX ".table" /* after the path of the socket */

enum {
    TABLE_MAGIC = 0x746b6e74,
    TABLE_VERSION = 4,
    TABLE_BUCKETS = 65536,      /* never rehashed; three to a chain with 100,000 hosts */
    TABLE_MAX_CHAIN = 64,       /* bounds a lookup, whatever the file holds */
    TABLE_LEASE_MS = 10000,     /* a frozen daemon is believed for so long */
    TABLE_LAST_LEASE_MS = 2000, /* after a clean stop: time for a successor to start */
    TABLE_SUFFIX_WORDS = SUFFIX_SIZE / sizeof(uint32_t),
    TABLE_NET_WORDS = sizeof(struct network) / sizeof(uint32_t),
};

/* What follows for a term that is not in the table. */
enum table_absence {
    TABLE_OPEN,       /* nothing: the daemon must ask the network */
    TABLE_CONCLUSIVE, /* it exists nowhere */
    TABLE_LIKELY,     /* only a 1989 host could have it, and the daemon wants to ask */
};

typedef _Atomic uint32_t table_word;

/* The first four words are those of every version, so that any daemon can end another's lease. */
struct table {
    table_word magic;
    table_word version;
    table_word sequence;
    table_word lease;    /* table_time at which the table stops being true */
    table_word owner;    /* a robust futex: the kernel sets FUTEX_OWNER_DIED if the daemon dies */
    table_word complete; /* nonzero: a term that is absent is unknown to the daemon too */
    table_word stopped;  /* nonzero: the daemon has gone, and left only what it had found */
    table_word hosts;    /* the hosts_text_stamp of the file that the records agree with */
    table_word absence;  /* enum table_absence */
    table_word seed[sizeof(struct hash_seed) / sizeof(uint32_t)];
    table_word young_until; /* table_time; a daemon that has just started may lack any host */
    table_word suffixes[SUFFIX_COUNT][TABLE_SUFFIX_WORDS]; /* no other dotted name is ours */
    table_word net_count;
    table_word nets[WIRE_MAX_NETS][TABLE_NET_WORDS];
    table_word buckets[TABLE_BUCKETS];
    table_word heap[]; /* offset 0 is never used, and ends a chain */
};

/* In the heap, a record takes up only as much of `data` as it needs. */
struct table_record {
    uint32_t next;
    uint32_t words; /* the room that it has */
    struct term term;
    uint32_t until; /* table_time after which the daemon wants to be asked; 0 for a host in doubt */
    uint8_t outcome;
    uint8_t addr_count;
    uint8_t name_count;
    uint8_t has_full_name;
    /* The addresses, then the names and any full name, each with its NUL. */
    char data[ANSWER_MAX_ADDRS * sizeof(struct addr) + HOST_MAX_NAMES * NAME_SIZE + FULL_NAME_SIZE];
};

enum {
    TABLE_AT_NEXT = offsetof(struct table_record, next) / sizeof(uint32_t),
    TABLE_AT_WORDS = offsetof(struct table_record, words) / sizeof(uint32_t),
    TABLE_AT_TERM = offsetof(struct table_record, term) / sizeof(uint32_t),
    TABLE_MIN_WORDS = offsetof(struct table_record, data) / sizeof(uint32_t),
    TABLE_MAX_WORDS = sizeof(struct table_record) / sizeof(uint32_t),
};

/* Where a search of one chain ended. */
struct table_place {
    uint32_t bucket;
    uint32_t previous; /* 0 at the head of the chain */
    uint32_t offset;   /* 0 if the term is absent */
    uint32_t depth;
};

/* CLOCK_BOOTTIME in tenths of a second, which fills 32 bits after 13 years of uptime. */
uint32_t table_time(uint64_t boottime_ms);

uint32_t table_load(const table_word *word);
void table_store(table_word *word, uint32_t value);
void table_copy_out(void *out, const table_word *from, size_t words);
void table_copy_in(table_word *to, const void *in, size_t words);

/* False if the chain leaves the heap's first `heap_words` words, or is too long. */
bool table_search(const struct table *table, size_t heap_words, const struct term *term,
                  struct table_place *place);

/* Fills in the counts and the data. Returns how many words of the record are in use. */
uint32_t table_pack(struct table_record *record, const struct answer *answer);

/* False unless the record holds at least one address and one name, and only valid names. */
bool table_unpack(const struct table_record *record, struct answer *answer);

#endif
