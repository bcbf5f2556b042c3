/*
 * A simulated host with the engine of multicast DNS, and a wire on which a test plays all others.
 *
 * A message reads like "q nas A; qu 10.0.1.1 PTR; an nas 10.0.1.1 120 flush". An item begins with
 * its section: q, qu for a question that takes unicast, an, ns or ar. A name is written without
 * .local, and a reverse name as its address. Messages are parted by " | ".
 */
#ifndef TESTS_UNIT_MDNS_BENCH_H
#define TESTS_UNIT_MDNS_BENCH_H

#include <resolv.h>
#include <stdarg.h>
#include <stdlib.h>

#include "nameserver/dns/subject.h"
#include "nameserver/mdns/engine.h"
#include "proto/base/bytes.h"
#include "tests/sim/scenario.h"

enum {
    BENCH_TEXT_SIZE = 65536,
    BENCH_MAX_ECHOES = 256,
    BENCH_TICK_MS = 10,
};

struct bench {
    struct sim *sim;
    struct node *node;
    struct mdns_engine engine;
    size_t open_sockets;
    bool has_firewall; /* which drops even the echo of our own multicast */
    size_t sent_by_family[FAMILY_BOTH];

    size_t echo_count;
    struct {
        struct datagram datagram;
        uint8_t bytes[DNS_MAX_SIZE];
    } echoes[BENCH_MAX_ECHOES];
    char sent[BENCH_TEXT_SIZE]; /* since the last look; of multicasts, those in IPv4 on eth0 */
    char shown[BENCH_TEXT_SIZE];
};

static struct bench *bench;

__attribute__((format(printf, 1, 2))) static inline void bench_add(const char *format, ...)
{
    const size_t used = strlen(bench->sent);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(bench->sent + used, sizeof bench->sent - used, format, arguments);
    va_end(arguments);
}

static inline void bench_add_name(const char *name)
{
    char reverse[NS_MAXDNAME];

    for (size_t i = 0; i < bench->node->link_count; i++) {
        subject_write_reverse(bench->node->links[i].addr, reverse);
        if (strcmp(name, reverse) == 0) {
            bench_add(" %s", addr_format(bench->node->links[i].addr).text);
            return;
        }
    }
    bench_add(" %.*s", (int)(strlen(name) - (name_is_within(name, "local") ? strlen(".local") : 0)),
              name);
}

static inline void bench_add_data(const ns_msg *message, const ns_rr *record)
{
    char name[NS_MAXDNAME];

    if (record->type == ns_t_a || record->type == ns_t_aaaa) {
        const enum family family = record->type == ns_t_a ? FAMILY_IPV4 : FAMILY_IPV6;

        bench_add(" %s", addr_format(addr_from_bytes(family, record->rdata)).text);
        return;
    }

    const int used =
        dn_expand(ns_msg_base(*message), ns_msg_end(*message), record->rdata, name, sizeof name);
    assert_true(used > 0);
    if (record->type == ns_t_ptr) {
        bench_add_name(name);
        return;
    }
    assert_int_equal(record->type, ns_t_nsec);
    assert_string_equal(name, record->name);
    bench_add(" NSEC:");
    for (int i = used; i < record->rdlength; i++)
        bench_add("%02x", record->rdata[i]);
}

static const struct {
    const char *word;
    ns_type type;
} bench_types[] = {{"A", ns_t_a},     {"AAAA", ns_t_aaaa}, {"PTR", ns_t_ptr},
                   {"TXT", ns_t_txt}, {"ANY", ns_t_any},   {NULL, ns_t_invalid}};

static const char *const bench_sections[ns_s_max] = {"q", "an", "ns", "ar"};

static inline void bench_add_item(ns_msg *message, ns_sect section, int position)
{
    ns_rr record;

    assert_int_equal(ns_parserr(message, section, position, &record), 0);

    const bool top_bit = record.rr_class != ns_c_in;
    bench_add("%s%s", bench_sections[section], section == ns_s_qd && top_bit ? "u" : "");
    bench_add_name(record.name);
    if (section != ns_s_qd) {
        bench_add_data(message, &record);
        bench_add(" %u%s", record.ttl, top_bit ? " flush" : "");
    }
    for (size_t i = 0; section == ns_s_qd && bench_types[i].word; i++)
        if (bench_types[i].type == record.type)
            bench_add(" %s", bench_types[i].word);
}

static inline void bench_show(const struct datagram *datagram)
{
    const char *gap = "";
    ns_msg message;

    assert_int_equal(ns_initparse(datagram->bytes, (int)datagram->size, &message), 0);
    bench_add("%s", bench->sent[0] != '\0' ? " | " : "");
    if (addr_is_unicast(datagram->peer))
        bench_add("to %s#%u id %u: ", addr_format(datagram->peer).text, datagram->port,
                  ns_msg_id(message));
    for (ns_sect section = ns_s_qd; section <= ns_s_ar; section++) {
        for (int i = 0; i < ns_msg_count(message, section); i++) {
            bench_add("%s", gap);
            bench_add_item(&message, section, i);
            gap = "; ";
        }
    }
}

static inline bool bench_send(void *context, void *socket, const struct datagram *datagram)
{
    const bool is_unicast = addr_is_unicast(datagram->peer);

    (void)context, (void)socket;
    bench->sent_by_family[addr_family(datagram->peer)]++;
    if (is_unicast || (addr_family(datagram->peer) == FAMILY_IPV4 &&
                       datagram->interface == bench->node->links[0].index))
        bench_show(datagram);
    if (is_unicast || bench->has_firewall)
        return true;

    assert_true(bench->echo_count < BENCH_MAX_ECHOES);
    struct datagram *echo = &bench->echoes[bench->echo_count].datagram;
    *echo = *datagram;
    echo->peer = datagram->local;
    echo->bytes = memcpy(bench->echoes[bench->echo_count++].bytes, datagram->bytes, datagram->size);
    return true;
}

static inline void *bench_open(void *context, struct addr group, const struct ifaddress *link)
{
    (void)group, (void)link;
    bench->open_sockets++;
    return context;
}

static inline void bench_close(void *context, void *socket)
{
    (void)context, (void)socket;
    bench->open_sockets--;
}

static inline void bench_log(void *context, enum core_level level, const char *text)
{
    (void)context, (void)level;
    node_log(bench->node, text);
}

/* As the daemon's loop would. Returns when it should next run. */
static inline uint64_t bench_turn(void)
{
    for (;;) {
        const uint64_t due_ms = mdns_engine_advance(&bench->engine, node_now(bench->node));

        if (bench->echo_count == 0)
            return due_ms;
        for (size_t i = 0; i < bench->echo_count; i++)
            mdns_engine_receive(&bench->engine, &bench->echoes[i].datagram, node_now(bench->node));
        bench->echo_count = 0;
        sim_note_deadline(bench->node);
    }
}

/* Runs for so long, and returns what was sent since the last call. */
static inline const char *sent_within(uint64_t ms)
{
    for (const uint64_t end_ms = node_now(bench->node) + ms;;) {
        const uint64_t due_ms = bench_turn();
        const uint64_t now_ms = node_now(bench->node);
        const uint64_t step_ms = (due_ms < end_ms ? due_ms : end_ms) - now_ms;

        if (now_ms == end_ms)
            break;
        sim_run(bench->sim, step_ms < BENCH_TICK_MS ? step_ms : BENCH_TICK_MS);
    }
    memcpy(bench->shown, bench->sent, strlen(bench->sent) + 1);
    bench->sent[0] = '\0';
    return bench->shown;
}

/* Runs until something is sent, which it must be within a few minutes. */
static inline const char *sent_next(void)
{
    const uint64_t began_ms = bench->sim->now_ms;

    for (sent_within(0); bench->shown[0] == '\0'; sent_within(1))
        assert_true(bench->sim->now_ms < began_ms + MINUTES(3));
    bench->sim->waited_ms = bench->sim->now_ms - began_ms;
    return bench->shown;
}

static inline ns_type bench_type(const char *word)
{
    size_t i = 0;

    while (bench_types[i].word && strcmp(bench_types[i].word, word) != 0)
        i++;
    return bench_types[i].type;
}

static inline void bench_write_item(struct mdns_writer *writer, struct span text)
{
    char words[5][NS_MAXDNAME];
    struct mdns_style style = {.section = ns_s_ar};
    struct addr addr;

    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        const struct span word = text_word(&text);

        snprintf(words[i], sizeof words[i], "%.*s", (int)word.length, word.start);
    }
    while (style.section > ns_s_qd && strcmp(words[0], bench_sections[style.section]) != 0)
        style.section--;
    style.ttl_s = (uint32_t)strtoul(words[3], NULL, 10);
    style.flushes = words[4][0] != '\0';

    const bool is_reverse = addr_parse(&addr, words[1]);
    if (style.section == ns_s_qd && is_reverse)
        mdns_write_reverse_question(writer, addr);
    else if (style.section == ns_s_qd)
        mdns_write_question(writer, words[1], bench_type(words[2]));
    else if (is_reverse)
        mdns_write_pointer(writer, style, words[2], addr);
    else
        mdns_write_address(writer, style, words[1], sim_addr(words[2]));
    if (strcmp(words[0], "qu") == 0)
        writer->bytes[writer->ends[ns_s_qd] - NS_INT16SZ] |= 0x80;
}

/* It is a query if it begins with a question. */
static inline struct mdns_writer bench_message(const char *text)
{
    struct mdns_writer writer;

    mdns_writer_begin(&writer, 0, text[0] != 'q');
    for (struct span rest = text_span(text); rest.length > 0;)
        bench_write_item(&writer, text_cut(&rest, ';'));
    assert_false(writer.is_full);
    return writer;
}

/* On the interface that the source is on, or else on eth0. */
static inline void hear_bytes(const char *from, uint16_t port, const uint8_t *bytes, size_t size)
{
    const struct node *node = bench->node;
    struct datagram datagram = {bytes, size, sim_addr(from), port,
                                .interface = node->links[0].index};

    for (size_t i = 0; i < node->link_count; i++)
        if (network_contains(node->links[i].net, datagram.peer))
            datagram.interface = node->links[i].index;
    bench_turn();
    mdns_engine_receive(&bench->engine, &datagram, node_now(node));
    sim_note_deadline(bench->node);
}

static inline void hear(const char *from, const char *text)
{
    const struct mdns_writer writer = bench_message(text);

    hear_bytes(from, MDNS_PORT, writer.bytes, mdns_writer_size(&writer));
}

/* The host is named nas. */
static inline struct node *bench_start(void **state, const char *use, const char *links)
{
    static const struct mdns_io io = {bench_open, bench_close, bench_send, bench_log};

    bench->sim = *state;
    sim_run(bench->sim, SECONDS(1));
    bench->node = node_add(bench->sim, "nas", links);
    bench->engine.context =
        (struct mdns_context){.io = &io, .owner = bench, .core = bench->node->core};
    node_set(bench->node, "mdns", use);
    return bench->node;
}

static inline int new_bench(void **state)
{
    bench = calloc(1, sizeof *bench);
    return bench ? new_lan(state) : -1;
}

static inline int free_bench(void **state)
{
    mdns_engine_stop(&bench->engine);
    assert_int_equal(bench->open_sockets, 0);
    free(bench);
    return free_lan(state);
}

/* clang-format off */
#define ON_BENCH(test)        {#test, test, new_bench, free_bench, &(unsigned){0}}
/* clang-format on */

#endif
