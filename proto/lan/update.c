#include "proto/lan/update.h"

static void write_stamp(struct tagged_writer *writer, const struct stamp *stamp)
{
    sender_write(writer, &stamp->sender);
    tagged_begin_field(writer, TAG_STAMP);
    tagged_put(writer, stamp->clock_ms, TAGGED_TIME_SIZE);
    tagged_put(writer, stamp->challenge, sizeof stamp->challenge);
    tagged_put(writer, stamp->echo, sizeof stamp->echo);
}

/* Takes in a field that is part of the stamp, and leaves any other alone. */
static void read_stamp(struct stamp *stamp, uint16_t tag, struct tagged_reader *field)
{
    if (tag != TAG_STAMP) {
        sender_read(&stamp->sender, tag, field);
        return;
    }
    stamp->clock_ms = tagged_get(field, TAGGED_TIME_SIZE);
    stamp->challenge = tagged_get(field, sizeof stamp->challenge);
    stamp->echo = tagged_get(field, sizeof stamp->echo);
}

static void write_range(struct tagged_writer *writer, const struct id_range *range)
{
    tagged_put(writer, range->mask, sizeof range->mask);
    tagged_put(writer, range->first, sizeof range->first);
    tagged_put(writer, range->last, sizeof range->last);
}

static void read_range(struct id_range *range, struct tagged_reader *field)
{
    range->mask = tagged_get(field, sizeof range->mask);
    range->first = tagged_get(field, sizeof range->first);
    range->last = tagged_get(field, sizeof range->last);
}

void update_begin(struct tagged_writer *writer, const struct stamp *stamp)
{
    tagged_begin(writer, TAGGED_UPDATE);
    write_stamp(writer, stamp);
}

void update_add_progress(struct tagged_writer *writer, const struct progress *progress)
{
    tagged_begin_field(writer, TAG_PROGRESS);
    write_range(writer, &progress->done);
    tagged_put(writer, progress->site_hash, sizeof progress->site_hash);
    for (size_t i = 0; i < progress->want_count; i++)
        tagged_put(writer, progress->wants[i], sizeof *progress->wants);
}

static void read_progress(struct progress *progress, struct tagged_reader *field)
{
    read_range(&progress->done, field);
    progress->site_hash = tagged_get(field, sizeof progress->site_hash);
    while (field->size > 0 && progress->want_count < UPDATE_MAX_WANTS)
        progress->wants[progress->want_count++] = tagged_get(field, sizeof *progress->wants);
}

void update_add_piece(struct tagged_writer *writer, const struct piece *piece)
{
    tagged_begin_field(writer, TAG_PIECE);
    tagged_put(writer, piece->checksum, sizeof piece->checksum);
    tagged_put(writer, piece->offset, sizeof piece->offset);
    tagged_put_bytes(writer, piece->bytes, piece->size);
}

static void read_piece(struct piece *piece, struct tagged_reader *field)
{
    piece->checksum = tagged_get(field, sizeof piece->checksum);
    piece->offset = (uint32_t)tagged_get(field, sizeof piece->offset);
    piece->bytes = field->bytes;
    piece->size = field->size;
}

bool update_read(struct update *update, struct tagged_reader *reader)
{
    struct tagged_reader field = {0};

    *update = (struct update){0};
    for (uint16_t tag; !field.failed && tagged_next_field(reader, &tag, &field);) {
        if (tag == TAG_RECORD) {
            field.failed = update->record_count == UPDATE_MAX_RECORDS ||
                           !record_read(&update->records[update->record_count++], &field);
        } else if (tag == TAG_PROGRESS) {
            update->has_progress = true;
            read_progress(&update->progress, &field);
        } else if (tag == TAG_PIECE) {
            read_piece(&update->piece, &field);
        } else {
            read_stamp(&update->stamp, tag, &field);
        }
    }
    return !reader->failed && !field.failed && update->stamp.sender.id != 0;
}

void update_write_sync(struct tagged_writer *writer, const struct stamp *stamp,
                       const struct sync_request *request)
{
    tagged_begin(writer, TAGGED_SYNC);
    write_stamp(writer, stamp);
    switch (request->step) {
    case SYNC_COMPARE:
        tagged_begin_field(writer, TAG_BUCKETS);
        for (size_t i = 0; i < UPDATE_BUCKETS; i++)
            tagged_put(writer, request->buckets[i], sizeof *request->buckets);
        break;
    case SYNC_PULL:
        tagged_begin_field(writer, TAG_RANGE);
        write_range(writer, &request->range);
        for (size_t i = 0; i < request->version_count; i++) {
            tagged_put(writer, request->versions[i].id, sizeof(uint64_t));
            tagged_put(writer, request->versions[i].version, sizeof(uint64_t));
        }
        break;
    case SYNC_FETCH:
        update_add_piece(writer, &(struct piece){request->checksum, .offset = request->offset});
        break;
    }
}

static void read_versions(struct sync_request *request, struct tagged_reader *field)
{
    read_range(&request->range, field);
    for (size_t i = 0; field->size > 0 && i < UPDATE_MAX_VERSIONS; i++) {
        request->versions[i].id = tagged_get(field, sizeof(uint64_t));
        request->versions[i].version = tagged_get(field, sizeof(uint64_t));
        request->version_count = i + 1;
    }
}

bool update_read_sync(struct stamp *stamp, struct sync_request *request,
                      struct tagged_reader *reader)
{
    struct tagged_reader field = {0};
    size_t steps = 0;

    *stamp = (struct stamp){0};
    *request = (struct sync_request){0};
    for (uint16_t tag; !field.failed && tagged_next_field(reader, &tag, &field);) {
        steps += tag == TAG_BUCKETS || tag == TAG_RANGE || tag == TAG_PIECE;
        if (tag == TAG_BUCKETS) {
            for (size_t i = 0; i < UPDATE_BUCKETS; i++)
                request->buckets[i] = (uint32_t)tagged_get(&field, sizeof *request->buckets);
        } else if (tag == TAG_RANGE) {
            request->step = SYNC_PULL;
            read_versions(request, &field);
        } else if (tag == TAG_PIECE) {
            request->step = SYNC_FETCH;
            request->checksum = tagged_get(&field, sizeof request->checksum);
            request->offset = (uint32_t)tagged_get(&field, sizeof request->offset);
        } else {
            read_stamp(stamp, tag, &field);
        }
    }
    return !reader->failed && !field.failed && stamp->sender.id != 0 && steps == 1;
}

unsigned update_bucket_of(uint64_t id)
{
    return (unsigned)(id >> (64 - UPDATE_BUCKET_BITS));
}
