/* Datagrams into the core, between lookups, changes and the passing of time. */
#include "tests/fuzz/input.h"

#include "proto/base/addr.h"
#include "tests/sim/sim.h"

static void send_message(struct sim *sim, struct input *input)
{
    struct envelope envelope = {.message = {.type = WIRE_ANSWER + input_below(input, 3)}};
    struct packet packet = {.from = input_host(input).addr, .to = sim_addr("10.0.1.1")};

    envelope.message.host = input_host(input);
    envelope.message.from = input_host(input).addr;
    envelope.message.net_count = input_below(input, WIRE_MAX_NETS + 1);
    for (size_t i = 0; i < envelope.message.net_count; i++)
        envelope.message.nets[i] = sim_net("10.0.1.0") + (uint32_t)i * 0x10000;

    packet.from_port = SIM_PORT;
    packet.to_port = SIM_PORT;
    packet.broadcast = input_below(input, 4) != 0;
    packet.size =
        envelope_seal(packet.bytes, &envelope, sim->signing ? &sim->nodes[0]->keyring : NULL);
    input_damage(input, packet.bytes, packet.size);
    if (input_below(input, 8) == 1)
        packet.size = input_below(input, sizeof packet.bytes + 1);
    sim_transmit(sim, &packet);
}

static void answer_a_request(struct sim *sim, struct input *input)
{
    const size_t back = 1 + input_below(input, 8);
    const struct addr_text from = addr_format(input_host(input).addr);
    const struct host host = input_host(input);

    if (back > sim->sent_count || !sim->sent[sim->sent_count - back].sender)
        return;

    const struct packet request = sim->sent[sim->sent_count - back];
    station_answer(
        sim, from.text, &request,
        sim_text(sim, "%s %s %s", addr_format(host.addr).text, host.names[0], host.names[1]));
}

static void act(struct sim *sim, struct node *node, struct input *input)
{
    static const char *const links[] = {"10.0.1.1/24 10.0.2.1/24", "10.0.1.1/24 10.0.2.2/24",
                                        "10.0.1.1/24 !10.0.2.1/24", "10.0.1.1/16 10.0.1.3/24"};
    static const uint64_t pauses_ms[] = {1, 40, 200, 1100, 31000, 151000, 1800000};

    switch (input_below(input, 10)) {
    case 0:
        sim_run(sim, pauses_ms[input_below(input, sizeof pauses_ms / sizeof *pauses_ms)]);
        break;
    case 1:
        resolve(node, input_host(input).names[0]);
        break;
    case 2:
        resolve(node, addr_format(input_host(input).addr).text);
        break;
    case 3:
        node_set_links(node, links[input_below(input, sizeof links / sizeof *links)]);
        node_rename(node, input_below(input, 2) ? "gw" : "a");
        break;
    case 4:
        node_set_hosts(node,
                       input_below(input, 2) ? "10.0.3.4 lp\n" : "10.0.3.4 lp\n10.0.3.3 b gw0");
        break;
    case 5:
    case 6:
        answer_a_request(sim, input);
        break;
    default:
        send_message(sim, input);
    }
    sim_run(sim, 1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    struct sim *sim = sim_new(1);

    sim->signing = input_below(&input, 4) == 0;
    sim_record(sim);
    struct node *node = node_add(sim, "gw", "10.0.1.1/24 10.0.2.1/24");
    node->settings.nss_wait_ms = 3;
    node_set_hosts(node, "10.0.3.4 lp\n");
    for (int i = 0; i < 100 && input.left > 0; i++)
        act(sim, node, &input);

    /* Whatever the network said. */
    MUST(strcmp(resolve(node, "lp"), "10.0.3.4 lp") == 0);
    MUST(strcmp(resolve(node, "localhost"), "NOT_OURS") == 0);
    MUST(strncmp(resolve(node, node->name), "10.0.1.1 ", strlen("10.0.1.1 ")) == 0);
    sim_free(sim);
    return 0;
}
