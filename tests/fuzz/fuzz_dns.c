/* DNS queries to the front: any bytes at all, and sound ones that have been damaged. */
#include "tests/fuzz/input.h"

#include <resolv.h>
#include <stdlib.h>

#include "nameserver/dns/front.h"
#include "proto/base/bytes.h"
#include "tests/sim/sim.h"

static void check_reply(const struct asker *asker, const struct reply *reply)
{
    ns_msg message;
    ns_rr record;

    MUST(reply->size <=
         (asker->channel->is_stream || reply->query->edns ? DNS_MAX_SIZE : NS_PACKETSZ));
    MUST(ns_initparse(reply->bytes, (int)reply->size, &message) == 0);
    MUST(ns_msg_getflag(message, ns_f_qr));
    for (ns_sect section = ns_s_qd; section <= ns_s_ar; section++) {
        for (int i = 0; i < ns_msg_count(message, section); i++) {
            MUST(ns_parserr(&message, section, i, &record) == 0);
            if (section == ns_s_an && ns_rr_type(record) == ns_t_a)
                MUST(addr_is_unicast(addr_from_bytes(FAMILY_IPV4, record.rdata)));
        }
    }
}

static size_t compose(uint8_t bytes[DNS_MAX_SIZE], struct input *input)
{
    static const char *const names[] = {
        "a",
        "gw.lan.internal",
        "lp.lan.internal",
        "dev",
        "nobody.lan.internal",
        "lan.internal",
        "2.1.0.10.in-addr.arpa",
        "1.0.10.in-addr.arpa",
        "1.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.1.0.0.0.0.0.d.f.ip6.arpa",
    };
    static const uint8_t opt[] = {0, 0, ns_t_opt, 2, 0, 0, 0, 0, 0, 0, 4, 0, 10, 0, 0};
    size_t size = NS_HFIXEDSZ;

    memset(bytes, 0, NS_HFIXEDSZ);
    bytes[5] = 1;
    size += (size_t)dn_comp(names[input_below(input, sizeof names / sizeof *names)], bytes + size,
                            NS_MAXCDNAME, NULL, NULL);
    bytes_put16(bytes + size, (uint16_t)input_below(input, 256));
    bytes_put16(bytes + size + NS_INT16SZ, ns_c_in);
    size += NS_QFIXEDSZ;
    if (input_below(input, 2)) {
        bytes[11] = 1;
        memcpy(bytes + size, opt, sizeof opt);
        size += sizeof opt;
    }
    input_damage(input, bytes, size);
    return size;
}

/* From a block of its own size, so that the sanitizer sees a read past its end. */
static void serve(struct front *front, struct channel *channel, const struct sim *sim,
                  const uint8_t *bytes, size_t size)
{
    const struct asker asker = {.channel = channel, .addr = sim_addr("10.0.1.9")};
    uint8_t *copy = must_resize(NULL, size, 1);

    front_serve(front, &asker, memcpy(copy, bytes, size), size, sim->now_ms);
    free(copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct channel channels[] = {{.send = check_reply}, {.send = check_reply, .is_stream = true}};
    struct input input = {data, size};
    struct sim *sim = sim_new(1);
    struct front front;

    sim->without_tables = true;
    struct node *node = node_add(sim, "gw", "10.0.1.1/24 10.0.2.1/24 fd00:1::1/64");
    node_add(sim, "a", "10.0.1.2/24");
    node_set_hosts(node, "10.0.3.4 lp\n127.0.0.1 dev gw lp\n");
    front_init(&front, node->core, &node->settings);
    front_set_identity(&front, node->name, node->links, node->link_count);

    if (size > 0)
        serve(&front, &channels[0], sim, data, size);
    for (int i = 0; i < 50 && input.left > 0; i++) {
        struct channel *channel = &channels[input_below(&input, 2)];
        const uint32_t action = input_below(&input, 8);
        uint8_t bytes[DNS_MAX_SIZE];

        sim_note_deadline(node);
        if (action == 0)
            sim_run(sim, input_below(&input, 1000));
        else if (action == 1)
            front_forget(&front, channel);
        else
            serve(&front, channel, sim, bytes, compose(bytes, &input));
        front_flush(&front, sim->now_ms);
    }
    front_release(&front);
    MUST(channels[0].waiting == 0 && channels[1].waiting == 0);
    sim_free(sim);
    return 0;
}
