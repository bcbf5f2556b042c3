/* Messages of version 4: as bytes into the codec, and nearly well formed into a gateway's core. */
#include "tests/fuzz/input.h"

#include "nameserver/core/picture/routes.h"
#include "proto/lan/exchange.h"
#include "tests/sim/sim.h"

enum {
    MAX_WORDS = 12
};

/* False if the message is malformed. */
static bool rewrite(struct tagged_writer *writer, const uint8_t *bytes, size_t size)
{
    struct tagged_reader reader;
    struct envelope envelope;
    struct extras extras;
    struct card card;
    struct page page;
    uint16_t kind;

    if (!tagged_recognise(bytes, size) ||
        tagged_open(&reader, &kind, bytes, size, NULL) != ENVELOPE_OK)
        return false;
    if (kind == TAGGED_CARD && card_read(&card, &reader)) {
        for (size_t i = 0; i < card.entry_count; i++)
            must_be_valid(&card.entries[i]);
        /* How many of these are written depends on the room. */
        card.wants.count = 0;
        card.echoes.count = 0;
        card_write(writer, &card);
    } else if (kind == TAGGED_PAGE && card_read_page(&page, &reader)) {
        card_write_page(writer, &page);
    } else if ((kind == TAGGED_REQUEST || kind == TAGGED_ANSWER) &&
               exchange_read(&envelope, &extras, kind, &reader)) {
        exchange_write(writer, &envelope, &extras);
    } else {
        return false;
    }
    tagged_seal(writer, NULL);
    return true;
}

static void must_survive_a_round_trip(const uint8_t *bytes, size_t size)
{
    struct tagged_writer first;
    struct tagged_writer second;

    if (size > TAGGED_ROOM / 2 || !rewrite(&first, bytes, size))
        return;
    MUST(rewrite(&second, first.bytes, first.size));
    MUST(second.size == first.size && memcmp(first.bytes, second.bytes, first.size) == 0);
}

static struct addr input_source(struct input *input)
{
    static const char *const sources[] = {"10.0.1.2", "10.0.1.3", "10.0.2.2", "10.0.2.3",
                                          "10.0.3.3", "fe80::2",  "fe80::3",  "fd00:9::2"};

    return sim_addr(sources[input_below(input, sizeof sources / sizeof *sources)]);
}

static struct host input_entry(struct input *input)
{
    struct host host = input_host(input);

    if (input_below(input, 2))
        host.addr = input_source(input);
    return host;
}

static void input_sender(struct input *input, const struct host *host, struct sender *sender)
{
    *sender = (struct sender){.id = 1 + input_below(input, 4), .source = input_source(input)};
    sender->has_ipv4 = input_below(input, 2);
    sender->tenure_count = input_below(input, host->name_count + 1);
    for (size_t i = 0; i < sender->tenure_count; i++) {
        memcpy(sender->tenures[i].name, host->names[i], NAME_SIZE);
        sender->tenures[i].held_ms = UINT64_C(1) << input_below(input, 48);
        sender->tenures[i].yields = input_below(input, 4) == 1;
    }
}

static void send_damaged(struct sim *sim, struct input *input, struct addr source, bool to_all,
                         struct tagged_writer *writer)
{
    const char *us = addr_family(source) == FAMILY_IPV4 ? "10.0.1.1" : "fe80::1";

    if (input_below(input, 4) == 1)
        input_damage(input, writer->bytes, writer->size);
    must_survive_a_round_trip(writer->bytes, writer->size);
    station_send_tagged(sim, addr_format(source).text, to_all ? NULL : us, writer);
}

/* Small words, so that they may read as routes; and one of them names the list made before. */
static struct list_name input_list(struct input *input, struct page *page, struct list_name before)
{
    struct words words = {.most = MAX_WORDS};

    if (input_below(input, 2))
        routes_write(&words,
                     &(struct route){.origin = input_below(input, 3),
                                     .summary = before,
                                     .doubt = input_below(input, 9)},
                     sim_net("10.0.1.0") + 256 * input_below(input, 4));
    for (uint32_t count = input_below(input, 4); count > 0; count--)
        words_add(&words, &(uint32_t){input_below(input, 40)}, 1);

    *page =
        (struct page){.checksum = card_checksum(words.items, words.count), .count = words.count};
    for (size_t i = 0; i < words.count; i++)
        page->words[i] = words.items[i];
    words_release(&words);
    return page->count > 0 ? (struct list_name){page->checksum, (uint32_t)page->count}
                           : (struct list_name){0};
}

/* As a member of the LAN would, it echoes the gateway's challenges and asks for its lists. */
static void answer_our_cards(const struct sim *sim, struct card *card)
{
    for (size_t back = 1; back <= 8 && back <= sim->card_count; back++) {
        const struct packet *packet = &sim->cards[sim->card_count - back];
        struct card ours;

        if (packet->sender && packet_card(packet, &ours)) {
            card->echoes.items[card->echoes.count++] = ours.challenge;
            card->wants.items[card->wants.count++] = ours.beyond.checksum;
        }
    }
}

static void send_card(struct sim *sim, struct input *input)
{
    struct card card = {.entry_count = 1 + input_below(input, 3), .clock_ms = sim->now_ms};
    struct tagged_writer writer;
    struct page pages[2];

    for (size_t i = 0; i < card.entry_count; i++)
        card.entries[i] = input_entry(input);
    input_sender(input, &card.entries[0], &card.sender);
    card.serial = input_below(input, 4);
    card.calling = input_below(input, 2);
    card.leaving = input_below(input, 6) == 1;
    card.partial = input_below(input, 6) == 1;
    card.card_count = input_below(input, 3);
    card.challenge = input_below(input, 3);
    card.watched_ms = UINT32_MAX >> input_below(input, 32);
    card.stranger = input_below(input, 6) == 1 ? input_source(input) : ADDR_NONE;
    card.lines = input_list(input, &pages[1], (struct list_name){0});
    card.beyond = input_list(input, &pages[0], card.lines);
    answer_our_cards(sim, &card);

    card_write(&writer, &card);
    send_damaged(sim, input, card.sender.source, true, &writer);
    for (size_t i = 0, count = input_below(input, 3); i < count; i++) {
        card_write_page(&writer, &pages[i]);
        send_damaged(sim, input, card.sender.source, true, &writer);
    }
}

/* A request; or an answer, to the last request of version 3 if there was one. */
static void send_exchange(struct sim *sim, struct input *input)
{
    const struct packet *last = sim->sent_count > 0 ? &sim->sent[sim->sent_count - 1] : NULL;
    struct envelope envelope = {.message = {.type = WIRE_ANSWER + input_below(input, 3)}};
    struct extras extras = {.forwarded = input_below(input, 2), .hearsay = input_below(input, 2)};
    struct tagged_writer writer;
    struct envelope asked;

    envelope.message.host = input_entry(input);
    input_sender(input, &envelope.message.host, &extras.sender);
    envelope.message.from = input_source(input);
    envelope.message.id = 1 + input_below(input, 8);
    if (last && envelope_open(&asked, last->bytes, last->size,
                              sim->signing ? &sim->nodes[0]->keyring : NULL) == ENVELOPE_OK) {
        envelope.message.id = asked.message.id;
        envelope.nonce = asked.nonce;
    }
    if (envelope.message.type == WIRE_GETNAME)
        envelope.message.host.addr = ADDR_NONE;
    if (envelope.message.type != WIRE_ANSWER)
        envelope.message.host.name_count = envelope.message.type == WIRE_GETNAME;

    exchange_write(&writer, &envelope, &extras);
    send_damaged(sim, input, extras.sender.source, envelope.message.type != WIRE_ANSWER, &writer);
}

static const char *const links[] = {
    "10.0.1.1/24 10.0.2.1/24 fe80::1/64,fd00:1::1/64",
    "10.0.1.1/24 10.0.2.4/24,fd00:2::1/64,fe80::1/64 fe80::1/64",
    "10.0.1.1/24",
};

static void act(struct sim *sim, struct node *node, struct input *input)
{
    static const uint64_t pauses_ms[] = {1, 40, 200, 1600, 76000, 151000};

    switch (input_below(input, 12)) {
    case 0:
    case 1:
        sim_run(sim, pauses_ms[input_below(input, sizeof pauses_ms / sizeof *pauses_ms)]);
        break;
    case 2:
        resolve(node, input_host(input).names[0]);
        break;
    case 3:
        resolve(node, addr_format(input_host(input).addr).text);
        break;
    case 4:
        node->carrier_changes += input_below(input, 2);
        node_set_links(node, links[input_below(input, sizeof links / sizeof *links)]);
        break;
    case 5:
        node_set(node, "ipv6", input_below(input, 2) ? "yes" : "auto");
        break;
    case 6:
    case 7:
        send_exchange(sim, input);
        break;
    default:
        send_card(sim, input);
    }
    sim_run(sim, 1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    struct tagged_writer writer;
    struct sim *sim = sim_new(1);

    rewrite(&writer, data, size);
    must_survive_a_round_trip(data, size);

    sim->signing = input_below(&input, 4) == 0;
    sim_record(sim);
    struct node *node = node_add(sim, "gw", links[0]);
    node->settings.nss_wait_ms = 3;
    node_set(node, "alias", "c");
    node_set_hosts(node, "10.0.3.4 lp\n");
    for (int i = 0; i < 20 && input.left > 0; i++)
        act(sim, node, &input);

    /* Whatever the network said. */
    MUST(strcmp(resolve(node, "lp"), "10.0.3.4 lp") == 0);
    MUST(strcmp(resolve(node, "localhost"), "NOT_OURS") == 0);
    MUST(strstr(resolve(node, "gw"), "10.0.1.1 ") != NULL);
    sim_free(sim);
    return 0;
}
