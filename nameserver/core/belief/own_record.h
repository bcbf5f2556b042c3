/* Keeps our own record true, and the newest that the site has under our id. */
#ifndef NAMESERVER_CORE_BELIEF_OWN_RECORD_H
#define NAMESERVER_CORE_BELIEF_OWN_RECORD_H

#include "nameserver/core/net/updates.h"
#include "nameserver/core/picture/picture.h"

/* Start from all zeros, but for the pointers. */
struct own_record {
    struct context *context;
    struct store *store;
    struct links *links;
    struct site *site;
    const struct picture *picture;
    struct updates *updates;

    uint64_t serial;         /* the highest that we know of under our id */
    bool must_change;        /* its serial, even if the body does not */
    bool lines_are_outdated; /* by a change to the hosts file, the settings or our entries */
    bool lines_are_too_long;
    size_t name_count;    /* that the record has room for; the rest follow the lines */
    size_t address_count; /* that the record had room for */
    struct timer retry;   /* after memory was short */
};

/* Makes the record anew, and passes it on if it differs. Call it when the links have changed. */
void own_record_restate(struct own_record *own_record);

/* The lines that we share may have changed. */
void own_record_review_lines(struct own_record *own_record);

/* Somebody holds a copy with that serial: ours must be newer. */
void own_record_outbid(struct own_record *own_record, uint64_t serial);

/* We have a new id. The old record is somebody else's now. */
void own_record_start_over(struct own_record *own_record);

#endif
