#include "tests/sim/sim.h"

#include "tests/sim/invariants.h"
#include <stdlib.h>
#include <string.h>

#include "tests/support/addrs.h"

/* A datagram that arrives at a node, or, without one, the node's deadline. */
struct event {
    uint64_t at_ms;
    uint64_t serial;
    struct node *node;
    uint32_t interface;
    struct flight *flight;
    uint64_t arrived_ms; /* in the socket */
};

struct sim *sim_new(uint64_t seed)
{
    struct sim *sim = must_resize(NULL, 1, sizeof *sim);

    *sim = (struct sim){.now_ms = MINUTES(1), .random_state = seed};
    sim->tracing = getenv("SIM_TRACE") != NULL;
    map_init(&sim->plugs, &(struct hash_seed)FIXED_SEED);
    return sim;
}

struct sim *sim_like(const struct sim *other, uint64_t seed)
{
    struct sim *sim = sim_new(seed);

    sim->signing = other->signing;
    sim->protocol_1989 = other->protocol_1989;
    sim->without_tables = other->without_tables;
    sim->old_peers = other->old_peers;
    return sim;
}

static void release(struct flight *flight)
{
    if (flight && --flight->references == 0)
        free(flight);
}

void sim_free(struct sim *sim)
{
    for (size_t i = 0; i < sim->event_count; i++)
        release(sim->events[i].flight);
    for (size_t i = 0; i < sim->node_count; i++) {
        node_switch_off(sim->nodes[i]);
        free(sim->nodes[i]->links);
        free(sim->nodes[i]->plugs);
        free(sim->nodes[i]->hosts_file);
        free(sim->nodes[i]->log);
        free(sim->nodes[i]);
    }
    wires_free(sim);
    free(sim->nodes);
    free(sim->events);
    free(sim->sent);
    free(sim->cards);
    free(sim);
}

uint32_t sim_random(struct sim *sim, uint32_t bound)
{
    return seeded_below(&sim->random_state, bound);
}

static bool is_earlier(const struct event *a, const struct event *b)
{
    return a->at_ms != b->at_ms ? a->at_ms < b->at_ms : a->serial < b->serial;
}

static void push(struct sim *sim, struct event event)
{
    size_t at = sim->event_count++;

    sim->events = must_grow(sim->events, at, sizeof event);
    event.serial = sim->event_serial++;
    for (; at > 0 && is_earlier(&event, &sim->events[(at - 1) / 2]); at = (at - 1) / 2)
        sim->events[at] = sim->events[(at - 1) / 2];
    sim->events[at] = event;
}

static struct event pop(struct sim *sim)
{
    const struct event first = sim->events[0];
    const struct event last = sim->events[--sim->event_count];
    size_t at = 0;

    for (size_t child; (child = 2 * at + 1) < sim->event_count; at = child) {
        if (child + 1 < sim->event_count &&
            is_earlier(&sim->events[child + 1], &sim->events[child]))
            child++;
        if (!is_earlier(&sim->events[child], &last))
            break;
        sim->events[at] = sim->events[child];
    }
    sim->events[at] = last;
    sim->events[sim->event_count] = (struct event){0};
    return first;
}

void sim_note_deadline(struct node *node)
{
    const uint64_t own_ms = core_deadline(node->core);

    if (!node->sim->without_tables)
        invariants_check(node->core);
    if (own_ms != CORE_NEVER && own_ms + node->booted_ms < node->wake_ms) {
        node->wake_ms = own_ms + node->booted_ms;
        push(node->sim, (struct event){.at_ms = node->wake_ms, .node = node});
    }
}

static void arrive(struct node *node, const struct event *event)
{
    const struct packet *packet = &event->flight->packet;
    const struct datagram datagram = {
        .bytes = packet->bytes,
        .size = packet->size,
        .peer = addr_on_interface(packet->from, event->interface),
        .port = packet->from_port,
        .interface = event->interface,
        .local = addr_on_interface(packet->to, event->interface),
        .ephemeral = packet->to_port != SIM_PORT,
        .broadcast = packet->broadcast,
        .waited_ms = (uint32_t)(node->sim->now_ms - event->arrived_ms),
    };

    if (node->is_station) {
        station_receive(node, packet);
    } else {
        core_receive(node->core, &datagram, node_now(node));
        sim_note_deadline(node);
    }
}

static void happen(struct sim *sim, struct event event)
{
    struct node *node = event.node;

    if (!node->is_on || (!event.flight && event.at_ms != node->wake_ms))
        return;

    if (sim->now_ms < node->asleep_until_ms) {
        event.at_ms = node->asleep_until_ms;
        if (event.flight)
            event.flight->references++;
        else
            node->wake_ms = event.at_ms;
        push(sim, event);
    } else if (event.flight) {
        arrive(node, &event);
    } else {
        node->wake_ms = CORE_NEVER;
        core_advance(node->core, node_now(node));
        sim_note_deadline(node);
    }
}

void sim_run(struct sim *sim, uint64_t ms)
{
    const uint64_t end_ms = sim->now_ms + ms;

    while (sim->event_count > 0 && sim->events[0].at_ms <= end_ms) {
        const struct event event = pop(sim);

        if (event.at_ms > sim->now_ms)
            sim->now_ms = event.at_ms;
        happen(sim, event);
        release(event.flight);
    }
    sim->now_ms = end_ms;
}

void sim_suspend(struct sim *sim, uint64_t ms)
{
    sim->now_ms += ms;
}

void sim_record(struct sim *sim)
{
    sim->recording = true;
    sim->sent_count = 0;
    sim->card_count = 0;
    sim->broadcast_count = 0;
}

static bool is_lost(struct sim *sim, const struct packet *packet, const struct node *node)
{
    const struct node *sender = packet->sender;

    if (node->side != (sender ? sender->side : 0) ||
        (sender && (node->hidden_from == sender || sender->hidden_from == node)) ||
        (packet->broadcast && node->hears_no_broadcasts))
        return true;
    return (sim->loss_percent > 0 && sim_random(sim, 100) < sim->loss_percent) ||
           (packet->broadcast && sim->broadcast_loss_percent > 0 &&
            sim_random(sim, 100) < sim->broadcast_loss_percent);
}

void sim_deliver(struct sim *sim, struct flight *flight, struct node *node, uint32_t interface)
{
    const unsigned copies =
        sim->copy_percent > 0 && sim_random(sim, 100) < sim->copy_percent ? 2 : 1;

    if (is_lost(sim, &flight->packet, node))
        return;
    for (unsigned i = 0; i < copies; i++) {
        const uint64_t arrived_ms =
            sim->now_ms + 1 + node->delay_ms + sim_random(sim, sim->jitter_ms + 1);
        const uint64_t read_ms =
            (arrived_ms > node->busy_until_ms ? arrived_ms : node->busy_until_ms) +
            node->reading_ms;

        if (node->reading_ms > 0)
            node->busy_until_ms = read_ms;
        flight->references++;
        push(sim, (struct event){read_ms, 0, node, interface, flight, arrived_ms});
    }
}
