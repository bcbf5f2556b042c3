/*
 * Real cores on a simulated network and a virtual clock.
 *
 * Everything follows from the seed. wires.c says what reaches whom. With SIM_TRACE in the
 * environment, every node logs every message to the standard error.
 *
 * Functions that return text use a buffer that lasts until the next such call.
 */
#ifndef TESTS_SIM_SIM_H
#define TESTS_SIM_SIM_H

#include <stdbool.h>
#include <stdint.h>

#include "nameserver/core/base/map.h"
#include "nameserver/core/core.h"
#include "nameserver/core/table_writer.h"
#include "proto/lan/card.h"

#define SECONDS(count) ((uint64_t)(count)*1000)
#define MINUTES(count) SECONDS((count)*60)

enum {
    SIM_PORT = 515,
    SIM_EPHEMERAL_PORT = 40000, /* NAT gives each flow from it a port of its own, above this */
    SIM_MAX_FLOWS = 16,
    SIM_MAX_LINKS = 64,
    SIM_MAX_DATAGRAM = 1500,
    SIM_TEXT_SIZE = 4096,
};

struct node {
    struct sim *sim;
    struct core *core; /* NULL while switched off, and in a station */
    bool is_station;   /* see station_add */
    bool is_on;
    char name[NAME_SIZE];
    char domain[DOMAIN_SIZE]; /* of its host name */
    struct ifaddress *links;
    struct plug *plugs; /* one for each link */
    size_t link_count;
    char *hosts_file;

    /* Tests change these directly. */
    struct settings settings;       /* then call node_reload, if it bears on names or links */
    int side;                       /* nodes hear only those on the same side of a partition */
    unsigned delay_ms;              /* of all that it receives */
    unsigned reading_ms;            /* for each datagram, while the next ones wait in its socket */
    uint32_t carrier_changes;       /* of all its links, from the next node_set_links */
    const struct node *hidden_from; /* neither hears the other, as with a macvlan guest */
    bool hears_no_broadcasts;
    bool sends_no_ipv6; /* for a firewall */
    bool routes;        /* unicast between its wires */
    bool masquerades;   /* what it routes onto its first wire seems to come from itself */
    bool (*ask_dns)(struct node *node, const struct host *question);     /* NULL: there is no DNS */
    bool (*check_dns)(struct node *node, const struct dns_check *check); /* after core_set_dns */
    void (*ask_devices)(struct node *node, const char *name);

    struct flow {
        struct wire *wire;
        struct addr from;
    } flows[SIM_MAX_FLOWS]; /* that it has masqueraded, and so lets replies back to */
    size_t flow_count;

    struct keyring keyring;
    struct yielded yielded;
    struct node_identity identity;
    struct table_writer table;
    uint64_t booted_ms; /* its own clock counts from then */
    uint64_t asleep_until_ms;
    uint64_t busy_until_ms; /* with reading */
    uint64_t wake_ms;
    char *log; /* all of it */
};

/* A datagram that was sent. */
struct packet {
    uint64_t at_ms;
    const struct node *sender; /* NULL if a test made it up */
    struct wire *wire;         /* that it started on; NULL means that of its source */
    struct addr from;
    struct addr to;
    uint16_t from_port;
    uint16_t to_port;
    bool broadcast;
    size_t size;
    uint8_t bytes[SIM_MAX_DATAGRAM];
};

/* One copy of the bytes for all who will receive them. */
struct flight {
    size_t references;
    struct packet packet;
};

struct sim {
    uint64_t now_ms;
    uint64_t waited_ms; /* by the last request */
    uint64_t random_state;

    bool signing;        /* nodes started from now on have key 1 */
    bool protocol_1989;  /* and send version 3 alone */
    bool without_tables; /* and have no shared table; in such a crowd no invariant is checked */
    bool old_peers;      /* peer_add makes stations */
    unsigned loss_percent;
    unsigned broadcast_loss_percent; /* on top of that, for each receiver */
    unsigned copy_percent;
    unsigned jitter_ms; /* on top of the 1 ms that every datagram takes */

    bool tracing;
    bool recording;
    struct packet *sent;  /* messages of version 3, and junk; while recording */
    size_t sent_count;    /* always */
    struct packet *cards; /* the same for all newer messages */
    size_t card_count;
    size_t broadcast_count; /* of both sorts */

    struct node **nodes;
    size_t node_count;
    struct wire *wires;
    struct map plugs; /* by address */
    uint64_t journeys;
    struct event *events;
    size_t event_count;
    uint64_t event_serial;
    char text[SIM_TEXT_SIZE];
};

/* sim.c: the clock. */

struct sim *sim_new(uint64_t seed);
struct sim *sim_like(const struct sim *other, uint64_t seed); /* as empty, and of the same kind */
void sim_free(struct sim *sim);
uint32_t sim_random(struct sim *sim, uint32_t bound);
void sim_run(struct sim *sim, uint64_t ms);

/* Moves the clock on while no node runs, as if all were suspended. */
void sim_suspend(struct sim *sim, uint64_t ms);

/* Forgets what was sent so far, and records from now on. */
void sim_record(struct sim *sim);

/* Lets a datagram arrive, or be lost. */
void sim_deliver(struct sim *sim, struct flight *flight, struct node *node, uint32_t interface);

/* Call after handing a node's core anything. */
void sim_note_deadline(struct node *node);

/* wires.c: the network. */

/* Puts a datagram on its wire, or on its way to its destination. */
void sim_transmit(struct sim *sim, const struct packet *packet);

/* Sends from the node's port, by its interfaces and routes. */
void node_send(const struct node *node, const struct datagram *datagram);

/* The wire of that name; or, for "10.0.1.0", the one that such addresses are on by default. */
struct wire *sim_wire(struct sim *sim, const char *name);

/* Gives the node these links, and tells it nothing. */
void wires_plug(struct node *node, const char *links);
void wires_free(struct sim *sim);

/*
 * node.c: the hosts. Links read "10.0.1.1/24 wlan0=10.0.2.1/24 !docker0=172.17.0.1/16", where ! is
 * one that is not served, and ~ would be a tunnel. Commas join addresses of one interface, and @
 * names its wire: "10.0.1.1/24,fe80::1/64,fd00:1::1/64 192.168.56.1/24@private".
 */

/* A zone is written as a number: fe80::1%2. */
struct addr sim_addr(const char *text);

/* The number that stands in a request for the network that begins at this address. */
uint32_t sim_net(const char *text);

__attribute__((format(printf, 2, 3))) const char *sim_text(struct sim *sim, const char *format,
                                                           ...);

struct node *node_add(struct sim *sim, const char *name, const char *links);

/* A power cut, and a boot. */
void node_switch_off(struct node *node);
void node_switch_on(struct node *node);

/* The daemon alone stops, and in good order. */
void node_stop(struct node *node);
void node_start(struct node *node);
void node_restart(struct node *node);

/* For so long the daemon does not run, and what arrives waits in its socket. */
void node_sleep(struct node *node, uint64_t ms);

/* The machine sleeps without a goodbye, and all that is sent to it is lost. */
void node_suspend(struct node *node);
void node_resume(struct node *node);

/* A machine that is off starts with the id, the tenures and the clock of another. */
void node_start_as_copy(struct node *node, const struct node *original);

/* It goes back to a snapshot of that long ago, keeping its id. */
void node_revert(struct node *node, uint64_t ms);

/* How many machines its daemon knows of, itself included. */
size_t node_count_known(const struct node *node);

/* The node's own clock, which is the simulation's until it boots again. */
uint64_t node_now(const struct node *node);

void node_log(struct node *node, const char *line);
void node_reload(struct node *node);
void node_set(struct node *node, const char *setting, const char *value); /* and reloads */
void node_lose_track(struct node *node);
void node_set_links(struct node *node, const char *links);
void node_rename(struct node *node, const char *name);
void node_set_hosts(struct node *node, const char *file);

/* One key for each digit; the first signs. Going to or from "" takes a restart. */
void node_set_keys(struct node *node, const char *digits);
void sim_make_keyring(struct keyring *keyring, const char *digits);

/* client.c: local programs. A query is a name or an address. */

/* Sends a request and runs the clock until its reply is whole. The type may have additions. */
const char *ask(struct node *node, uint16_t type, const char *query);

/*
 * As the module would for both families: the table, then the socket. Gives "address... name", or
 * the outcome.
 */
const char *resolve(struct node *node, const char *query);

/* The table's part of that: NULL if it sends its reader to the socket. */
const char *table_says(struct node *node, const char *query);

/* The STATE of `namedbg status`, or "absent". */
const char *state_of(struct node *node, const char *name, const char *addr);

/* "address name" of who prevails in the entry's conflict, or "none". */
const char *holder_of(struct node *node, const char *name, const char *addr);

/* The value that LOCAL_INFO gives, or "absent". */
const char *fact_of(struct node *node, const char *name);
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
void station_send_tagged(struct sim *sim, const char *from, const char *to,
                         struct tagged_writer *writer);
void station_announce(struct sim *sim, const char *from, const char *entry);
void station_answer(struct sim *sim, const char *from, const struct packet *request,
                    const char *entry);

/*
 * A host of 1989. It announces every interface on every network when it starts or changes, and at
 * no other time. It answers with its first entry that fits, whoever asks, and forwards nothing.
 */
struct node *station_add(struct sim *sim, const char *name, const char *links);
void station_start(const struct node *station);
void station_receive(const struct node *station, const struct packet *packet);

/* A station if sim->old_peers, else a daemon. */
struct node *peer_add(struct sim *sim, const char *name, const char *links);

/* Whether it is newer than version 3. */
bool packet_is_card(const struct packet *packet);

/* False if it is of another kind. */
bool packet_card(const struct packet *packet, struct card *card);
size_t count_cards(const struct sim *sim, const struct node *sender);

/* Among recorded packets; of any sender if that is NULL. */
size_t count_tagged(const struct sim *sim, const struct node *sender, enum tagged_kind kind);

/*
 * Plays what the victim sent among the first `count` of &sim->sent or &sim->cards, which may move
 * as they grow: from its own address, and from another.
 */
void station_replay(struct sim *sim, struct packet *const *recording, const struct node *victim,
                    size_t count);

struct message packet_message(const struct packet *packet);

/* Among recorded packets, of the type and about the query; any sender or query if NULL. */
size_t count_sent(const struct sim *sim, const struct node *sender, enum wire_type type,
                  const char *query);
const struct packet *nth_sent(const struct sim *sim, const struct node *sender, enum wire_type type,
                              const char *query, size_t n);

#endif
