/*
 * A card: what a daemon tells one of its networks about itself. What is too long for it is put in
 * a list of 32-bit words, which the card names by its checksum and which travels in pages.
 */
#ifndef PROTO_LAN_CARD_H
#define PROTO_LAN_CARD_H

#include "proto/base/term.h"
#include "proto/lan/sender.h"

enum {
    CARD_MAX_ENTRIES = 16,
    CARD_ENTRIES_ROOM =
        560, /* bytes; with the longest names, that leaves room for a dozen echoes */
    CARD_MAX_NUMBERS = TAGGED_ROOM / sizeof(uint64_t),

    CARD_DIGESTS_PER_ENTRY = TERM_MAX_PER_HOST + 1, /* and its pair */

    PAGE_MAX_WORDS = 288,
    LIST_MAX_PAGES = 64,
    LIST_MAX_WORDS = LIST_MAX_PAGES * PAGE_MAX_WORDS,
};

#define LIST_TOO_LONG UINT32_MAX /* in place of a count: there is no list to be had */

/* All zeros for an empty list. */
struct list_name {
    uint64_t checksum;
    uint32_t count;
};

struct numbers {
    size_t count;
    uint64_t items[CARD_MAX_NUMBERS];
};

struct card {
    struct sender sender;
    uint64_t clock_ms; /* the sender's; only its pace is compared with ours */
    uint64_t serial;   /* rises with each change to the tenures, the entries or the lists */
    bool calling;      /* everybody is asked to send theirs */
    bool leaving;
    bool partial; /* it has more entries than these */

    /* The sender's view of the network. */
    uint64_t digest; /* of the cards that it holds, its own too */
    uint32_t card_count;
    uint32_t watched_ms;
    struct addr stranger; /* a host without a card, if it knows of any */

    size_t entry_count;
    struct host entries[CARD_MAX_ENTRIES];
    struct list_name lines;  /* digests of what else it answers for */
    struct list_name beyond; /* the networks that it forwards to */

    uint64_t challenge;    /* 0, or a random number that it wants echoed */
    struct numbers wants;  /* checksums of lists that it lacks */
    struct numbers echoes; /* of others' challenges */
};

struct page {
    uint64_t checksum;
    uint32_t number;
    size_t count;
    uint32_t words[PAGE_MAX_WORDS];
};

/* False if the card is full. */
bool card_add_entry(struct card *card, const struct host *host);

/* Writes as many wants and echoes as fit, and returns how many echoes did. */
size_t card_write(struct tagged_writer *writer, const struct card *card);
bool card_read(struct card *card, struct tagged_reader *reader);

/* For a log. */
const char *card_title(const struct card *card);

void card_write_page(struct tagged_writer *writer, const struct page *page);
bool card_read_page(struct page *page, struct tagged_reader *reader);

/* One card's share of a digest. The shares are added up. */
uint64_t card_share(uint64_t id, uint64_t serial);
uint64_t card_checksum(const uint32_t *words, size_t count);

/* Stands for an entry's official name and its address together. */
uint32_t card_pair_digest(const struct host *host);

/* The digests of an entry's terms, and of its pair. Returns how many. */
size_t card_entry_digests(uint32_t digests[CARD_DIGESTS_PER_ENTRY], const struct host *host);

#endif
