/*
 * Three daemons that are joined by peers. The input restarts and moves them, and plays what they
 * have sent again: as it was, or damaged and signed anew, as a faulty key holder might.
 */
#include <string.h>

#include "tests/fuzz/input.h"
#include "tests/sim/sim.h"
#include "tests/support/must.h"

enum {
    HOSTS = 3,
    ACTIONS = 24,
};

static void play_again(struct sim *sim, struct input *input)
{
    struct packet packet =
        sim->cards[sim->card_count - 1 - input_below(input, 64) % sim->card_count];
    struct keyring keyring;

    if (input_below(input, 2) == 1) {
        const size_t size = packet.size - ENVELOPE_TAG_SIZE;

        sim_make_keyring(&keyring, "1");
        input_damage(input, packet.bytes, size);
        keyring.sign(packet.bytes + size, packet.bytes, size, keyring.secrets[0]);
    }
    if (input_below(input, 8) == 1)
        packet.from = sim_addr("10.0.9.9");
    packet.sender = NULL;
    sim_transmit(sim, &packet);
}

static void act(struct sim *sim, struct input *input)
{
    const uint32_t number = input_below(input, HOSTS);
    struct node *node = sim->nodes[number];

    switch (input_below(input, 12)) {
    case 0:
        node_restart(node);
        break;
    case 1:
        node_lose_track(node);
        break;
    case 2:
        node_set_links(node, sim_text(sim, "10.0.%u.%u/24", number + 1, 1 + input_below(input, 2)));
        break;
    case 3:
        node->settings.peers.count = 0;
        node_set(node, "peer", sim_text(sim, "10.0.%u.1", 1 + input_below(input, HOSTS)));
        break;
    case 4:
        node->side = !node->side;
        break;
    case 5:
        sim_run(sim, SECONDS(input_below(input, 40)));
        break;
    case 6:
        resolve(node, sim->nodes[input_below(input, HOSTS)]->name);
        break;
    default:
        play_again(sim, input);
    }
    sim_run(sim, input_below(input, 4));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct sim *sim = sim_new(1);
    struct input input = {data, size};

    sim->signing = true;
    sim_record(sim);
    node_set_hosts(node_add(sim, "seed", "10.0.1.1/24"), "10.0.1.9 printer\n");
    node_set(node_add(sim, "a", "10.0.2.1/24"), "peer", "10.0.1.1");
    node_set(node_add(sim, "b", "10.0.3.1/24"), "peer", "10.0.1.1 10.0.2.1");
    sim_run(sim, 1);
    for (int i = 0; i < ACTIONS && input.left > 0; i++)
        act(sim, &input);

    /* Whatever the peers said. */
    MUST(strcmp(resolve(sim->nodes[0], "printer"), "10.0.1.9 printer") == 0);
    MUST(strncmp(resolve(sim->nodes[1], "a"), "10.0.2.", strlen("10.0.2.")) == 0);
    sim_free(sim);
    return 0;
}
