/* IPv6 on the local socket. Every expected byte is written out here, none made by the encoder. */
#include <string.h>

#include "proto/base/bytes.h"
#include "proto/local/local.h"
#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"

static const struct host host = {{{0xfe, 0x80, [15] = 5}, 0x0107}, 1, {"a"}};

static void request_for_both_families_ends_in_its_ipv6_address(void **state)
{
    const uint8_t expected[264] = {0, 3, 0x05, 0x01, [244] = 0xfe, 0x80, [259] = 5, 0, 0, 1, 7};
    uint8_t bytes[264];
    struct host question;

    (void)state;
    local_encode_request(bytes, LOCAL_FIND_ADDR, FAMILY_BOTH, &(struct host){.addr = host.addr});
    assert_memory_equal(bytes, expected, sizeof expected);
    assert_true(local_decode_question(&question, bytes, false));
    assert_true(addr_equal(question.addr, host.addr));

    /* What a 1989 program leaves in its aliases means nothing. */
    bytes_put16(bytes + WIRE_AT_TYPE, LOCAL_FIND_ADDR);
    assert_true(local_decode_question(&question, bytes, false));
    assert_addr_is(question.addr, "0.0.0.0");
}

static void ipv6_entry_is_an_address_note_and_an_answer(void **state)
{
    const uint8_t expected[2][264] = {
        {0, 3, 0x02, 0x05, [244] = 0xfe, 0x80, [259] = 5, 0, 0, 1, 7},
        {0, 3, 0x00, 0x01, [8] = 'a'},
    };
    uint8_t bytes[LOCAL_MAX_ENTRY_FRAMES][264];
    struct local_frame frame;
    struct host held = {0};

    (void)state;
    assert_int_equal(local_encode_entry(bytes, &host), 2);
    assert_memory_equal(bytes, expected, sizeof expected);
    assert_true(local_decode_reply(&frame, bytes[0]));
    assert_false(local_join(&frame, &held));
    assert_true(local_decode_reply(&frame, bytes[1]));
    assert_true(local_join(&frame, &held));
    assert_true(host_equal(&frame.host, &host));

    assert_int_equal(local_encode_entry(bytes, &(struct host){IPV4(10, 0, 0, 1), 1, {"b"}}), 1);
    assert_true(local_decode_reply(&frame, bytes[0]));
    assert_true(local_join(&frame, &held));
    assert_addr_is(frame.host.addr, "10.0.0.1");
}

static void text_of_a_note_gives_way_to_an_ipv6_address_and_is_never_taken_for_one(void **state)
{
    char text[LOCAL_TEXT_SIZE] = "";
    uint8_t bytes[264];
    struct local_frame frame;

    (void)state;
    for (size_t length = 1; length < sizeof text; length++) {
        text[length - 1] = 'x';
        local_encode_note_about(bytes, LOCAL_EVENT, ADDR_NONE, "up", text);
        assert_true(local_decode_reply(&frame, bytes));
        assert_true(addr_is_none(frame.addr));
        assert_string_equal(frame.text, text);

        local_encode_note_about(bytes, LOCAL_EVENT, host.addr, "up", text);
        assert_true(local_decode_reply(&frame, bytes));
        assert_true(addr_equal(frame.addr, host.addr));
        assert_int_equal(frame.number, 0);
        assert_int_equal(strlen(frame.text), length < 203 ? length : 203);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(request_for_both_families_ends_in_its_ipv6_address),
        cmocka_unit_test(ipv6_entry_is_an_address_note_and_an_answer),
        cmocka_unit_test(text_of_a_note_gives_way_to_an_ipv6_address_and_is_never_taken_for_one),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
