/* Hosts of 1989, datagrams that a test makes up, and looks at those that were recorded. */
#include "tests/sim/sim.h"

#include <string.h>

#include "proto/base/bytes.h"
#include "tests/support/must.h"

static struct addr take_addr(struct span *rest)
{
    const struct span word = text_word(rest);
    char text[sizeof(struct addr_text)];

    snprintf(text, sizeof text, "%.*s", (int)word.length, word.start);
    return sim_addr(text);
}

struct host sim_host(const char *entry)
{
    struct span rest = text_span(entry);
    struct host host = {.addr = take_addr(&rest)};

    for (struct span word; (word = text_word(&rest)).length > 0;)
        MUST(host_add_name(&host, word));
    return host;
}

struct message sim_request(const char *query, const char *from, const char *nets)
{
    struct message request = {.type = WIRE_GETADDR, .id = 1989, .from = sim_addr(from)};

    if (!addr_parse(&request.host.addr, query)) {
        request.type = WIRE_GETNAME;
        MUST(host_add_name(&request.host, text_span(query)));
    }
    for (struct span rest = text_span(nets); rest.length > 0;)
        request.nets[request.net_count++] = addr_to_ipv4(take_addr(&rest));
    return request;
}

static void send_envelope(struct sim *sim, struct packet packet, const struct envelope *envelope)
{
    struct keyring keyring;

    sim_make_keyring(&keyring, "1");
    packet.to_port = SIM_PORT;
    packet.size = envelope_seal(packet.bytes, envelope, sim->signing ? &keyring : NULL);
    sim_transmit(sim, &packet);
}

void station_send(struct sim *sim, const char *from, uint16_t port, const char *to,
                  const struct message *message)
{
    const struct packet packet = {
        .from = sim_addr(from),
        .from_port = port,
        .to = to ? sim_addr(to) : ADDR_NONE,
        .broadcast = !to,
    };

    send_envelope(sim, packet, &(struct envelope){.message = *message});
}

void station_send_tagged(struct sim *sim, const char *from, const char *to,
                         struct tagged_writer *writer)
{
    struct keyring keyring;
    struct packet packet = {
        .from = sim_addr(from),
        .to = to ? sim_addr(to) : ADDR_NONE,
        .from_port = SIM_PORT,
        .to_port = SIM_PORT,
        .broadcast = !to,
    };

    sim_make_keyring(&keyring, "1");
    packet.size = tagged_seal(writer, sim->signing ? &keyring : NULL);
    memcpy(packet.bytes, writer->bytes, packet.size);
    sim_transmit(sim, &packet);
}

void station_announce(struct sim *sim, const char *from, const char *entry)
{
    station_send(sim, from, SIM_PORT, NULL,
                 &(struct message){.type = WIRE_ANSWER, .host = sim_host(entry)});
}

static struct envelope open_packet(const struct packet *packet)
{
    struct envelope envelope;
    struct keyring keyring;

    sim_make_keyring(&keyring, "123");
    MUST(envelope_open(&envelope, packet->bytes, packet->size, NULL) == ENVELOPE_OK ||
         envelope_open(&envelope, packet->bytes, packet->size, &keyring) == ENVELOPE_OK);
    return envelope;
}

void station_answer(struct sim *sim, const char *from, const struct packet *request,
                    const char *entry)
{
    struct envelope envelope = open_packet(request);
    const struct packet packet = {
        .from = sim_addr(from),
        .from_port = SIM_PORT,
        .to = envelope.message.from,
    };

    envelope.message.type = WIRE_ANSWER;
    envelope.message.host = sim_host(entry);
    send_envelope(sim, packet, &envelope);
}

/* The name, the name with the interface's number, and the name with the interface's name. */
static struct host entry_of(const struct node *station, const struct ifaddress *link)
{
    struct host host = {.addr = link->addr};
    char alias[NAME_SIZE + IFADDRESS_LABEL_SIZE];

    host_add_name(&host, text_span(station->name));
    snprintf(alias, sizeof alias, "%s%u", station->name, link->index - 1);
    host_add_name(&host, text_span(alias));
    snprintf(alias, sizeof alias, "%s%s", station->name, link->device);
    host_add_name(&host, text_span(alias));
    return host;
}

static void send_answer(const struct node *station, struct datagram datagram,
                        const struct ifaddress *about, uint32_t id)
{
    const struct envelope answer = {.message = {WIRE_ANSWER, entry_of(station, about), .id = id}};
    uint8_t bytes[ENVELOPE_MAX_SIZE];

    datagram.bytes = bytes;
    datagram.size = envelope_seal(bytes, &answer, NULL);
    datagram.port = SIM_PORT;
    node_send(station, &datagram);
}

void station_start(const struct node *station)
{
    const struct ifaddress *end = station->links + station->link_count;

    for (const struct ifaddress *on = station->links; on < end; on++)
        for (const struct ifaddress *about = station->links; about < end; about++)
            send_answer(station, (struct datagram){.peer = on->broadcast, .interface = on->index},
                        about, 0);
}

void station_receive(const struct node *station, const struct packet *packet)
{
    struct envelope request;

    if (envelope_open(&request, packet->bytes, packet->size, NULL) != ENVELOPE_OK ||
        request.message.type == WIRE_ANSWER)
        return;

    const struct term term = term_of_question(&request.message.host);
    for (size_t i = 0; i < station->link_count; i++) {
        const struct host entry = entry_of(station, &station->links[i]);

        if (term_leads_to(&term, &entry)) {
            send_answer(station, (struct datagram){.peer = request.message.from},
                        &station->links[i], request.message.id);
            return;
        }
    }
}

bool packet_is_card(const struct packet *packet)
{
    enum {
        CARD_VERSION = 4,
        SIGNED_BIT = 0x8000,
    };

    return packet->size >= 2 && (bytes_get16(packet->bytes) & ~SIGNED_BIT) == CARD_VERSION;
}

bool packet_card(const struct packet *packet, struct card *card)
{
    const struct keyring *keyring = &packet->sender->keyring;
    struct tagged_reader reader;
    uint16_t kind;

    MUST(tagged_open(&reader, &kind, packet->bytes, packet->size,
                     keyring->count > 0 ? keyring : NULL) == ENVELOPE_OK);
    if (kind == TAGGED_CARD)
        MUST(card_read(card, &reader));
    return kind == TAGGED_CARD;
}

size_t count_cards(const struct sim *sim, const struct node *sender)
{
    size_t count = 0;

    for (size_t i = 0; i < sim->card_count; i++)
        count += sim->cards[i].sender == sender;
    return count;
}

size_t count_tagged(const struct sim *sim, const struct node *sender, enum tagged_kind kind)
{
    size_t count = 0;

    for (size_t i = 0; i < sim->card_count; i++)
        count += (sender ? sim->cards[i].sender == sender : sim->cards[i].sender != NULL) &&
                 bytes_get16(sim->cards[i].bytes + sizeof(uint16_t)) == kind;
    return count;
}

void station_replay(struct sim *sim, struct packet *const *recording, const struct node *victim,
                    size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct packet packet = (*recording)[i];

        if (packet.sender != victim)
            continue;
        packet.sender = NULL;
        sim_transmit(sim, &packet);
        packet.from = sim_addr("10.0.1.66");
        sim_transmit(sim, &packet);
    }
    sim_run(sim, 100);
}

struct message packet_message(const struct packet *packet)
{
    return open_packet(packet).message;
}

static bool matches(const struct packet *packet, const struct node *sender, enum wire_type type,
                    const char *query)
{
    if (sender ? packet->sender != sender : !packet->sender)
        return false;

    const struct message message = packet_message(packet);
    struct addr addr;
    if (message.type != type || !query)
        return message.type == type;
    return addr_parse(&addr, query) ? addr_equal(message.host.addr, addr)
                                    : host_has_name(&message.host, query);
}

size_t count_sent(const struct sim *sim, const struct node *sender, enum wire_type type,
                  const char *query)
{
    size_t count = 0;

    for (size_t i = 0; i < sim->sent_count; i++)
        count += matches(&sim->sent[i], sender, type, query);
    return count;
}

const struct packet *nth_sent(const struct sim *sim, const struct node *sender, enum wire_type type,
                              const char *query, size_t n)
{
    size_t i = 0;

    for (;; i++) {
        MUST(i < sim->sent_count);
        if (matches(&sim->sent[i], sender, type, query) && n-- == 0)
            return &sim->sent[i];
    }
}
