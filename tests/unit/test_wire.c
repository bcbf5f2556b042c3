/* The bytes of 1989. Every expected byte is written out here, none made by the encoder. */
#include <string.h>

#include <tekname/nameserver.h>

#include "proto/local/local.h"
#include "tests/support/addrs.h"
#include "tests/support/cmocka_all.h"

/* clang-format off */
static const uint8_t answer_bytes[268] = {
    [0]   = 0x00, 0x03,
    [2]   = 0x00, 0x01,
    [4]   = 5, 128, 12, 52,
    [8]   = 'M', 'y', 'n', 'a', 'm', 'e',
    [40]  = 'm', 'y', '0',
    [72]  = 'i', 'l', '_', '-',
    [264] = 0x01, 0x02, 0x03, 0x84,
};

static const uint8_t getname_bytes[284] = {
    [0]   = 0x00, 0x03,
    [2]   = 0x00, 0x02,
    [8]   = 'f', 'a', 'r',
    [264] = 0xde, 0xad, 0xbe, 0xef,
    [268] = 10, 0, 1, 2,
    [272] = 10, 0, 1, 0,
    [276] = 192, 168, 7, 0,
};

static const uint8_t getaddr_bytes[276] = {
    [0]   = 0x00, 0x03,
    [2]   = 0x00, 0x03,
    [4]   = 200, 1, 2, 3,
    [264] = 0x00, 0x00, 0x00, 0x01,
    [268] = 10, 0, 1, 2,
};

static const struct message answer = {
    .type = WIRE_ANSWER, .host = {IPV4(5, 128, 12, 52), 3, {"Myname", "my0", "il_-"}},
    .id = 0x01020384};
static const struct message getname = {
    WIRE_GETNAME, {.name_count = 1, .names = {"far"}}, 0xdeadbeef,
    IPV4(10, 0, 1, 2), 2, {0x0a000100, 0xc0a80700}, false};
static const struct message getaddr = {
    .type = WIRE_GETADDR, .host.addr = IPV4(200, 1, 2, 3), .id = 1, .from = IPV4(10, 0, 1, 2)};
/* clang-format on */

static void assert_encodes(const struct message *message, const uint8_t *expected, size_t size)
{
    uint8_t bytes[WIRE_MAX_SIZE];

    memset(bytes, 0xff, sizeof bytes);
    assert_int_equal(wire_encode(bytes, message), size);
    assert_memory_equal(bytes, expected, size);
}

static void assert_decodes(const uint8_t *bytes, size_t size, const struct message *expected)
{
    struct message message;

    assert_int_equal(wire_decode(&message, bytes, size), WIRE_OK);
    assert_int_equal(message.type, expected->type);
    assert_true(host_equal(&message.host, &expected->host));
    assert_int_equal(message.id, expected->id);
    assert_true(addr_equal(message.from, expected->from));
    assert_int_equal(message.net_count, expected->net_count);
    for (size_t i = 0; i < expected->net_count; i++)
        assert_int_equal(message.nets[i], expected->nets[i]);
}

static void messages_encode_to_the_bytes_of_the_table(void **state)
{
    (void)state;
    assert_encodes(&answer, answer_bytes, sizeof answer_bytes);
    assert_encodes(&getname, getname_bytes, sizeof getname_bytes);
    assert_encodes(&getaddr, getaddr_bytes, sizeof getaddr_bytes);
}

static void bytes_of_the_table_decode_to_the_messages(void **state)
{
    (void)state;
    assert_decodes(answer_bytes, sizeof answer_bytes, &answer);
    assert_decodes(getname_bytes, sizeof getname_bytes, &getname);
    assert_decodes(getaddr_bytes, sizeof getaddr_bytes, &getaddr);
}

static void structures_of_1989_have_the_same_layout(void **state)
{
    (void)state;
    assert_int_equal(offsetof(struct ns_req, nr_type), 2);
    assert_int_equal(offsetof(struct ns_req, nr_addr), 4);
    assert_int_equal(offsetof(struct ns_req, nr_host), 8);
    assert_int_equal(offsetof(struct ns_req, nr_aliases), 40);
    assert_int_equal(sizeof(struct ns_req), 264);
    assert_int_equal(offsetof(struct nb_broad, nb_reqid), 264);
    assert_int_equal(offsetof(struct nb_broad, nb_from), 268);
    assert_int_equal(offsetof(struct nb_broad, nb_nets), 272);
    assert_int_equal(sizeof(struct nb_broad), 1296);
}

static void bytes_after_a_nul_and_nets_after_a_zero_are_ignored(void **state)
{
    uint8_t bytes[1296] = {0};

    (void)state;
    memcpy(bytes, getname_bytes, sizeof getname_bytes);
    memset(bytes + 12, 'x', 28);
    memset(bytes + 41, 'x', 31);
    memset(bytes + 284, 0xff, sizeof bytes - 284);
    assert_decodes(bytes, sizeof bytes, &getname);
}

static void fields_that_a_type_does_not_use_may_hold_anything(void **state)
{
    uint8_t bytes[1296];

    (void)state;
    memcpy(bytes, getname_bytes, sizeof getname_bytes);
    memset(bytes + 4, 0xa5, 4);
    memset(bytes + 12, 0xa5, 264 - 12);
    assert_decodes(bytes, sizeof getname_bytes, &getname);

    memcpy(bytes, getaddr_bytes, sizeof getaddr_bytes);
    memset(bytes + 8, 0xa5, 264 - 8);
    assert_decodes(bytes, sizeof getaddr_bytes, &getaddr);

    memset(bytes, 'x', sizeof bytes);
    memcpy(bytes, answer_bytes, 105);
    memcpy(bytes + 264, answer_bytes + 264, 4);
    assert_decodes(bytes, sizeof bytes, &answer);
}

static void answer_that_ends_before_its_id_has_the_id_zero(void **state)
{
    struct message without_id = answer;

    (void)state;
    without_id.id = 0;
    for (size_t size = 264; size < 268; size++)
        assert_decodes(answer_bytes, size, &without_id);
}

static void net_list_ends_with_a_zero_unless_it_is_full(void **state)
{
    struct message request = getname;
    uint8_t bytes[WIRE_MAX_SIZE];

    (void)state;
    memset(request.nets, 0xff, sizeof request.nets);
    request.net_count = 256;
    assert_int_equal(wire_encode(bytes, &request), 1296);
    assert_decodes(bytes, 1296, &request);

    request.net_count = 255;
    assert_int_equal(wire_encode(bytes, &request), 1296);
    assert_memory_equal(bytes + 1288, "\xff\xff\xff\xff\0\0\0\0", 8);
    assert_decodes(getaddr_bytes, 272, &getaddr);
}

static void datagram_of_any_other_size_is_refused(void **state)
{
    uint8_t request[1400] = {0};
    uint8_t reply[1400] = {0};
    struct message message;

    (void)state;
    memcpy(request, getname_bytes, sizeof getname_bytes);
    memcpy(reply, answer_bytes, sizeof answer_bytes);
    for (size_t size = 0; size <= sizeof request; size++) {
        assert_int_equal(wire_decode(&message, request, size),
                         size >= 272 && size <= 1296 && size % 4 == 0 ? WIRE_OK : WIRE_BAD_SIZE);
        assert_int_equal(wire_decode(&message, reply, size),
                         size >= 264 && size <= 1296 ? WIRE_OK : WIRE_BAD_SIZE);
    }
}

static enum wire_fault decode_changed(size_t at, int value, size_t count, struct message *message)
{
    uint8_t bytes[sizeof answer_bytes];

    memcpy(bytes, answer_bytes, sizeof bytes);
    memset(bytes + at, value, count);
    return wire_decode(message, bytes, sizeof bytes);
}

static void wrong_version_type_or_name_is_refused(void **state)
{
    struct message message;

    (void)state;
    assert_int_equal(decode_changed(1, 2, 1, &message), WIRE_BAD_VERSION);
    assert_int_equal(decode_changed(0, 3, 1, &message), WIRE_BAD_VERSION);
    assert_int_equal(decode_changed(3, WIRE_ERROR, 1, &message), WIRE_BAD_TYPE);
    assert_int_equal(decode_changed(3, WIRE_DELNAME, 1, &message), WIRE_BAD_TYPE);
    assert_int_equal(decode_changed(2, 1, 1, &message), WIRE_BAD_TYPE);
    assert_int_equal(decode_changed(8, 0, 1, &message), WIRE_BAD_NAME);
    assert_int_equal(decode_changed(9, '\033', 1, &message), WIRE_BAD_NAME);
    assert_int_equal(decode_changed(8, 'x', 31, &message), WIRE_OK);
    assert_int_equal(decode_changed(8, 'x', 32, &message), WIRE_BAD_NAME);
}

static void alias_that_is_no_name_is_left_out(void **state)
{
    const struct host rest = {IPV4(5, 128, 12, 52), 2, {"Myname", "il_-"}};
    struct message message;

    (void)state;
    assert_int_equal(decode_changed(41, '.', 1, &message), WIRE_OK);
    assert_true(host_equal(&message.host, &rest));
    assert_int_equal(decode_changed(40, 'x', 32, &message), WIRE_OK);
    assert_true(host_equal(&message.host, &rest));
}

static void note_has_the_layout_of_an_ns_req_and_carries_no_control_character(void **state)
{
    uint8_t expected[264] = {0, 3, 0x02, 0x04, 10, 0, 0, 1, 'u', 'p', [40] = '\\', 'x', '1', 'b'};
    uint8_t bytes[264];
    struct local_frame frame;

    (void)state;
    local_encode_note_about(bytes, LOCAL_EVENT, must_parse_addr("10.0.0.1"), "up", "\033");
    assert_memory_equal(bytes, expected, sizeof bytes);

    bytes[9] = '\n';
    assert_true(local_decode_reply(&frame, bytes));
    assert_addr_is(frame.addr, "10.0.0.1");
    assert_string_equal(frame.label, "u\\x0a");
    memset(bytes + 40, 'x', 224);
    assert_false(local_decode_reply(&frame, bytes));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(messages_encode_to_the_bytes_of_the_table),
        cmocka_unit_test(bytes_of_the_table_decode_to_the_messages),
        cmocka_unit_test(structures_of_1989_have_the_same_layout),
        cmocka_unit_test(bytes_after_a_nul_and_nets_after_a_zero_are_ignored),
        cmocka_unit_test(fields_that_a_type_does_not_use_may_hold_anything),
        cmocka_unit_test(answer_that_ends_before_its_id_has_the_id_zero),
        cmocka_unit_test(net_list_ends_with_a_zero_unless_it_is_full),
        cmocka_unit_test(datagram_of_any_other_size_is_refused),
        cmocka_unit_test(wrong_version_type_or_name_is_refused),
        cmocka_unit_test(alias_that_is_no_name_is_left_out),
        cmocka_unit_test(note_has_the_layout_of_an_ns_req_and_carries_no_control_character),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
