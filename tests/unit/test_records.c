/* Records, and the UPDATE, SYNC, PROBE and ECHO messages, against tekname-protocol(7). */
#include <string.h>

#include "proto/lan/hello.h"
#include "proto/lan/probe.h"
#include "proto/lan/update.h"
#include "tests/support/cmocka_all.h"
#include "tests/support/must.h"

#define MAPPED(a, b, c, d) 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, a, b, c, d
#define SIX(byte)          0, 0, 0, 0, 0, byte
#define EIGHT(byte)        0, 0, SIX(byte)

#define LONGEST_NAME "a-name-of-thirty-one-characters"

enum {
    ROUNDS = 500,
    STAMP_END = 4 + 29 + 26,
};

/* clang-format off */
#define BODY \
    0, 32, 0, 1, 3, \
    0, 36, 0, 12, EIGHT(0x11), 0, 0, 0, 0x12, \
    0, 33, 0, 10, SIX(0x13), 1, 2, 'p', 'i', \
    0, 35, 0, 9, EIGHT(0x14), 6, \
    0, 34, 0, 23, 1, 0, 24, MAPPED(10, 0, 1, 2), 3, 'p', 'i', '0'

#define STAMP \
    0, 1, 0, 25, EIGHT(0x21), MAPPED(10, 0, 1, 3), 0, \
    0, 15, 0, 22, SIX(0x22), EIGHT(0x23), EIGHT(0x24)

static const uint8_t body_bytes[] = {BODY};

static const uint8_t update_bytes[] = {
    0, 4, 0, 5, STAMP,
    0, 16, 0, 27 + sizeof body_bytes, EIGHT(0x31), SIX(0x32), 1, SIX(0x33), SIX(0x34), BODY,
    0, 19, 0, 40, EIGHT(0x41), EIGHT(0x42), EIGHT(0x43), EIGHT(0x44), EIGHT(0x45),
    0, 20, 0, 14, EIGHT(0x51), 0, 0, 0, 0x52, 'a', 'b',
};

static const uint8_t pull_bytes[] = {
    0, 4, 0, 6, STAMP,
    0, 18, 0, 40, EIGHT(0x41), EIGHT(0x42), EIGHT(0x43), EIGHT(0x44), EIGHT(0x45),
};

static const uint8_t fetch_bytes[] = {
    0, 4, 0, 6, STAMP,
    0, 20, 0, 12, EIGHT(0x51), 0, 0, 0, 0x52,
};

static const uint8_t echo_bytes[] = {
    0, 4, 0, 8,
    0, 21, 0, 58, EIGHT(0x61), MAPPED(10, 0, 1, 2), EIGHT(0x62), SIX(0x63), SIX(0x64), SIX(0x65),
    EIGHT(0x66),
};
/* clang-format on */

#define assert_wrote(writer, expected)                                                             \
    do {                                                                                           \
        assert_int_equal((writer).size, sizeof(expected));                                         \
        assert_memory_equal((writer).bytes, expected, sizeof(expected));                           \
    } while (0)

static struct tagged_reader fields_of(const uint8_t *bytes, size_t size)
{
    struct tagged_reader reader;
    uint16_t kind;

    MUST(tagged_open(&reader, &kind, bytes, size, NULL) == ENVELOPE_OK);
    return reader;
}

static bool read_update(struct update *update, const uint8_t *bytes, size_t size)
{
    struct tagged_reader reader = fields_of(bytes, size);

    return update_read(update, &reader);
}

static bool read_sync(struct sync_request *request, const uint8_t *bytes, size_t size)
{
    struct tagged_reader reader = fields_of(bytes, size);
    struct stamp stamp;

    return update_read_sync(&stamp, request, &reader);
}

static bool read_probe(struct probe *probe, const uint8_t *bytes, size_t size)
{
    struct tagged_reader reader = fields_of(bytes, size);

    return probe_read(probe, &reader);
}

static struct stamp sample_stamp(void)
{
    return (struct stamp){{.id = 0x21, .source = addr_from_ipv4(0x0a000103)}, 0x22, 0x23, 0x24};
}

static struct record_view sample_record(void)
{
    return (struct record_view){
        {0x31, 0x32, RECORD_LEFT, 0x33, 0x34}, body_bytes, sizeof body_bytes};
}

static uint64_t random_of(uint64_t *seed, unsigned bytes)
{
    const uint64_t high = seeded_below(seed, 0);

    return (high << 32 | seeded_below(seed, 0)) >> (64 - 8 * bytes);
}

static void random_name(uint64_t *seed, char name[NAME_SIZE])
{
    const uint32_t length = 1 + seeded_below(seed, NAME_SIZE - 1);

    memset(name, 0, NAME_SIZE);
    for (uint32_t i = 0; i < length; i++)
        name[i] = (char)('a' + seeded_below(seed, 26));
}

static void random_body(uint64_t *seed, struct record_body *body)
{
    const uint64_t flags = random_of(seed, 1);

    *body =
        (struct record_body){.forwards = flags & 1, .has_ipv4 = flags & 2, .partial = flags & 4};
    body->lines.checksum = random_of(seed, 8);
    body->lines.size = seeded_below(seed, 0);
    body->name_count = 1 + seeded_below(seed, HOST_MAX_NAMES);
    for (size_t i = 0; i < body->name_count; i++) {
        random_name(seed, body->names[i].text);
        body->names[i].text[0] = (char)('a' + i);
        body->names[i].since_ms = random_of(seed, TAGGED_TIME_SIZE);
        body->names[i].yields = seeded_below(seed, 2);
    }
    body->attachment_count = seeded_below(seed, RECORD_MAX_ATTACHMENTS + 1);
    for (size_t i = 0; i < body->attachment_count; i++) {
        body->attachments[i].segment = random_of(seed, 8);
        body->attachments[i].doubt = (uint8_t)seeded_below(seed, 128);
        body->attachments[i].is_peering = seeded_below(seed, 2);
    }
    for (uint32_t count = seeded_below(seed, 2 * RECORD_MAX_ADDRESSES); count > 0; count--) {
        struct record_address address = {.host.addr = addr_from_ipv4(seeded_below(seed, 0))};

        address.secondary = seeded_below(seed, 2);
        address.attachment = (uint8_t)random_of(seed, 1);
        address.prefix_length = (uint8_t)random_of(seed, 1);
        address.host.name_count = seeded_below(seed, 3);
        for (uint32_t i = 0; i < address.host.name_count; i++)
            random_name(seed, address.host.names[i]);
        record_add_address(body, &address);
    }
}

static void assert_same_body(const struct record_body *a, const struct record_body *b)
{
    assert_true(a->forwards == b->forwards && a->has_ipv4 == b->has_ipv4 &&
                a->partial == b->partial);
    assert_true(a->lines.checksum == b->lines.checksum && a->lines.size == b->lines.size);
    assert_int_equal(a->name_count, b->name_count);
    assert_int_equal(a->attachment_count, b->attachment_count);
    assert_int_equal(a->address_count, b->address_count);
    for (size_t i = 0; i < a->name_count; i++) {
        assert_string_equal(a->names[i].text, b->names[i].text);
        assert_true(a->names[i].since_ms == b->names[i].since_ms &&
                    a->names[i].yields == b->names[i].yields);
    }
    for (size_t i = 0; i < a->attachment_count; i++)
        assert_true(a->attachments[i].segment == b->attachments[i].segment &&
                    a->attachments[i].doubt == b->attachments[i].doubt &&
                    a->attachments[i].is_peering == b->attachments[i].is_peering);
    for (size_t i = 0; i < a->address_count; i++)
        assert_true(host_equal(&a->addresses[i].host, &b->addresses[i].host) &&
                    a->addresses[i].secondary == b->addresses[i].secondary &&
                    a->addresses[i].prefix_length == b->addresses[i].prefix_length &&
                    a->addresses[i].attachment == b->addresses[i].attachment);
}

static void body_has_the_documented_bytes_both_ways(void **state)
{
    const struct record_body body = {
        .forwards = true,
        .has_ipv4 = true,
        .lines = {0x11, 0x12},
        .name_count = 1,
        .names = {{"pi", 0x13, .yields = true}},
        .attachment_count = 1,
        .attachments = {{0x14, .doubt = 6}},
        .address_count = 1,
        .addresses = {{{addr_from_ipv4(0x0a000102), 1, {"pi0"}},
                       .secondary = true,
                       .prefix_length = 24}},
    };
    uint8_t bytes[RECORD_MAX_BODY];
    struct record_body back;

    (void)state;
    assert_int_equal(record_encode_body(bytes, &body), sizeof body_bytes);
    assert_memory_equal(bytes, body_bytes, sizeof body_bytes);
    assert_true(record_decode_body(&back, body_bytes, sizeof body_bytes));
    assert_same_body(&back, &body);
}

static void any_body_fits_an_update_and_comes_back_whole(void **state)
{
    const struct stamp stamp = sample_stamp();
    uint8_t bytes[RECORD_MAX_BODY];
    struct tagged_writer writer;
    struct record_body body;
    struct record_body back;
    struct update update;
    uint64_t seed = 1;

    (void)state;
    for (int round = 0; round < ROUNDS; round++) {
        struct record_view view = {.head.state = seeded_below(&seed, 3), .bytes = bytes};

        view.head.id = random_of(&seed, 8);
        view.head.serial = random_of(&seed, TAGGED_TIME_SIZE);
        view.head.clock_ms = random_of(&seed, TAGGED_TIME_SIZE);
        view.head.down_ms = random_of(&seed, TAGGED_TIME_SIZE);
        random_body(&seed, &body);
        view.size = record_encode_body(bytes, &body);
        update_begin(&writer, &stamp);
        assert_true(record_write(&writer, &view));
        update_add_progress(&writer, &(struct progress){.want_count = 1});

        assert_true(read_update(&update, writer.bytes, writer.size));
        assert_true(update.record_count == 1 && update.progress.want_count == 1);

        const struct record_view *got = &update.records[0];
        assert_true(got->head.id == view.head.id && got->head.serial == view.head.serial &&
                    got->head.state == view.head.state &&
                    got->head.clock_ms == view.head.clock_ms &&
                    got->head.down_ms == view.head.down_ms);
        assert_true(record_decode_body(&back, got->bytes, got->size));
        assert_same_body(&back, &body);
    }
}

static void addresses_are_refused_by_their_number_or_by_their_size(void **state)
{
    struct record_body body = {.name_count = 1, .names = {{.text = "pi"}}};
    struct record_address address = {.host.addr = addr_from_ipv4(1)};
    uint8_t bytes[RECORD_MAX_BODY];

    (void)state;
    while (record_add_address(&body, &address))
        continue;
    assert_int_equal(body.address_count, RECORD_MAX_ADDRESSES);

    body.address_count = 0;
    address.host = (struct host){address.host.addr, 1, {LONGEST_NAME}};
    while (record_add_address(&body, &address))
        continue;
    /* The other fields take 39 bytes, and each address 55. */
    assert_int_equal(record_encode_body(bytes, &body), 39 + 17 * 55);
}

static void body_that_is_cut_inside_a_field_or_before_its_name_is_refused(void **state)
{
    struct record_body body;

    (void)state;
    for (size_t size = 0; size < sizeof body_bytes; size++)
        assert_int_equal(record_decode_body(&body, body_bytes, size), size == 35 || size == 48);
}

static void body_with_a_bad_name_or_half_an_attachment_is_refused(void **state)
{
    static const uint8_t bad_name[] = {0, 33, 0, 10, SIX(1), 0, 2, 'p', '.'};
    static const uint8_t bad_alias[] = {BODY, 0, 34, 0, 20, 0, 0, MAPPED(10, 0, 1, 4), 1, ' '};
    static const uint8_t half[] = {BODY, 0, 35, 0, 8, EIGHT(1)};
    struct record_body body;

    (void)state;
    assert_false(record_decode_body(&body, bad_name, sizeof bad_name));
    assert_false(record_decode_body(&body, bad_alias, sizeof bad_alias));
    assert_false(record_decode_body(&body, half, sizeof half));
}

static void name_that_comes_again_is_left_out(void **state)
{
    static const uint8_t twice[] = {BODY, 0, 33, 0, 10, SIX(1), 0, 2, 'P', 'I'};
    struct record_body body;

    (void)state;
    assert_true(record_decode_body(&body, twice, sizeof twice));
    assert_int_equal(body.name_count, 1);
    assert_int_equal(body.names[0].since_ms, 0x13);
}

static void body_of_a_later_release_is_read_as_far_as_it_is_known_and_fits(void **state)
{
    struct tagged_writer writer;
    struct record_body body;

    (void)state;
    tagged_begin(&writer, TAGGED_UPDATE);
    tagged_begin_field(&writer, TAG_SHARED + 1);
    tagged_put(&writer, 1, 3);
    for (unsigned i = 0; i < HOST_MAX_NAMES; i++) {
        tagged_begin_field(&writer, TAG_NAME);
        tagged_put(&writer, 0, TAGGED_TIME_SIZE + 1);
        tagged_put_name(&writer, &"abcdefghi"[i]);
    }
    tagged_begin_field(&writer, TAG_ATTACHMENTS);
    for (unsigned i = 0; i < 9 * (RECORD_MAX_ATTACHMENTS + 1); i++)
        tagged_put(&writer, 1, 1);

    assert_true(record_decode_body(&body, writer.bytes + TAGGED_HEADER_SIZE,
                                   writer.size - TAGGED_HEADER_SIZE));
    assert_int_equal(body.attachment_count, RECORD_MAX_ATTACHMENTS);

    for (unsigned i = 0; i < NODE_MAX_NAMES; i++) {
        const struct record_name name = {.text = {'n', (char)('a' + i / 10), (char)('0' + i % 10)}};
        uint8_t bytes[RECORD_MAX_NAME_SIZE];

        record_decode_names(&body, bytes, record_encode_name(bytes, &name));
    }
    assert_int_equal(body.name_count, NODE_MAX_NAMES);
}

static void version_goes_by_serial_then_state_then_body_and_not_by_time(void **state)
{
    const struct record_view left = sample_record();
    struct record_view other = left;

    (void)state;
    other.head.clock_ms++;
    other.head.down_ms++;
    assert_true(record_version(&other) == record_version(&left));
    other.size--;
    assert_true(record_version(&other) != record_version(&left));
    other.head.state = RECORD_SILENT;
    assert_true(record_version(&other) > record_version(&left));
    other.head.state = RECORD_UP;
    assert_true(record_version(&other) < record_version(&left));
    other.head.serial = RECORD_MAX_SERIAL;
    assert_true(record_version(&other) > record_version(&left));
}

static void sums_are_the_same_on_every_machine(void **state)
{
    const struct record_view view = sample_record();

    (void)state;
    assert_true(record_checksum(body_bytes, sizeof body_bytes) == UINT64_C(0x214221a73c4255cf));
    assert_true(record_version(&view) == 0x324850);
    assert_int_equal(update_bucket_of(UINT64_C(0x03ffffffffffffff)), 0);
    assert_int_equal(update_bucket_of(UINT64_C(0x0400000000000000)), 1);
    assert_int_equal(update_bucket_of(UINT64_MAX), 63);
}

static void write_update(struct tagged_writer *writer, const struct update *update)
{
    update_begin(writer, &update->stamp);
    assert_true(record_write(writer, &update->records[0]));
    update_add_progress(writer, &update->progress);
    update_add_piece(writer, &update->piece);
}

static void update_has_the_documented_bytes_both_ways(void **state)
{
    const struct update update = {
        .stamp = sample_stamp(),
        .records = {sample_record()},
        .progress = {{0x41, 0x42, 0x43}, 0x44, 1, {0x45}},
        .piece = {0x51, 0x52, (const uint8_t *)"ab", 2},
    };
    struct tagged_writer writer;
    struct update back;

    (void)state;
    write_update(&writer, &update);
    assert_wrote(writer, update_bytes);
    assert_true(read_update(&back, update_bytes, sizeof update_bytes));
    assert_true(back.record_count == 1 && back.has_progress);
    write_update(&writer, &back);
    assert_wrote(writer, update_bytes);
}

static void update_that_is_cut_inside_a_field_is_refused(void **state)
{
    const size_t record_end = STAMP_END + RECORD_HEAD_SIZE + sizeof body_bytes;
    struct update update;

    (void)state;
    for (size_t size = TAGGED_HEADER_SIZE; size < sizeof update_bytes; size++)
        assert_int_equal(read_update(&update, update_bytes, size),
                         size == 4 + 29 || size == STAMP_END || size == record_end ||
                             size == record_end + 44);
}

static bool is_carried(const struct record_view *view, struct update *update)
{
    const struct stamp stamp = sample_stamp();
    struct tagged_writer writer;

    update_begin(&writer, &stamp);
    assert_true(record_write(&writer, view));
    return read_update(update, writer.bytes, writer.size);
}

static void record_needs_an_id_a_serial_and_a_body_that_can_be_passed_on(void **state)
{
    static const uint8_t zeros[RECORD_MAX_BODY + 1];
    struct update update;

    (void)state;
    assert_true(is_carried(&(struct record_view){{.id = 1, .serial = 1}, zeros, 1024}, &update));
    assert_false(is_carried(&(struct record_view){{.id = 1, .serial = 1}, zeros, 1025}, &update));
    assert_false(is_carried(&(struct record_view){{.id = 0, .serial = 1}, zeros, 1}, &update));
    assert_false(is_carried(&(struct record_view){{.id = 1, .serial = 0}, zeros, 1}, &update));
}

static void unknown_state_counts_as_silent(void **state)
{
    uint8_t bytes[sizeof update_bytes];
    struct update update;

    (void)state;
    memcpy(bytes, update_bytes, sizeof bytes);
    bytes[STAMP_END + 4 + 8 + 6] = 200;
    assert_true(read_update(&update, bytes, sizeof bytes));
    assert_int_equal(update.records[0].head.state, RECORD_SILENT);
}

static void record_that_does_not_fit_leaves_the_update_as_it_was(void **state)
{
    const struct record_view view = {.head = {.id = 1, .serial = 1}};
    const struct stamp stamp = sample_stamp();
    struct tagged_writer writer;
    struct update update;
    size_t count = 0;

    (void)state;
    update_begin(&writer, &stamp);
    while (record_write(&writer, &view))
        count++;
    assert_int_equal(writer.size, STAMP_END + count * RECORD_HEAD_SIZE);
    assert_in_range(tagged_room(&writer), 0, RECORD_HEAD_SIZE - 1);
    assert_true(read_update(&update, writer.bytes, writer.size));
    assert_int_equal(update.record_count, count);
}

static void largest_piece_comes_back_whole(void **state)
{
    static const uint8_t bytes[UPDATE_PIECE_SIZE] = {1, [UPDATE_PIECE_SIZE - 1] = 2};
    const struct stamp stamp = sample_stamp();
    struct tagged_writer writer;
    struct update update;

    (void)state;
    update_begin(&writer, &stamp);
    update_add_piece(&writer, &(struct piece){1, UINT32_MAX, bytes, sizeof bytes});
    assert_true(read_update(&update, writer.bytes, writer.size));
    assert_true(update.piece.offset == UINT32_MAX && update.piece.size == sizeof bytes);
    assert_memory_equal(update.piece.bytes, bytes, sizeof bytes);
}

static void sync_has_the_documented_bytes(void **state)
{
    static const uint8_t compare_bytes[STAMP_END + 4 + 256] = {
        0, 4, 0, 6, STAMP, 0, 17, 1, 0, 0, 0, 0, 0x71, [STAMP_END + 4 + 255] = 0x72};
    const struct stamp stamp = sample_stamp();
    struct sync_request request = {
        SYNC_COMPARE, {0x71, [63] = 0x72}, {0x41, 0x42, 0x43}, 1, {{0x44, 0x45}}, 0x51, 0x52};
    struct tagged_writer writer;

    (void)state;
    update_write_sync(&writer, &stamp, &request);
    assert_wrote(writer, compare_bytes);
    request.step = SYNC_PULL;
    update_write_sync(&writer, &stamp, &request);
    assert_wrote(writer, pull_bytes);
    request.step = SYNC_FETCH;
    update_write_sync(&writer, &stamp, &request);
    assert_wrote(writer, fetch_bytes);
}

static void random_request(uint64_t *seed, struct sync_request *request)
{
    *request = (struct sync_request){.step = seeded_below(seed, 3)};
    if (request->step == SYNC_COMPARE) {
        for (size_t i = 0; i < UPDATE_BUCKETS; i++)
            request->buckets[i] = seeded_below(seed, 0);
    } else if (request->step == SYNC_FETCH) {
        request->checksum = random_of(seed, 8);
        request->offset = seeded_below(seed, 0);
    } else {
        request->range.mask = random_of(seed, 8);
        request->range.first = random_of(seed, 8);
        request->range.last = random_of(seed, 8);
        request->version_count =
            seeded_below(seed, 2) ? UPDATE_MAX_VERSIONS : seeded_below(seed, UPDATE_MAX_VERSIONS);
        for (size_t i = 0; i < request->version_count; i++) {
            request->versions[i].id = random_of(seed, 8);
            request->versions[i].version = random_of(seed, 8);
        }
    }
}

static void any_sync_comes_back_whole(void **state)
{
    const struct stamp stamp = sample_stamp();
    struct sync_request request;
    struct sync_request back;
    struct tagged_writer writer;
    struct stamp its;
    uint64_t seed = 2;

    (void)state;
    for (int round = 0; round < ROUNDS; round++) {
        random_request(&seed, &request);
        update_write_sync(&writer, &stamp, &request);

        struct tagged_reader reader = fields_of(writer.bytes, writer.size);
        assert_true(update_read_sync(&its, &back, &reader));
        assert_true(its.sender.id == 0x21 && its.clock_ms == 0x22 && its.challenge == 0x23 &&
                    its.echo == 0x24);
        assert_true(back.step == request.step && back.version_count == request.version_count &&
                    back.checksum == request.checksum && back.offset == request.offset);
        assert_memory_equal(back.buckets, request.buckets, sizeof back.buckets);
        assert_memory_equal(&back.range, &request.range, sizeof back.range);
        assert_memory_equal(back.versions, request.versions, sizeof back.versions);
    }
}

static void sync_needs_a_sender_and_exactly_one_whole_question(void **state)
{
    static const uint8_t two[] = {0, 4, 0, 6,  STAMP, 0,  20,       0, 12, EIGHT(1), 0, 0,
                                  0, 0, 0, 20, 0,     12, EIGHT(2), 0, 0,  0,        0};
    static const uint8_t anonymous[] = {0, 4, 0, 6, 0, 20, 0, 12, EIGHT(1), 0, 0, 0, 0};
    static const uint8_t few_buckets[] = {0, 4, 0, 6, STAMP, 0, 17, 0, 8, EIGHT(1)};
    static const uint8_t no_version[] = {0, 4,  0,        6,        STAMP,    0,       18,
                                         0, 32, EIGHT(1), EIGHT(2), EIGHT(3), EIGHT(4)};
    struct sync_request request;

    (void)state;
    for (size_t size = TAGGED_HEADER_SIZE; size <= sizeof pull_bytes; size++)
        assert_int_equal(read_sync(&request, pull_bytes, size), size == sizeof pull_bytes);
    assert_true(read_sync(&request, two, sizeof fetch_bytes));
    assert_false(read_sync(&request, two, sizeof two));
    assert_false(read_sync(&request, anonymous, sizeof anonymous));
    assert_false(read_sync(&request, few_buckets, sizeof few_buckets));
    assert_false(read_sync(&request, no_version, sizeof no_version));
}

static void echo_has_the_documented_bytes_both_ways_and_the_size_of_its_probe(void **state)
{
    struct probe probe = {0x61, addr_from_ipv4(0x0a000102), 0x62, 0x63, 0x64, 0x65, 0x66};
    struct tagged_writer writer;

    (void)state;
    probe_write(&writer, TAGGED_ECHO, &probe);
    assert_wrote(writer, echo_bytes);
    probe = (struct probe){0};
    probe_write(&writer, TAGGED_PROBE, &probe);
    assert_int_equal(writer.size, sizeof echo_bytes);
    assert_true(read_probe(&probe, echo_bytes, sizeof echo_bytes));
    probe_write(&writer, TAGGED_ECHO, &probe);
    assert_wrote(writer, echo_bytes);
}

static void hello_has_the_documented_bytes_and_fits_a_full_message(void **state)
{
    static const uint8_t bytes[] = {0, 4,  0,           9,           0,           22,
                                    0, 25, EIGHT(0x71), EIGHT(0x72), EIGHT(0x73), 1};
    struct hello hello;
    struct tagged_writer writer;

    (void)state;
    assert_false(hello_find(&hello, fields_of(bytes, sizeof bytes - 1)));
    assert_false(hello_find(&hello, fields_of(echo_bytes, sizeof echo_bytes)));
    assert_true(hello_find(&hello, fields_of(bytes, sizeof bytes)));
    tagged_begin(&writer, TAGGED_HELLO);
    hello_append(&writer, &hello);
    assert_wrote(writer, bytes);

    tagged_begin(&writer, TAGGED_CARD);
    tagged_begin_field(&writer, TAG_ECHOES);
    while (tagged_room(&writer) > 0)
        tagged_put(&writer, 0, 1);
    hello_append(&writer, &hello);
    assert_int_equal(writer.size + ENVELOPE_TAG_SIZE, TAGGED_MAX_SIZE);
    assert_true(hello_find(&hello, fields_of(writer.bytes, writer.size)));
}

static uint64_t digest_of(const struct record_body *body)
{
    uint8_t bytes[RECORD_MAX_BODY];

    return record_digest(
        &(struct record_view){.bytes = bytes, .size = record_encode_body(bytes, body)});
}

static void digest_changes_with_all_but_the_attachments(void **state)
{
    struct record_body body;

    (void)state;
    assert_true(record_decode_body(&body, body_bytes, sizeof body_bytes));

    uint64_t digest = digest_of(&body);
    body.attachment_count = 0;
    body.addresses[0].attachment = RECORD_NO_ATTACHMENT;
    assert_true(digest_of(&body) == digest);

    body.addresses[0].secondary = false;
    assert_true(digest_of(&body) != digest);
    digest = digest_of(&body);
    body.names[0].yields = false;
    assert_true(digest_of(&body) != digest);
}

/* Or it would draw more bytes than it had. */
static void short_probe_is_refused(void **state)
{
    uint8_t bytes[sizeof echo_bytes];
    struct probe probe;

    (void)state;
    memcpy(bytes, echo_bytes, sizeof bytes);
    for (size_t size = TAGGED_HEADER_SIZE; size < sizeof bytes; size++) {
        assert_false(read_probe(&probe, echo_bytes, size));
        bytes[7] = (uint8_t)(size - 8);
        assert_false(read_probe(&probe, bytes, size));
    }
}

static void probe_of_a_later_release_is_read(void **state)
{
    uint8_t bytes[sizeof echo_bytes + 6] = {0, 4, 0, 7, 0x7f, 0, 0, 1, 9};
    struct probe probe;

    (void)state;
    memcpy(bytes + 9, echo_bytes + 4, sizeof echo_bytes - 4);
    bytes[12]++;
    assert_true(read_probe(&probe, bytes, sizeof bytes));
    assert_true(probe.id == 0x61 && probe.settled_ms == 0x65);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(body_has_the_documented_bytes_both_ways),
        cmocka_unit_test(any_body_fits_an_update_and_comes_back_whole),
        cmocka_unit_test(addresses_are_refused_by_their_number_or_by_their_size),
        cmocka_unit_test(body_that_is_cut_inside_a_field_or_before_its_name_is_refused),
        cmocka_unit_test(body_with_a_bad_name_or_half_an_attachment_is_refused),
        cmocka_unit_test(name_that_comes_again_is_left_out),
        cmocka_unit_test(body_of_a_later_release_is_read_as_far_as_it_is_known_and_fits),
        cmocka_unit_test(version_goes_by_serial_then_state_then_body_and_not_by_time),
        cmocka_unit_test(sums_are_the_same_on_every_machine),
        cmocka_unit_test(update_has_the_documented_bytes_both_ways),
        cmocka_unit_test(update_that_is_cut_inside_a_field_is_refused),
        cmocka_unit_test(record_needs_an_id_a_serial_and_a_body_that_can_be_passed_on),
        cmocka_unit_test(unknown_state_counts_as_silent),
        cmocka_unit_test(record_that_does_not_fit_leaves_the_update_as_it_was),
        cmocka_unit_test(largest_piece_comes_back_whole),
        cmocka_unit_test(sync_has_the_documented_bytes),
        cmocka_unit_test(any_sync_comes_back_whole),
        cmocka_unit_test(sync_needs_a_sender_and_exactly_one_whole_question),
        cmocka_unit_test(echo_has_the_documented_bytes_both_ways_and_the_size_of_its_probe),
        cmocka_unit_test(hello_has_the_documented_bytes_and_fits_a_full_message),
        cmocka_unit_test(digest_changes_with_all_but_the_attachments),
        cmocka_unit_test(short_probe_is_refused),
        cmocka_unit_test(probe_of_a_later_release_is_read),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
