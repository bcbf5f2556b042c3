/*
 * Real cores on a simulated network and a virtual clock.
 *
 * Addresses with the same first three numbers share a wire, whatever their masks. Unicast reaches
 * any address, as if every gateway routed. Everything follows from the seed.
 *
 * Functions that return text use a buffer that lasts until the next such call.
 */
#ifndef TESTS_SIM_SIM_H
#define TESTS_SIM_SIM_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/core.h"
#include "nameserver/core/table_writer.h"
#include "proto/lan/envelope.h"

#define SECONDS(count) ((uint64_t)(count)*1000)
#define MINUTES(count) SECONDS((count)*60)

enum {
    SIM_PORT = 515,
    SIM_MAX_LINKS = 64,
    SIM_TEXT_SIZE = 4096,
};

struct node {
    struct sim *sim;
    struct core *core; /* NULL while switched off */
    char name[NAME_SIZE];
    struct link *links;
    size_t link_count;
    struct settings settings; /* tests change these directly */
    struct keyring keyring;
    int side; /* nodes hear only those on the same side of a partition */

    uint32_t carrier_changes; /* of all its links, from the next node_set_links */

    struct yielded yielded;
    struct badge badge;
    struct table_writer table;
    uint64_t wake_ms;
    char log[SIM_TEXT_SIZE];
};

/* A datagram that was sent. */
struct packet {
    uint64_t at_ms;
    const struct node *sender; /* NULL if a test made it up */
    struct addr from;
    struct addr to;
    uint16_t from_port;
    uint16_t to_port;
    bool broadcast;
    size_t size;
    uint8_t bytes[ENVELOPE_MAX_SIZE + 1];
};

struct sim {
    uint64_t now_ms;
    uint64_t waited_ms; /* by the last request */
    uint64_t random_state;

    bool signing;        /* nodes started from now on have key 1 */
    bool without_tables; /* and no shared table */
    unsigned loss_percent;
    unsigned copy_percent;
    unsigned jitter_ms; /* on top of the 1 ms that every datagram takes */

    bool recording;
    struct packet *sent; /* while recording */
    size_t sent_count;   /* always */

    struct node **nodes;
    size_t node_count;
    struct event *events;
    size_t event_count;
    uint64_t event_serial;
    char text[SIM_TEXT_SIZE];
};

/* sim.c: the network and the clock. */

struct sim *sim_new(uint64_t seed);
void sim_free(struct sim *sim);
uint32_t sim_random(struct sim *sim, uint32_t bound);
void sim_run(struct sim *sim, uint64_t ms);

/* Moves the clock on while no node runs, as if all were suspended. */
void sim_suspend(struct sim *sim, uint64_t ms);

/* Forgets what was sent so far, and records from now on. */
void sim_record(struct sim *sim);

/* Puts a datagram on the wire of its source, or on its way to its destination. */
void sim_transmit(struct sim *sim, const struct packet *packet);

/* Call after handing a node's core anything. */
void sim_note_deadline(struct node *node);

/* node.c: the hosts. Links read "10.0.1.1/24 wlan0=10.0.2.1/24 !docker0=172.17.0.1/16". */

struct addr sim_addr(const char *text);

/* The number that stands in a request for the network that begins at this address. */
uint32_t sim_net(const char *text);

__attribute__((format(printf, 2, 3))) const char *sim_text(struct sim *sim, const char *format,
                                                           ...);

struct node *node_add(struct sim *sim, const char *name, const char *links);
void node_switch_off(struct node *node);
void node_switch_on(struct node *node);
void node_set_links(struct node *node, const char *links);
void node_rename(struct node *node, const char *name);
void node_set_hosts(struct node *node, const char *file);

/* One key for each digit; the first signs. Going to or from "" takes a restart. */
void node_set_keys(struct node *node, const char *digits);
void sim_make_keyring(struct keyring *keyring, const char *digits);

/* client.c: local programs. A query is a name or an address. */

/* Sends a request and runs the clock until its reply is whole. */
const char *ask(struct node *node, uint16_t type, const char *query);

/* As the module would: the table, then the socket. Gives "address... name", or the outcome. */
const char *resolve(struct node *node, const char *query);

/* The STATE of `namedbg status`, or "absent". */
const char *state_of(struct node *node, const char *name, const char *addr);
uint64_t counter(struct node *node, enum counter which);

/* The parts of ask, for requests that overlap. NULL from client_poll means "not yet". */
struct session *client_begin(struct node *node, uint32_t uid, uint16_t type, const char *query);
const char *client_poll(struct node *node, struct session *session, uint16_t type);

/* station.c: a machine that sends what a test tells it to. An entry reads "address name...". */

struct host sim_host(const char *entry);
struct message sim_request(const char *query, const char *from, const char *nets);

/* To `to`, or to the whole wire if that is NULL; signed with key 1 on a signing LAN. */
void station_send(struct sim *sim, const char *from, uint16_t port, const char *to,
                  const struct message *message);
void station_announce(struct sim *sim, const char *from, const char *entry);
void station_answer(struct sim *sim, const char *from, const struct packet *request,
                    const char *entry);

struct message packet_message(const struct packet *packet);

/* Among recorded packets, of the type and about the query; any sender or query if NULL. */
size_t count_sent(const struct sim *sim, const struct node *sender, enum wire_type type,
                  const char *query);
const struct packet *nth_sent(const struct sim *sim, const struct node *sender, enum wire_type type,
                              const char *query, size_t n);

#endif
