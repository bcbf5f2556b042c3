/* Version 4, against bytes that were worked out from tekname-protocol(7). */
#include "proto/lan/card.h"

#include <sodium.h>
#include <string.h>

#include "proto/lan/exchange.h"
#include "tests/support/cmocka_all.h"
#include "tests/support/must.h"

#define MAPPED(a, b, c, d) 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, a, b, c, d

/* clang-format off */
static const uint8_t card_bytes[] = {
    0, 4, 0, 1,
    0, 1, 0, 25, 1, 2, 3, 4, 5, 6, 7, 8, MAPPED(10, 0, 1, 2), 1,
    0, 2, 0, 10, 0, 0, 0, 0, 0x03, 0xe8, 1, 2, 'p', 'i',
    0, 4, 0, 29, 0, 0, 0, 0, 0, 9, 0, 0, 0, 0, 0, 7, 1, 0, 0, 0, 0, 0, 0, 0xab, 0xcd,
        0, 0, 0, 3, 0, 0, 0, 5,
    0, 3, 0, 23, MAPPED(10, 0, 1, 2), 2, 'p', 'i', 3, 'p', 'i', '0',
    0, 5, 0, 16, MAPPED(10, 0, 1, 9),
    0, 6, 0, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 0xff, 0xff,
    0, 7, 0, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 0xff, 0xff,
    0, 14, 0, 33, 0, 0, 0, 0, 0, 0, 0, 0x31, 0, 0, 0, 0x32, 0, 0, 0, 0, 0, 0, 0, 0x33,
        0, 0, 0, 0x34, 0, 0, 0, 0, 0, 0, 0, 0x35, 2,
    0, 8, 0, 8, 0, 0, 0, 0, 0, 0, 0, 0x21,
    0, 9, 0, 8, 0, 0, 0, 0, 0, 0, 0, 0x22,
};

/* As release 0.2 writes and reads it. Its lists are of the length that makes a reader ask. */
#define RELEASED_FIELDS \
    0, 4, 0, 1, \
    0, 1, 0, 25, 1, 2, 3, 4, 5, 6, 7, 8, MAPPED(10, 0, 1, 2), 1, \
    0, 2, 0, 10, 0, 0, 0, 0, 0x03, 0xe8, 1, 2, 'p', 'i', \
    0, 4, 0, 29, 0, 0, 0, 0, 0, 9, 0, 0, 0, 0, 0, 7, 1, 0, 0, 0, 0, 0, 0, 0xab, 0xcd, \
        0, 0, 0, 3, 0, 0, 0, 5, \
    0, 3, 0, 23, MAPPED(10, 0, 1, 2), 2, 'p', 'i', 3, 'p', 'i', '0', \
    0, 5, 0, 16, MAPPED(10, 0, 1, 9), \
    0, 6, 0, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 0xff, 0xff, \
    0, 7, 0, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 0xff, 0xff, \
    0, 8, 0, 8, 0, 0, 0, 0, 0, 0, 0, 0x21, \
    0, 9, 0, 8, 0, 0, 0, 0, 0, 0, 0, 0x22
/* clang-format on */

static struct card sample_card(void)
{
    const struct addr addr = addr_from_ipv4(0x0a000102);

    return (struct card){
        .sender = {0x0102030405060708, addr, true, 1, {{"pi", 1000, true}}, false, 0},
        .clock_ms = 9,
        .serial = 7,
        .solicits = true,
        .membership = {0x31, 0x32, 0x33, 0x34, false},
        .site_hash = 0x35,
        .watched_ms = 5,
        .v3_host = addr_from_ipv4(0x0a000109),
        .entry_count = 1,
        .entries = {{addr, 2, {"pi", "pi0"}}},
        .view = 0xabcd,
        .card_count = 3,
        .has_lines = true,
        .forwards = true,
        .challenge = 0x21,
        .wants_echo = true,
        .echo_count = 1,
        .echoes = {0x22},
    };
}

static bool read_card(struct card *card, const uint8_t *bytes, size_t size)
{
    struct tagged_reader reader;
    uint16_t kind;

    return tagged_open(&reader, &kind, bytes, size, NULL) == ENVELOPE_OK && kind == TAGGED_CARD &&
           card_read(card, &reader);
}

static void assert_is_the_sample(const struct card *card)
{
    struct tagged_writer writer;

    card_write(&writer, card);
    assert_int_equal(tagged_seal(&writer, NULL), sizeof card_bytes);
    assert_memory_equal(writer.bytes, card_bytes, sizeof card_bytes);
}

static void card_has_the_documented_bytes_both_ways(void **state)
{
    struct card card = sample_card();

    (void)state;
    assert_is_the_sample(&card);
    assert_true(read_card(&card, card_bytes, sizeof card_bytes));
    assert_is_the_sample(&card);
}

static void release_0_2_finds_its_fields_as_it_wrote_them(void **state)
{
    static const uint8_t released[] = {RELEASED_FIELDS};
    const struct card card = sample_card();
    struct tagged_writer writer;
    struct tagged_writer known;
    struct tagged_reader reader;
    struct tagged_reader field;
    uint16_t kind;

    (void)state;
    card_write(&writer, &card);
    assert_int_equal(tagged_open(&reader, &kind, writer.bytes, writer.size, NULL), ENVELOPE_OK);
    tagged_begin(&known, kind);
    for (uint16_t tag; tagged_next_field(&reader, &tag, &field);) {
        if (tag > TAG_ASKER)
            continue;
        tagged_begin_field(&known, tag);
        tagged_put_bytes(&known, field.bytes, field.size);
    }
    assert_int_equal(known.size, sizeof released);
    assert_memory_equal(known.bytes, released, sizeof released);
}

static void card_of_release_0_2_is_read_with_no_segment(void **state)
{
    static const uint8_t with_wants[] = {RELEASED_FIELDS, 0, 10, 0, 8, 1, 2, 3, 4, 5, 6, 7, 8};
    const struct card sample = sample_card();
    struct card card = sample;

    (void)state;
    assert_true(read_card(&card, with_wants, sizeof with_wants));
    assert_int_equal(card.membership.segment, 0);
    card.membership = sample.membership;
    card.site_hash = sample.site_hash;
    card.wants_echo = sample.wants_echo;
    assert_is_the_sample(&card);
}

static void tenure_that_comes_again_is_left_out(void **state)
{
    struct card card = sample_card();
    struct tagged_writer writer;

    (void)state;
    card.sender.tenures[card.sender.tenure_count++] = (struct tenure){"PI", 1, false};
    card_write(&writer, &card);
    assert_true(read_card(&card, writer.bytes, writer.size));
    assert_is_the_sample(&card);
}

static void unknown_field_is_skipped(void **state)
{
    uint8_t bytes[sizeof card_bytes + 7] = {0, 4, 0, 1, 0x7f, 0x00, 0, 3, 1, 2, 3};
    struct card card;

    (void)state;
    memcpy(bytes + 11, card_bytes + 4, sizeof card_bytes - 4);
    assert_true(read_card(&card, bytes, sizeof bytes));
    assert_is_the_sample(&card);
}

static void card_that_is_cut_inside_a_field_or_before_its_entry_is_refused(void **state)
{
    static const size_t ends[] = {107, 127, 143,
                                  159, 196, 208}; /* of the entry, and each later field */
    struct card card;
    size_t next = 0;

    (void)state;
    for (size_t size = 0; size < sizeof card_bytes; size++) {
        const bool is_an_end = next < sizeof ends / sizeof *ends && size == ends[next];

        assert_int_equal(read_card(&card, card_bytes, size), is_an_end);
        next += is_an_end;
    }
}

static void fullest_card_fits_and_still_has_echoes(void **state)
{
    struct card card = sample_card();
    struct card back;
    struct host host = {.addr = card.sender.source};
    struct tagged_writer writer;

    (void)state;
    while (host_add_name(&host, text_span("a-name-of-thirty-one-characters")))
        continue;
    for (card.sender.tenure_count = 0; card.sender.tenure_count < 6; card.sender.tenure_count++)
        memcpy(card.sender.tenures[card.sender.tenure_count].name, host.names[0], NAME_SIZE);
    for (card.entry_count = 0; card_add_entry(&card, &host);)
        continue;
    card.echo_count = CARD_MAX_ECHOES;

    const size_t echoes = card_write(&writer, &card);
    assert_in_range(writer.size, 0, TAGGED_MAX_SIZE - ENVELOPE_TAG_SIZE);
    assert_true(read_card(&back, writer.bytes, writer.size));
    assert_int_equal(back.entry_count, card.entry_count);
    assert_int_equal(back.echo_count, echoes);
    assert_true(echoes >= 12);
}

static void signed_message_with_any_bit_changed_is_refused(void **state)
{
    const struct keyring keyring = {
        crypto_auth_hmacsha512256, crypto_auth_hmacsha512256_verify, 1, {{1, 2, 3}}};
    const struct card card = sample_card();
    struct tagged_writer writer;
    struct tagged_reader reader;
    uint16_t kind;

    (void)state;
    card_write(&writer, &card);

    const size_t size = tagged_seal(&writer, &keyring);
    assert_int_equal(tagged_open(&reader, &kind, writer.bytes, size, &keyring), ENVELOPE_OK);
    assert_int_equal(tagged_open(&reader, &kind, writer.bytes, size, NULL), ENVELOPE_SIGNED);
    for (size_t bit = 0; bit < 8 * size; bit++) {
        writer.bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        assert_int_not_equal(tagged_open(&reader, &kind, writer.bytes, size, &keyring),
                             ENVELOPE_OK);
        writer.bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
    }
}

static void reader_of_version_3_drops_it_without_blaming_the_key(void **state)
{
    uint8_t bytes[TAGGED_MAX_SIZE] = {0, 4, 0, 1};
    struct envelope envelope;

    (void)state;
    for (size_t size = 4; size <= sizeof bytes; size++) {
        bytes[0] ^= 0x80;
        assert_in_range(envelope_open(&envelope, bytes, size, NULL), ENVELOPE_BAD_SIZE,
                        ENVELOPE_BAD_VERSION);
    }
}

static void request_with_the_longest_list_of_networks_comes_back_whole(void **state)
{
    struct envelope request = {.nonce = {{7}}, .message = {.type = WIRE_GETNAME, .id = 1989}};
    struct envelope back;
    struct extras extras = {.forwarded = true};
    struct tagged_writer writer;
    struct tagged_reader reader;
    uint16_t kind;

    (void)state;
    MUST(host_add_name(&request.message.host, text_span("a-name-of-thirty-one-characters")));
    MUST(addr_parse(&request.message.from, "fd00::1"));
    for (uint32_t i = 0; i < WIRE_MAX_NETS; i++)
        request.message.nets[request.message.net_count++] = i + 1;
    exchange_write(&writer, &request, &extras);

    assert_int_equal(tagged_open(&reader, &kind, writer.bytes, writer.size, NULL), ENVELOPE_OK);
    assert_true(exchange_read(&back, &extras, kind, &reader));
    assert_true(extras.forwarded && back.message.type == WIRE_GETNAME && back.message.id == 1989);
    assert_true(host_equal(&back.message.host, &request.message.host));
    assert_true(addr_equal(back.message.from, request.message.from));
    assert_memory_equal(&back.nonce, &request.nonce, sizeof back.nonce);
    assert_memory_equal(back.message.nets, request.message.nets, sizeof back.message.nets);
}

static void share_is_the_same_on_every_machine(void **state)
{
    const struct card card = sample_card();

    (void)state;
    assert_true(card_share(card.sender.id, card.serial) == UINT64_C(0x69edd203a1a7f8b1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(card_has_the_documented_bytes_both_ways),
        cmocka_unit_test(release_0_2_finds_its_fields_as_it_wrote_them),
        cmocka_unit_test(card_of_release_0_2_is_read_with_no_segment),
        cmocka_unit_test(tenure_that_comes_again_is_left_out),
        cmocka_unit_test(unknown_field_is_skipped),
        cmocka_unit_test(card_that_is_cut_inside_a_field_or_before_its_entry_is_refused),
        cmocka_unit_test(fullest_card_fits_and_still_has_echoes),
        cmocka_unit_test(signed_message_with_any_bit_changed_is_refused),
        cmocka_unit_test(reader_of_version_3_drops_it_without_blaming_the_key),
        cmocka_unit_test(request_with_the_longest_list_of_networks_comes_back_whole),
        cmocka_unit_test(share_is_the_same_on_every_machine),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
