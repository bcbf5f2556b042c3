/* A DNS client of the front of a simulated host. Replies are read back with libresolv, as text. */
#ifndef TESTS_UNIT_DNS_ASKER_H
#define TESTS_UNIT_DNS_ASKER_H

#include <arpa/inet.h>
#include <resolv.h>

#include "nameserver/dns/front.h"
#include "proto/base/bytes.h"
#include "tests/sim/scenario.h"

enum {
    QUERY_ID = 0x1989
};

/* gw, at 10.0.1.254 and 10.0.2.254, runs the front. Its neighbour b is at 10.0.1.2. */
struct desk {
    struct sim *sim;
    struct node *gw;
    struct node *b;
    struct front front;
    struct channel channel;
    const char *from;

    size_t query_size;
    uint8_t query[2 * DNS_MAX_SIZE];
    size_t replies;
    size_t reply_size;
    uint8_t reply[DNS_MAX_SIZE];
    uint64_t waited_ms;
    char text[SIM_TEXT_SIZE];
};

static inline void keep_reply(const struct asker *asker, const struct reply *reply)
{
    struct desk *desk = OWNER_OF(asker->channel, struct desk, channel);

    desk->replies++;
    desk->reply_size = reply->size;
    memcpy(desk->reply, reply->bytes, reply->size);
}

static inline void set_links(struct desk *desk, const char *links)
{
    node_set_links(desk->gw, links);
    front_set_identity(&desk->front, desk->gw->name, desk->gw->links, desk->gw->link_count);
}

static inline int open_desk(void **state)
{
    struct desk *desk = test_malloc(sizeof *desk);

    *desk = (struct desk){.sim = sim_new(1989), .channel.send = keep_reply, .from = "10.0.1.9"};
    desk->gw = node_add(desk->sim, "gw", "");
    front_init(&desk->front, desk->gw->core, &desk->gw->settings);
    set_links(desk, "10.0.1.254/24 10.0.2.254/24 !docker0=172.17.0.1/16");
    desk->b = node_add(desk->sim, "b", "10.0.1.2/24");
    settle(desk->sim);
    *state = desk;
    return 0;
}

static inline int close_desk(void **state)
{
    struct desk *desk = *state;

    front_release(&desk->front);
    sim_free(desk->sim);
    test_free(desk);
    return 0;
}

#define AT_DESK(test) cmocka_unit_test_setup_teardown(test, open_desk, close_desk)

/* Writing a query. */

static inline void append(struct desk *desk, const void *bytes, size_t size)
{
    memcpy(desk->query + desk->query_size, bytes, size);
    desk->query_size += size;
}

static inline void set_count(struct desk *desk, ns_sect section, uint16_t count)
{
    bytes_put16(desk->query + (2 + (size_t)section) * NS_INT16SZ, count);
}

static inline void set_flags(struct desk *desk, uint16_t flags)
{
    bytes_put16(desk->query + NS_INT16SZ, flags);
}

static inline void compose(struct desk *desk, const char *name, ns_type type)
{
    const uint8_t fields[] = {(uint8_t)(type >> 8), (uint8_t)type, 0, ns_c_in};
    const int size = dn_comp(name, desk->query + NS_HFIXEDSZ, NS_MAXCDNAME, NULL, NULL);

    assert_true(size > 0);
    memset(desk->query, 0, NS_HFIXEDSZ);
    bytes_put16(desk->query, QUERY_ID);
    set_count(desk, ns_s_qd, 1);
    desk->query_size = NS_HFIXEDSZ + (size_t)size;
    append(desk, fields, sizeof fields);
}

/* Reading a reply. */

#define SAY(desk, ...)                                                                             \
    snprintf(strchr((desk)->text, '\0'), sizeof(desk)->text - strlen((desk)->text), __VA_ARGS__)

static inline void say_record(struct desk *desk, const ns_msg *message, const ns_rr *record)
{
    const ns_type type = ns_rr_type(*record);
    char data[NS_MAXDNAME];

    if (type == ns_t_opt) {
        SAY(desk, ", OPT %u %08x", record->rr_class, record->ttl);
        return;
    }
    assert_int_equal(ns_rr_class(*record), ns_c_in);
    assert_in_range(record->ttl, 1, 10);
    if (type == ns_t_a || type == ns_t_aaaa) {
        assert_int_equal(record->rdlength, type == ns_t_a ? NS_INADDRSZ : NS_IN6ADDRSZ);
        inet_ntop(type == ns_t_a ? AF_INET : AF_INET6, record->rdata, data, sizeof data);
        SAY(desk, ", %s", data);
        return;
    }
    assert_true(dn_expand(ns_msg_base(*message), ns_msg_end(*message), record->rdata, data,
                          sizeof data) > 0);
    if (type == ns_t_soa)
        SAY(desk, ", SOA of %s", record->name);
    else
        SAY(desk, ", %s %s", type == ns_t_ns ? "NS" : "PTR", data);
}

/* Such as "NOERROR aa ra, 10.0.1.2". What is in the authority section follows a bar. */
static inline const char *describe(struct desk *desk)
{
    static const char *const rcodes[16] = {"NOERROR",  "FORMERR", "SERVFAIL",
                                           "NXDOMAIN", "NOTIMP",  "REFUSED"};
    static const char *const flags[ns_f_rcode] = {
        [ns_f_aa] = "aa", [ns_f_tc] = "tc", [ns_f_rd] = "rd", [ns_f_ra] = "ra",
        [ns_f_z] = "z",   [ns_f_ad] = "ad", [ns_f_cd] = "cd",
    };
    ns_msg message;
    ns_rr record;

    assert_int_equal(ns_initparse(desk->reply, (int)desk->reply_size, &message), 0);
    assert_int_equal(ns_msg_id(message), QUERY_ID);
    assert_true(ns_msg_getflag(message, ns_f_qr));
    snprintf(desk->text, sizeof desk->text, "%s", rcodes[ns_msg_getflag(message, ns_f_rcode)]);
    for (int flag = ns_f_aa; flag < ns_f_rcode; flag++)
        if (ns_msg_getflag(message, flag))
            SAY(desk, " %s", flags[flag]);
    for (ns_sect section = ns_s_an; section <= ns_s_ar; section++) {
        if (section == ns_s_ns && ns_msg_count(message, section) > 0)
            SAY(desk, " |");
        for (int i = 0; i < ns_msg_count(message, section); i++) {
            assert_int_equal(ns_parserr(&message, section, i, &record), 0);
            say_record(desk, &message, &record);
        }
    }
    return desk->text;
}

/* Asking. */

static inline bool send_query(struct desk *desk)
{
    const struct asker asker = {.channel = &desk->channel, .addr = sim_addr(desk->from)};
    const bool taken =
        front_serve(&desk->front, &asker, desk->query, desk->query_size, desk->sim->now_ms);

    sim_note_deadline(desk->gw);
    return taken;
}

static inline void pass_a_millisecond(struct desk *desk)
{
    sim_run(desk->sim, 1);
    front_flush(&desk->front, desk->sim->now_ms);
}

/* Sends what has been composed, and runs the clock until the reply. */
static inline const char *reply_to_query(struct desk *desk)
{
    desk->replies = 0;
    if (!send_query(desk)) {
        assert_int_equal(desk->replies, 0);
        return "nothing";
    }
    for (desk->waited_ms = 0; desk->replies == 0; desk->waited_ms++) {
        assert_true(desk->waited_ms < SECONDS(5));
        pass_a_millisecond(desk);
    }
    return describe(desk);
}

#define assert_reply(desk, expected) assert_string_equal(reply_to_query(desk), expected)
#define assert_dig(desk, name, type, expected)                                                     \
    assert_string_equal((compose(desk, name, type), reply_to_query(desk)), expected)

#endif
