/*
 * A card: what a daemon tells one of its links about itself. It shows that the sender is alive, at
 * which addresses, and through which hub it takes part in the site. Release 0.2 knows no records,
 * so the card also has the sender's entries.
 */
#ifndef PROTO_LAN_CARD_H
#define PROTO_LAN_CARD_H

#include "proto/lan/sender.h"

enum {
    CARD_MAX_ENTRIES = 16,
    CARD_ENTRIES_ROOM = 560, /* bytes; with the longest names, a dozen echoes still fit */
    CARD_MAX_ECHOES = TAGGED_ROOM / sizeof(uint64_t),
};

/* What stands where an older release needs a name, and we do not yet tell ours. */
#define CARD_NO_NAME "_nameless"

/* The sender's place on the link. All zeros from release 0.2. */
struct membership {
    uint64_t segment; /* that it is attached to */
    uint32_t ticket;  /* the lower, the longer it has been there; 0 while it is new */
    uint64_t hub_id;  /* its own if it is the hub */
    uint32_t hub_ticket;
    bool indirect; /* it cannot reach the link's hub, and its own is an ordinary member */
};

struct card {
    struct sender sender;
    uint64_t clock_ms; /* the sender's; only its pace is compared with ours */
    uint64_t serial;   /* of the sender's record */
    bool solicits;     /* everybody is asked to send theirs */
    bool leaving;
    /* Then only its id, source, challenge and echoes and the two flags above are told. */
    bool nameless;

    struct membership membership;
    uint64_t site_hash;
    uint32_t watched_ms; /* for how long somebody has listened for version-3 hosts here */
    struct addr v3_host; /* one that the sender knows of here, if any */

    size_t entry_count;
    struct host entries[CARD_MAX_ENTRIES];
    bool partial; /* it has more entries than these */

    /* For release 0.2. */
    uint64_t view; /* the sum of the shares of the cards that the sender holds, its own too */
    uint32_t card_count;
    bool has_lines; /* it answers for more than its entries */
    bool forwards;

    uint64_t challenge; /* or 0 */
    bool wants_echo;    /* from those whose challenge it echoes, or to whom it is sent */
    size_t echo_count;
    uint64_t echoes[CARD_MAX_ECHOES];
};

/* False if the card is full. An alias that release 0.2 could not read is left to the record. */
bool card_add_entry(struct card *card, const struct host *host);

/* Writes as many echoes as fit, and returns how many did. */
size_t card_write(struct tagged_writer *writer, const struct card *card);
bool card_read(struct card *card, struct tagged_reader *reader);

/* For a log. */
const char *card_title(const struct card *card);

/* One node's share of a view or of a site's hash. The shares are added up. */
uint64_t card_share(uint64_t id, uint64_t serial);

#endif
