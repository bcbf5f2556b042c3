/* The form of the front's replies: flags, EDNS, truncation, and what malformed queries get. */
#include "tests/unit/dns_asker.h"

#define FOUND "NOERROR aa ra, 10.0.1.2"

static void add_opt(struct desk *desk, uint16_t size, uint32_t ttl, const char *options,
                    uint16_t options_size)
{
    uint8_t record[1 + NS_RRFIXEDSZ] = {0, 0, ns_t_opt};

    bytes_put16(record + 3, size);
    bytes_put32(record + 5, ttl);
    bytes_put16(record + 9, options_size);
    append(desk, record, sizeof record);
    append(desk, options, options_size);
    desk->query[NS_HFIXEDSZ - 1]++;
}

static void question_comes_back_in_its_own_case(void **state)
{
    struct desk *desk = *state;

    assert_dig(desk, "B.lAn.InTeRnAl", ns_t_a, FOUND);
    assert_memory_equal(desk->reply + NS_HFIXEDSZ, desk->query + NS_HFIXEDSZ,
                        desk->query_size - NS_HFIXEDSZ);
    assert_dig(desk, "2.1.0.10.IN-ADDR.Arpa", ns_t_ptr, "NOERROR aa ra, PTR b.lan.internal");
}

static void only_rd_and_cd_are_copied(void **state)
{
    struct desk *desk = *state;

    compose(desk, "b", ns_t_a);
    set_flags(desk, 0x07ff);
    assert_reply(desk, "NOERROR aa rd ra cd, 10.0.1.2");
    compose(desk, "www.example.org", ns_t_a);
    set_flags(desk, 0x07ff);
    assert_reply(desk, "REFUSED rd cd");
}

static void edns_is_echoed_with_do_and_without_what_we_do_not_know(void **state)
{
    struct desk *desk = *state;

    compose(desk, "b", ns_t_a);
    add_opt(desk, 4096, 0xffff,
            "\0\12\0\10"
            "8 octets"
            "\xfd\xe9\0\0",
            16);
    assert_reply(desk, FOUND ", OPT 1232 00008000");
    assert_int_equal(bytes_get16(desk->reply + desk->reply_size - NS_INT16SZ), 0);

    compose(desk, "www.example.org", ns_t_a);
    add_opt(desk, 512, 0, "", 0);
    assert_reply(desk, "REFUSED, OPT 1232 00000000");
}

static void later_version_of_edns_gets_badvers(void **state)
{
    struct desk *desk = *state;

    compose(desk, "b", ns_t_a);
    add_opt(desk, 1232, 1 << 16, "?", 1);
    /* BADVERS is 16: nothing in the header, and 1 in the record's first byte. */
    assert_reply(desk, "NOERROR, OPT 1232 01000000");
}

static void faulty_opt_gets_formerr_with_an_opt(void **state)
{
    struct desk *desk = *state;

    compose(desk, "b", ns_t_a);
    add_opt(desk, 1232, 0, "", 0);
    add_opt(desk, 1232, 0, "", 0);
    assert_reply(desk, "FORMERR, OPT 1232 00000000");

    compose(desk, "b", ns_t_a);
    add_opt(desk, 1232, 0, "\0\12\0\10cut", 7);
    assert_reply(desk, "FORMERR, OPT 1232 00000000");

    compose(desk, "b", ns_t_a);
    append(desk, "\1x", 2); /* an owner that is not the root */
    add_opt(desk, 1232, 0, "", 0);
    assert_reply(desk, "FORMERR, OPT 1232 00000000");

    compose(desk, "b", ns_t_a);
    add_opt(desk, 1232, 0, "", 0);
    set_count(desk, ns_s_an, 1);
    set_count(desk, ns_s_ar, 0);
    assert_reply(desk, "FORMERR");
}

static void other_opcodes_get_notimp(void **state)
{
    struct desk *desk = *state;

    for (uint16_t opcode = 1; opcode < 16; opcode++) {
        compose(desk, "lan.internal", ns_t_soa);
        set_flags(desk, (uint16_t)(opcode << 11));
        add_opt(desk, 1232, 0, "", 0);
        assert_reply(desk, "NOTIMP, OPT 1232 00000000");
        assert_int_equal(desk->reply[2] >> 3 & 0xf, opcode);

        desk->query_size = NS_HFIXEDSZ;
        assert_reply(desk, "NOTIMP");
    }
}

static size_t answers_in(const struct desk *desk)
{
    return bytes_get16(desk->reply + 3 * (size_t)NS_INT16SZ);
}

static void reply_that_does_not_fit_is_cut_between_records_and_says_so(void **state)
{
    struct desk *desk = *state;
    char file[1024] = "";

    for (int i = 0; i < ANSWER_MAX_ADDRS; i++)
        snprintf(strchr(file, '\0'), sizeof file - strlen(file), "10.0.1.%d pool\n", 100 + i);
    node_set_hosts(desk->gw, file);

    compose(desk, "pool.lan.internal", ns_t_a);
    assert_non_null(strstr(reply_to_query(desk), "NOERROR aa tc ra, 10.0.1.100, "));
    assert_in_range(desk->reply_size, NS_PACKETSZ - 15, NS_PACKETSZ);

    desk->channel.is_stream = true;
    assert_null(strstr(reply_to_query(desk), " tc "));
    assert_int_equal(answers_in(desk), ANSWER_MAX_ADDRS);

    /* A size below 512 means 512, and the OPT record always has its place. */
    desk->channel.is_stream = false;
    for (uint16_t size = 490; size < 600; size++) {
        compose(desk, "pool.lan.internal", ns_t_a);
        add_opt(desk, size, 0, "", 0);
        const char *reply = reply_to_query(desk);
        const size_t most = size < NS_PACKETSZ ? NS_PACKETSZ : size;
        const bool whole = answers_in(desk) == ANSWER_MAX_ADDRS;

        assert_non_null(strstr(reply, ", OPT 1232 "));
        assert_int_equal(strstr(reply, " tc ") == NULL, whole);
        assert_in_range(desk->reply_size, whole ? 0 : most - 15, most);
    }
}

static void longest_names_fit_a_plain_datagram(void **state)
{
    struct desk *desk = *state;
    char *zone = desk->gw->settings.dns_zone;
    char name[NS_MAXDNAME];

    snprintf(zone, SETTINGS_ZONE_SIZE, "%063d.%063d.%063d.%029d", 1, 2, 3, 4);
    snprintf(name, sizeof name, "%031d.%s", 5, zone);
    compose(desk, name, ns_t_a);
    assert_non_null(strstr(reply_to_query(desk), "NXDOMAIN aa ra |, SOA of 000"));
    compose(desk, "2.1.0.10.in-addr.arpa", ns_t_ptr);
    assert_non_null(strstr(reply_to_query(desk), zone));
}

static void query_that_is_cut_short_gets_formerr_or_nothing(void **state)
{
    struct desk *desk = *state;

    compose(desk, "b.lan.internal", ns_t_a);
    add_opt(desk, 1232, 0, "", 0);
    const size_t whole = desk->query_size;
    for (desk->query_size = 0; desk->query_size < whole; desk->query_size++)
        assert_reply(desk, desk->query_size < NS_HFIXEDSZ ? "nothing" : "FORMERR");
    assert_int_equal(counter(desk->gw, COUNTER_DROPPED_DNS_MALFORMED), whole);
}

static void reply_is_never_replied_to(void **state)
{
    struct desk *desk = *state;

    compose(desk, "b", ns_t_a);
    set_flags(desk, DNS_RESPONSE);
    assert_reply(desk, "nothing");
}

static void compose_raw(struct desk *desk, uint16_t questions, const char *bytes, size_t size)
{
    compose(desk, "b", ns_t_a);
    set_count(desk, ns_s_qd, questions);
    desk->query_size = NS_HFIXEDSZ;
    append(desk, bytes, size);
}

#define assert_malformed(desk, questions, bytes)                                                   \
    assert_string_equal(                                                                           \
        (compose_raw(desk, questions, bytes, sizeof(bytes) - 1), reply_to_query(desk)), "FORMERR")

static void malformed_question_gets_formerr(void **state)
{
    struct desk *desk = *state;
    char too_long[5 * 64 + 5] = {0};

    assert_malformed(desk, 0, "");
    assert_malformed(desk, 2, "\1b\0\0\1\0\1\1b\0\0\1\0\1");
    assert_malformed(desk, 1, "\1b\0\0\1\0\1 and more");
    assert_malformed(desk, 1, "\300\14\0\1\0\1");   /* a pointer to itself */
    assert_malformed(desk, 1, "\1b\300\6\0\1\0\1"); /* and one into the header */
    assert_malformed(desk, 1, "\300\6\0\1\0\1");
    assert_malformed(desk, 1, "\101b\0\0\1\0\1"); /* an extended label */
    assert_malformed(desk, 1, "\1b\0\0\51\0\1");  /* of type OPT */

    for (size_t at = 0; at < sizeof too_long - 5; at += 64)
        too_long[at] = 63;
    compose_raw(desk, 1, too_long, sizeof too_long);
    assert_reply(desk, "FORMERR");
}

static void query_above_the_size_that_we_offer_gets_formerr(void **state)
{
    struct desk *desk = *state;
    char padding[DNS_MAX_SIZE] = {0, 12};

    for (uint16_t size = 1198; size <= 1199; size++) {
        bytes_put16((uint8_t *)padding + 2, size);
        compose(desk, "b", ns_t_a);
        add_opt(desk, 1232, 0, padding, size + 4);
        assert_int_equal(desk->query_size, DNS_MAX_SIZE + size - 1198);
        assert_reply(desk, size == 1198 ? FOUND ", OPT 1232 00000000" : "FORMERR");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        AT_DESK(question_comes_back_in_its_own_case),
        AT_DESK(only_rd_and_cd_are_copied),
        AT_DESK(edns_is_echoed_with_do_and_without_what_we_do_not_know),
        AT_DESK(later_version_of_edns_gets_badvers),
        AT_DESK(faulty_opt_gets_formerr_with_an_opt),
        AT_DESK(other_opcodes_get_notimp),
        AT_DESK(reply_that_does_not_fit_is_cut_between_records_and_says_so),
        AT_DESK(longest_names_fit_a_plain_datagram),
        AT_DESK(query_that_is_cut_short_gets_formerr_or_nothing),
        AT_DESK(reply_is_never_replied_to),
        AT_DESK(malformed_question_gets_formerr),
        AT_DESK(query_above_the_size_that_we_offer_gets_formerr),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
