/* The layout of the signed datagram, and the key file. The real MAC is used in tests/sim. */
#include <stdio.h>
#include <string.h>

#include "proto/lan/envelope.h"
#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"

#define HEX_KEY "000102030405060708090a0b0c0d0e0f101112131415161718191A1B1C1D1EfF"

static int checksum(unsigned char *tag, const unsigned char *data, unsigned long long size,
                    const unsigned char *secret)
{
    memcpy(tag, secret, ENVELOPE_TAG_SIZE);
    for (size_t i = 0; i < size; i++)
        tag[i % ENVELOPE_TAG_SIZE] ^= data[i];
    return 0;
}

static int verify(const unsigned char *tag, const unsigned char *data, unsigned long long size,
                  const unsigned char *secret)
{
    unsigned char expected[ENVELOPE_TAG_SIZE];

    checksum(expected, data, size, secret);
    return memcmp(tag, expected, sizeof expected);
}

static const struct keyring old_key = {checksum, verify, 1, {{1}}};
static const struct keyring new_key = {checksum, verify, 1, {{2}}};
static const struct keyring both_keys = {checksum, verify, 2, {{2}, {1}}};
static const struct envelope sample = {
    {{0xa0, [15] = 0xaf}}, {.type = WIRE_ANSWER, .host = {IPV4(10, 0, 0, 1), 1, {"a"}}}};

static void envelope_is_a_header_the_unchanged_message_and_a_tag(void **state)
{
    const uint8_t header[20] = {0x80, 0x01, 0x00, 0x01, 0xa0, [19] = 0xaf};
    const uint8_t message[268] = {0, 3, 0, 1, 10, 0, 0, 1, 'a'};
    uint8_t bytes[ENVELOPE_MAX_SIZE];

    (void)state;
    assert_int_equal(envelope_seal(bytes, &sample, &old_key), 320);
    assert_memory_equal(bytes, header, 20);
    assert_memory_equal(bytes + 20, message, 268);
    assert_int_equal(verify(bytes + 288, bytes, 288, old_key.secrets[0]), 0);

    assert_int_equal(envelope_seal(bytes, &sample, NULL), 268);
    assert_memory_equal(bytes, message, 268);
}

static void first_key_signs_and_all_verify(void **state)
{
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    struct envelope opened;
    size_t size = envelope_seal(bytes, &sample, &old_key);

    (void)state;
    assert_int_equal(envelope_open(&opened, bytes, size, &both_keys), ENVELOPE_OK);
    assert_memory_equal(&opened.nonce, &sample.nonce, sizeof sample.nonce);
    size = envelope_seal(bytes, &sample, &both_keys);
    assert_int_equal(envelope_open(&opened, bytes, size, &new_key), ENVELOPE_OK);
    assert_int_equal(envelope_open(&opened, bytes, size, &old_key), ENVELOPE_BAD_TAG);
}

static void signed_and_unsigned_do_not_mix(void **state)
{
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    struct envelope opened;

    (void)state;
    assert_int_equal(envelope_open(&opened, bytes, envelope_seal(bytes, &sample, &old_key), NULL),
                     ENVELOPE_SIGNED);
    assert_int_equal(envelope_open(&opened, bytes, envelope_seal(bytes, &sample, NULL), &old_key),
                     ENVELOPE_UNSIGNED);
}

static void tag_covers_every_byte(void **state)
{
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    struct envelope opened;
    const size_t size = envelope_seal(bytes, &sample, &old_key);

    (void)state;
    for (size_t i = 0; i < size; i++) {
        bytes[i] ^= 4;
        assert_int_not_equal(envelope_open(&opened, bytes, size, &old_key), ENVELOPE_OK);
        bytes[i] ^= 4;
        assert_int_not_equal(envelope_open(&opened, bytes, i, &old_key), ENVELOPE_OK);
    }
}

static void kind_from_the_future_is_dropped_as_such(void **state)
{
    uint8_t bytes[ENVELOPE_MAX_SIZE] = {0x80, 0x01, 0x00, 0x02};
    struct envelope opened;

    (void)state;
    checksum(bytes + 60, bytes, 60, old_key.secrets[0]);
    assert_int_equal(envelope_open(&opened, bytes, 92, &old_key), ENVELOPE_BAD_TYPE);
}

static void key_file_may_have_a_mark_crlf_blanks_and_comments(void **state)
{
    struct keyring keyring;
    struct complaint why;

    (void)state;
    assert_true(keyring_parse(&keyring,
                              text_span("\xef\xbb\xbf# ours\r\n\r\n \ttekname1:" HEX_KEY " \r\n"
                                        "tekname1:" HEX_KEY " # old"),
                              &why));
    assert_int_equal(keyring.count, 2);
    for (size_t i = 0; i < KEYRING_SECRET_SIZE; i++)
        assert_int_equal(keyring.secrets[1][i], i < 31 ? i : 0xff);
}

static void bad_key_is_refused_by_line_and_never_quoted(void **state)
{
    static const char *const lines[] = {HEX_KEY, ("tekname1:" HEX_KEY "0"), ("tekname2:" HEX_KEY),
                                        "tekname1:000102030405"};
    struct keyring keyring;
    struct complaint why;
    char file[256];

    (void)state;
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) {
        snprintf(file, sizeof file, "tekname1:" HEX_KEY "\n%s\n", lines[i]);
        assert_false(keyring_parse(&keyring, text_span(file), &why));
        assert_int_equal(why.line, 2);
        assert_null(strstr(why.text, "0102"));
    }
    assert_false(keyring_parse(&keyring, text_span("# nothing\n"), &why));
    assert_non_null(strstr(why.text, "no key"));
    assert_false(keyring_parse(&keyring, text_span("# old Mac\rtekname1:" HEX_KEY), &why));
    assert_non_null(strstr(why.text, "bare CR"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(envelope_is_a_header_the_unchanged_message_and_a_tag),
        cmocka_unit_test(first_key_signs_and_all_verify),
        cmocka_unit_test(signed_and_unsigned_do_not_mix),
        cmocka_unit_test(tag_covers_every_byte),
        cmocka_unit_test(kind_from_the_future_is_dropped_as_such),
        cmocka_unit_test(key_file_may_have_a_mark_crlf_blanks_and_comments),
        cmocka_unit_test(bad_key_is_refused_by_line_and_never_quoted),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
