#include "tests/sim/sim.h"

#include <stdlib.h>
#include <string.h>

#include "tests/support/must.h"

/* A datagram that arrives at a node, or, without one, the node's deadline. */
struct event {
    uint64_t at_ms;
    uint64_t serial;
    struct node *node;
    uint32_t interface;
    struct flight *flight;
};

/* One copy of the bytes for all who will receive them. */
struct flight {
    size_t references;
    struct packet packet;
};

struct sim *sim_new(uint64_t seed)
{
    struct sim *sim = must_resize(NULL, 1, sizeof *sim);

    *sim = (struct sim){.now_ms = MINUTES(1), .random_state = seed};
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
        free(sim->nodes[i]);
    }
    free(sim->nodes);
    free(sim->events);
    free(sim->sent);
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
    const uint64_t deadline_ms = core_deadline(node->core);

    if (deadline_ms < node->wake_ms) {
        node->wake_ms = deadline_ms;
        push(node->sim, (struct event){.at_ms = deadline_ms, .node = node});
    }
}

static void happen(struct sim *sim, const struct event *event)
{
    struct node *node = event->node;

    if (event->flight) {
        const struct packet *packet = &event->flight->packet;
        const struct datagram datagram = {
            .bytes = packet->bytes,
            .size = packet->size,
            .peer = packet->from,
            .port = packet->from_port,
            .interface = event->interface,
            .broadcast = packet->broadcast,
        };
        core_receive(node->core, &datagram, sim->now_ms);
    } else if (event->at_ms == node->wake_ms) {
        node->wake_ms = CORE_NEVER;
        core_advance(node->core, sim->now_ms);
    }
    sim_note_deadline(node);
}

void sim_run(struct sim *sim, uint64_t ms)
{
    const uint64_t end_ms = sim->now_ms + ms;

    while (sim->event_count > 0 && sim->events[0].at_ms <= end_ms) {
        const struct event event = pop(sim);

        if (event.at_ms > sim->now_ms)
            sim->now_ms = event.at_ms;
        if (event.node->core)
            happen(sim, &event);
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
}

static void deliver(struct sim *sim, struct flight *flight, struct node *node, uint32_t interface)
{
    const struct node *sender = flight->packet.sender;
    const unsigned copies =
        sim->copy_percent > 0 && sim_random(sim, 100) < sim->copy_percent ? 2 : 1;

    if (node->side != (sender ? sender->side : 0) ||
        (sim->loss_percent > 0 && sim_random(sim, 100) < sim->loss_percent))
        return;
    for (unsigned i = 0; i < copies; i++) {
        const uint64_t at_ms = sim->now_ms + 1 + sim_random(sim, sim->jitter_ms + 1);

        flight->references++;
        push(sim, (struct event){at_ms, 0, node, interface, flight});
    }
}

static bool reaches(const struct packet *packet, const struct link *link)
{
    return packet->broadcast ? memcmp(link->addr.bytes, packet->from.bytes, ADDR_SIZE - 1) == 0
                             : addr_equal(link->addr, packet->to);
}

void sim_transmit(struct sim *sim, const struct packet *packet)
{
    struct flight *flight = must_resize(NULL, 1, sizeof *flight);

    *flight = (struct flight){1, *packet};
    flight->packet.at_ms = sim->now_ms;
    if (sim->recording) {
        sim->sent = must_grow(sim->sent, sim->sent_count, sizeof *packet);
        sim->sent[sim->sent_count] = flight->packet;
    }
    sim->sent_count++;

    for (size_t n = 0; n < sim->node_count && packet->to_port == SIM_PORT; n++) {
        struct node *node = sim->nodes[n];
        uint32_t last_interface = 0;

        for (size_t i = 0; i < node->link_count; i++) {
            if (reaches(packet, &node->links[i]) && node->links[i].index != last_interface) {
                last_interface = node->links[i].index;
                deliver(sim, flight, node, last_interface);
            }
        }
    }
    release(flight);
}
