/* Datagrams of multicast DNS: any bytes at all, and sound ones that have been damaged. */
#include "tests/fuzz/input.h"

#include <stdlib.h>

#include "nameserver/mdns/engine.h"
#include "tests/sim/sim.h"

#define LINKS "10.0.1.1/24,fe80::1/64,fd00:1::1/64 10.0.2.1/24"

static const char *const names[] = {"gw", "wiki", "mac", "lp", "a", "localhost"};
static const char *const addrs[] = {"10.0.1.1",  "10.0.1.2",  "10.0.1.9", "10.0.2.9", "10.0.1.255",
                                    "192.0.2.1", "fd00:1::9", "fe80::9",  "fe80::1",  "::1"};

#define PICK(input, array) (array)[input_below(input, sizeof(array) / sizeof *(array))]

static struct mdns_engine engine;

static void *open_socket(void *context, struct addr group, const struct ifaddress *link)
{
    MUST(!addr_is_unicast(group) && link->served);
    return context;
}

static void close_socket(void *context, void *socket)
{
    MUST(socket == context);
}

/* All that we send is sound, stays on the link, and names no address but our own. */
static bool check_sent(void *context, void *socket, const struct datagram *datagram)
{
    struct mdns_message message;
    struct mdns_item item;

    MUST(socket == context && datagram->size <= DNS_MAX_SIZE);
    MUST(!addr_equal(datagram->peer, sim_addr("192.0.2.1")));
    MUST(mdns_message_open(&message, datagram->bytes, datagram->size));
    for (ns_sect section = ns_s_an; section <= ns_s_ar; section++)
        for (int at = 0; mdns_message_next(&message, section, &at, &item);)
            MUST(addr_is_none(item.addr) || item.addr.bytes[ADDR_SIZE - 1] == 1);
    return true;
}

static void log_line(void *context, enum core_level level, const char *text)
{
    (void)level;
    node_log(context, text);
}

static void ask_devices(struct node *node, const char *name)
{
    mdns_engine_ask(&engine, name, node_now(node));
}

static void compose(struct mdns_writer *writer, struct input *input)
{
    static const ns_type types[] = {ns_t_a, ns_t_aaaa, ns_t_any, ns_t_txt};
    static const uint32_t ttls[] = {0, 1, 120, UINT32_MAX};

    mdns_writer_begin(writer, 0, input_below(input, 2));
    for (uint32_t count = input_below(input, 6); count > 0; count--) {
        const char *name = PICK(input, names);
        const struct addr addr = sim_addr(PICK(input, addrs));
        const bool is_reverse = input_below(input, 4) == 0;
        struct mdns_style style = {.section = (ns_sect)input_below(input, ns_s_max)};

        style.ttl_s = PICK(input, ttls);
        style.flushes = input_below(input, 2);
        if (style.section == ns_s_qd && is_reverse)
            mdns_write_reverse_question(writer, addr);
        else if (style.section == ns_s_qd)
            mdns_write_question(writer, name, PICK(input, types));
        else
            (is_reverse ? mdns_write_pointer : mdns_write_address)(writer, style, name, addr);
    }
    input_damage(input, writer->bytes, mdns_writer_size(writer));
}

/* From a block of its own size, so that the sanitizer sees a read past its end. */
static void receive(const struct node *node, struct input *input, const uint8_t *bytes, size_t size)
{
    uint8_t *copy = must_resize(NULL, size, 1);
    struct datagram datagram = {.bytes = memcpy(copy, bytes, size), .size = size};

    datagram.interface = node->links[input_below(input, (uint32_t)node->link_count)].index;
    datagram.peer = addr_on_interface(sim_addr(PICK(input, addrs)), datagram.interface);
    datagram.port = input_below(input, 8) == 7 ? 4000 : MDNS_PORT;
    mdns_engine_receive(&engine, &datagram, node_now(node));
    free(copy);
}

static void look_up(struct node *node, struct input *input)
{
    static const char *const others[] = {"10.0.1.9", "fd00:1::9", "mac.local", "gw.local"};
    const char *answer =
        resolve(node, input_below(input, 2) ? PICK(input, names) : PICK(input, others));

    MUST(!strstr(answer, "192.0.2.1") && !strstr(answer, "10.0.1.255"));
}

static void act(struct node *node, struct input *input)
{
    static const char *const uses[] = {"yes", "ask", "answer", "no"};
    struct mdns_writer writer;

    switch (input_below(input, 16)) {
    case 0:
    case 1:
        sim_run(node->sim, input_below(input, 256) * 8U);
        break;
    case 2:
        sim_run(node->sim, SECONDS(input_below(input, 130)));
        break;
    case 3:
        look_up(node, input);
        break;
    case 4:
        node_set(node, "mdns", PICK(input, uses));
        break;
    case 5:
        node->carrier_changes += input_below(input, 2);
        node_set_links(node, input_below(input, 2) ? LINKS : "10.0.2.1/24");
        break;
    default:
        compose(&writer, input);
        receive(node, input, writer.bytes, mdns_writer_size(&writer));
    }
}

static void end_turn(struct node *node)
{
    MUST(mdns_engine_advance(&engine, node_now(node)) > node_now(node));
    sim_note_deadline(node);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct mdns_io io = {open_socket, close_socket, check_sent, log_line};
    struct input input = {data, size};
    struct sim *sim = sim_new(1);
    struct node *node = node_add(sim, "gw", LINKS);

    engine = (struct mdns_engine){.context = {.io = &io, .owner = node, .core = node->core}};
    node->ask_devices = ask_devices;
    node_set(node, "alias", "wiki");
    node_set(node, "mdns", "yes");
    for (int i = 0; i < 8; i++) {
        end_turn(node);
        sim_run(sim, 500);
    }

    if (size > 0)
        receive(node, &input, data, size);
    for (int i = 0; i < 50 && input.left > 0; i++) {
        end_turn(node);
        act(node, &input);
    }
    mdns_engine_stop(&engine);
    sim_free(sim);
    return 0;
}
