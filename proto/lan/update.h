/*
 * The two messages that carry a site's records between neighbours. An UPDATE has records, or a
 * piece of some shared lines. A SYNC asks for one UPDATE.
 */
#ifndef PROTO_LAN_UPDATE_H
#define PROTO_LAN_UPDATE_H

#include "proto/lan/record.h"
#include "proto/lan/sender.h"

enum {
    UPDATE_BUCKET_BITS = 6, /* the top ones of an id */
    UPDATE_BUCKETS = 1 << UPDATE_BUCKET_BITS,
    UPDATE_MAX_RECORDS = TAGGED_ROOM / RECORD_HEAD_SIZE,
    UPDATE_MAX_VERSIONS = 64,
    UPDATE_MAX_WANTS = 24,
    UPDATE_PROGRESS_SIZE = TAGGED_HEADER_SIZE + 4 * sizeof(uint64_t), /* without its wants */
    UPDATE_PIECE_SIZE = 1088,
};

/* Who sends the message, and what shows that it is no recording. */
struct stamp {
    struct sender sender;
    uint64_t clock_ms;
    uint64_t challenge;
    uint64_t echo; /* of the receiver's challenge, or 0 */
};

/* The ids from `first` to `last`, in the buckets that have their bit in the mask. */
struct id_range {
    uint64_t mask;
    uint64_t first;
    uint64_t last;
};

/* What a SYNC asks. */
struct sync_request {
    enum {
        SYNC_COMPARE, /* which of these buckets differ? */
        SYNC_PULL,    /* these are my versions in the range; send what is newer or missing */
        SYNC_FETCH,   /* send the piece of these lines that begins at the offset */
    } step;
    uint32_t buckets[UPDATE_BUCKETS];
    struct id_range range;
    size_t version_count;
    struct {
        uint64_t id; /* rising */
        uint64_t version;
    } versions[UPDATE_MAX_VERSIONS];
    uint64_t checksum;
    uint32_t offset;
};

/* How far a SYNC has been dealt with. A comparison gives the mask, and an empty range. */
struct progress {
    struct id_range done;
    uint64_t site_hash;
    size_t want_count;
    uint64_t wants[UPDATE_MAX_WANTS]; /* ids of which the asker has the newer record */
};

struct piece {
    uint64_t checksum;
    uint32_t offset;
    const uint8_t *bytes;
    size_t size;
};

/* It points into the datagram. */
struct update {
    struct stamp stamp;
    size_t record_count;
    struct record_view records[UPDATE_MAX_RECORDS];
    bool has_progress;
    struct progress progress;
    struct piece piece; /* empty if there is none */
};

/* Records are added with record_write. */
void update_begin(struct tagged_writer *writer, const struct stamp *stamp);
void update_add_progress(struct tagged_writer *writer, const struct progress *progress);
void update_add_piece(struct tagged_writer *writer, const struct piece *piece);
bool update_read(struct update *update, struct tagged_reader *reader);

void update_write_sync(struct tagged_writer *writer, const struct stamp *stamp,
                       const struct sync_request *request);
bool update_read_sync(struct stamp *stamp, struct sync_request *request,
                      struct tagged_reader *reader);

unsigned update_bucket_of(uint64_t id);

#endif
