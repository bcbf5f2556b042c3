/* Messages of version 4: as bytes into the codec, and nearly well formed into a gateway's core. */
#include "tests/fuzz/input.h"

#include "nameserver/core/store/lines.h"
#include "proto/lan/exchange.h"
#include "proto/lan/probe.h"
#include "tests/sim/sim.h"

enum {
    MAX_RECORDS = 3,
    MAX_LINES = 3,
    LOOK_BACK = 24, /* at so many of the latest messages */
};

/* What a neighbour has learnt from the gateway's latest messages. */
struct heard {
    uint64_t id;
    uint64_t serial;
    uint64_t segment;
    uint64_t challenge;
    uint64_t checksum; /* of its own lines */
    struct sync_request request;
    struct addr asked; /* with that request */
    struct probe probe;
};

/* The lines that every made-up host shares, if it shares any. */
struct shared {
    struct lines_name name;
    uint8_t bytes[MAX_LINES * LINES_MAX_LINE_SIZE];
};

struct scene {
    struct sim *sim;
    struct node *node;
    struct input input;
    struct heard heard;
    struct shared lines;
};

/* False if the body is malformed. */
static bool rewrite_body(uint8_t out[RECORD_MAX_BODY], struct record_view *view)
{
    struct record_body body;

    if (!record_decode_body(&body, view->bytes, view->size))
        return false;
    for (size_t i = 0; i < body.address_count; i++)
        if (body.addresses[i].host.name_count > 0)
            must_be_valid(&body.addresses[i].host);
    /* It grows by the fields that it lacked, and only a body that fits may be encoded. */
    if (view->size <= RECORD_MAX_BODY / 2)
        *view = (struct record_view){view->head, out, record_encode_body(out, &body)};
    return true;
}

static void rewrite_update(struct tagged_writer *writer, struct update *update)
{
    uint8_t body[RECORD_MAX_BODY];

    update_begin(writer, &update->stamp);
    for (size_t i = 0; i < update->record_count; i++) {
        rewrite_body(body, &update->records[i]);
        record_write(writer, &update->records[i]);
    }
    if (update->has_progress)
        update_add_progress(writer, &update->progress);
    update_add_piece(writer, &update->piece);
}

/* False if the message is malformed. */
static bool rewrite(struct tagged_writer *writer, const uint8_t *bytes, size_t size)
{
    struct sync_request request;
    struct tagged_reader reader;
    struct envelope envelope;
    struct extras extras;
    struct update update;
    struct probe probe;
    struct card card;
    uint16_t kind;

    if (tagged_open(&reader, &kind, bytes, size, NULL) != ENVELOPE_OK)
        return false;
    if (kind == TAGGED_CARD && card_read(&card, &reader)) {
        for (size_t i = 0; i < card.entry_count; i++)
            must_be_valid(&card.entries[i]);
        /* How many of these are written depends on the room. */
        card.echo_count = 0;
        card_write(writer, &card);
    } else if (kind == TAGGED_UPDATE && update_read(&update, &reader)) {
        rewrite_update(writer, &update);
    } else if (kind == TAGGED_SYNC && update_read_sync(&update.stamp, &request, &reader)) {
        update_write_sync(writer, &update.stamp, &request);
    } else if ((kind == TAGGED_PROBE || kind == TAGGED_ECHO) && probe_read(&probe, &reader)) {
        probe_write(writer, kind, &probe);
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

    if (!rewrite(&first, bytes, size) || size > TAGGED_ROOM / 2)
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

/* Of a few, in different buckets. */
static uint64_t input_id(struct input *input)
{
    return (1 + input_below(input, 4)) * UINT64_C(0x3000000000000001);
}

static void input_sender(struct input *input, const struct host *host, struct sender *sender)
{
    *sender = (struct sender){.id = input_id(input), .source = input_source(input)};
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

static void note_update(struct heard *heard, const struct update *update)
{
    struct record_body body;

    heard->challenge = update->stamp.challenge;
    for (size_t i = 0; i < update->record_count; i++) {
        const struct record_view *view = &update->records[i];

        MUST(record_decode_body(&body, view->bytes, view->size));
        if (view->head.id == heard->id)
            heard->checksum = body.lines.checksum;
    }
}

/* All that the gateway sends must be well formed, whatever it has been told. */
static void note_packet(struct scene *scene, const struct packet *packet)
{
    struct heard *heard = &scene->heard;
    struct tagged_reader reader;
    struct update update;
    struct card card;
    uint16_t kind;

    MUST(tagged_open(&reader, &kind, packet->bytes, packet->size,
                     scene->sim->signing ? &scene->node->keyring : NULL) == ENVELOPE_OK);
    if (kind == TAGGED_CARD) {
        MUST(card_read(&card, &reader));
        heard->id = card.sender.id;
        heard->serial = card.serial;
        heard->challenge = card.challenge;
        heard->segment = card.membership.segment;
    } else if (kind == TAGGED_UPDATE) {
        MUST(update_read(&update, &reader));
        note_update(heard, &update);
    } else if (kind == TAGGED_SYNC) {
        MUST(update_read_sync(&update.stamp, &heard->request, &reader));
        heard->asked = addr_on_interface(packet->to, 0);
        heard->challenge = update.stamp.challenge;
    } else if (kind == TAGGED_PROBE) {
        MUST(probe_read(&heard->probe, &reader));
    }
}

static void listen_to_gateway(struct scene *scene)
{
    const struct sim *sim = scene->sim;

    for (size_t i = sim->card_count > LOOK_BACK ? sim->card_count - LOOK_BACK : 0;
         i < sim->card_count; i++)
        if (sim->cards[i].sender)
            note_packet(scene, &sim->cards[i]);
}

static uint64_t input_any_id(struct scene *scene)
{
    return input_below(&scene->input, 8) == 1 ? scene->heard.id : input_id(&scene->input);
}

static uint64_t input_serial(struct scene *scene)
{
    const uint64_t serials[] = {1, 2, 3, 4, 0, scene->heard.serial + 1, RECORD_MAX_SERIAL};

    return serials[input_below(&scene->input, sizeof serials / sizeof *serials)];
}

/* The gateway's, another, or none. */
static uint64_t input_segment(struct scene *scene)
{
    const uint32_t choice = input_below(&scene->input, 5);

    return choice < 2 ? scene->heard.segment : choice - 2;
}

static uint64_t input_echo(struct scene *scene)
{
    return input_below(&scene->input, 4) == 1 ? 0 : scene->heard.challenge;
}

static void send_card(struct scene *scene)
{
    struct input *input = &scene->input;
    struct card card = {.entry_count = 1 + input_below(input, 3), .clock_ms = scene->sim->now_ms};
    struct tagged_writer writer;

    for (size_t i = 0; i < card.entry_count; i++)
        card.entries[i] = input_entry(input);
    input_sender(input, &card.entries[0], &card.sender);
    card.serial = input_serial(scene);
    card.solicits = input_below(input, 2);
    card.leaving = input_below(input, 6) == 1;
    card.partial = input_below(input, 6) == 1;
    card.has_lines = input_below(input, 2);
    card.challenge = input_below(input, 3);
    card.watched_ms = UINT32_MAX >> input_below(input, 32);
    card.v3_host = input_below(input, 6) == 1 ? input_source(input) : ADDR_NONE;
    card.membership.segment = input_segment(scene);
    card.membership.ticket = input_below(input, 4) - 1;
    card.membership.hub_id = input_any_id(scene);
    card.membership.hub_ticket = input_below(input, 3);
    card.membership.indirect = input_below(input, 6) == 1;
    card.wants_echo = input_below(input, 2);
    card.echoes[card.echo_count++] = input_echo(scene);

    card_write(&writer, &card);
    send_damaged(scene->sim, input, card.sender.source, true, &writer);
}

static void input_body(struct scene *scene, struct record_body *body)
{
    struct input *input = &scene->input;
    const struct host named = input_host(input);

    *body = (struct record_body){.name_count = named.name_count};
    body->forwards = input_below(input, 2);
    body->has_ipv4 = input_below(input, 2);
    body->partial = input_below(input, 6) == 1;
    if (input_below(input, 4) != 1)
        body->lines = scene->lines.name;
    for (size_t i = 0; i < body->name_count; i++) {
        memcpy(body->names[i].text, named.names[i], NAME_SIZE);
        body->names[i].since_ms = UINT64_C(1) << input_below(input, 48);
        body->names[i].yields = input_below(input, 4) == 1;
    }
    body->attachment_count = (1 + input_below(input, 4)) % 4;
    for (size_t i = 0; i < body->attachment_count; i++) {
        body->attachments[i].segment = input_segment(scene);
        body->attachments[i].doubt = (uint8_t)input_below(input, 9);
    }
    for (uint32_t count = input_below(input, 4); count > 0; count--) {
        struct record_address address = {.host = input_entry(input)};

        address.host.name_count--;
        address.secondary = input_below(input, 4) == 1;
        address.attachment = (uint8_t)(input_below(input, 5) - 1);
        MUST(record_add_address(body, &address));
    }
}

static void add_record(struct scene *scene, struct tagged_writer *writer)
{
    uint8_t bytes[RECORD_MAX_BODY];
    struct record_view view = {.bytes = bytes};
    struct record_body body;

    view.head.id = input_any_id(scene);
    view.head.serial = input_serial(scene);
    view.head.state = input_below(&scene->input, 6) % 4;
    view.head.clock_ms = scene->sim->now_ms;
    view.head.down_ms = scene->sim->now_ms >> input_below(&scene->input, 3);
    input_body(scene, &body);
    view.size = record_encode_body(bytes, &body);
    record_write(writer, &view);
}

static struct stamp input_stamp(struct scene *scene)
{
    struct stamp stamp = {.clock_ms = scene->sim->now_ms, .challenge = 1};

    stamp.sender.id = input_any_id(scene);
    stamp.sender.source = input_source(&scene->input);
    stamp.echo = input_echo(scene);
    return stamp;
}

/* In answer to the gateway's last SYNC. */
static void add_progress(struct scene *scene, struct tagged_writer *writer)
{
    struct progress progress = {.done = scene->heard.request.range};

    if (scene->heard.request.step != SYNC_PULL)
        progress.done = (struct id_range){input_below(&scene->input, 2) ? UINT64_MAX : 0, 1, 0};
    else if (input_below(&scene->input, 2))
        progress.done.last = input_id(&scene->input);
    progress.want_count = input_below(&scene->input, 3);
    for (size_t i = 0; i < progress.want_count; i++)
        progress.wants[i] = input_any_id(scene);
    update_add_progress(writer, &progress);
}

static void add_piece(struct scene *scene, struct tagged_writer *writer)
{
    const struct shared *lines = &scene->lines;
    const uint32_t offset = scene->heard.request.offset % lines->name.size;
    const uint32_t size = (lines->name.size - offset) >> input_below(&scene->input, 2);

    update_add_piece(writer,
                     &(struct piece){lines->name.checksum, offset, lines->bytes + offset, size});
}

static void send_update(struct scene *scene)
{
    struct input *input = &scene->input;
    struct stamp stamp = input_stamp(scene);
    const bool is_reply = !addr_is_none(scene->heard.asked) && input_below(input, 4) != 1;
    struct tagged_writer writer;

    if (is_reply)
        stamp.sender.source = scene->heard.asked;
    update_begin(&writer, &stamp);
    if (is_reply && scene->heard.request.step == SYNC_FETCH)
        add_piece(scene, &writer);
    else if (is_reply)
        add_progress(scene, &writer);
    for (uint32_t count = input_below(input, MAX_RECORDS + 1); count > 0; count--)
        add_record(scene, &writer);
    send_damaged(scene->sim, input, stamp.sender.source, input_below(input, 2), &writer);
}

static void send_sync(struct scene *scene)
{
    struct input *input = &scene->input;
    const struct stamp stamp = input_stamp(scene);
    struct sync_request request = {.step = input_below(input, 3)};
    struct tagged_writer writer;

    request.range.mask = UINT64_MAX << input_below(input, 64);
    request.range.first = input_below(input, 2) ? input_id(input) : 0;
    request.range.last = input_below(input, 2) ? input_id(input) : UINT64_MAX;
    request.version_count = input_below(input, 4);
    for (size_t i = 0; i < request.version_count; i++) {
        request.versions[i].id = input_any_id(scene);
        request.versions[i].version = input_serial(scene) << 16;
    }
    request.checksum = input_below(input, 2) ? scene->heard.checksum : scene->lines.name.checksum;
    request.offset = input_below(input, 64);
    update_write_sync(&writer, &stamp, &request);
    send_damaged(scene->sim, input, stamp.sender.source, false, &writer);
}

/* An ECHO of the gateway's last PROBE, or a PROBE for the gateway. */
static void send_probe(struct scene *scene)
{
    struct input *input = &scene->input;
    struct probe probe = scene->heard.probe;
    struct tagged_writer writer;

    if (probe.id != 0 && input_below(input, 4) != 1) {
        probe.serial = input_serial(scene);
        probe.clock_ms = scene->sim->now_ms >> input_below(input, 2);
        probe.settled_ms = UINT64_C(1) << input_below(input, 48);
        probe_write(&writer, TAGGED_ECHO, &probe);
        send_damaged(scene->sim, input, probe.addr, false, &writer);
    } else {
        const struct addr source = input_source(input);

        probe = (struct probe){scene->heard.id, input_entry(input).addr, .challenge = 1};
        probe_write(&writer, TAGGED_PROBE, &probe);
        send_damaged(scene->sim, input, source, input_below(input, 2), &writer);
    }
}

/* Damaged before the checksum is made, so that the gateway goes on to read them. */
static void input_lines(struct input *input, struct shared *lines)
{
    size_t size = 0;

    for (uint32_t i = 0, more = input_below(input, MAX_LINES); i <= more; i++) {
        const struct host line = input_entry(input);

        size += lines_encode(lines->bytes + size, &line);
    }
    MUST(size > 0);
    if (input_below(input, 4) == 1)
        input_damage(input, lines->bytes, size);
    lines->name = (struct lines_name){record_checksum(lines->bytes, size), (uint32_t)size};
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

static void act(struct scene *scene)
{
    static const uint64_t pauses_ms[] = {1, 40, 200, 1600, 76000, 151000};
    struct input *input = &scene->input;
    struct node *node = scene->node;
    struct sim *sim = scene->sim;

    listen_to_gateway(scene);
    switch (input_below(input, 20)) {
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
    case 8:
    case 9:
    case 10:
    case 11:
        send_card(scene);
        break;
    case 12:
        send_sync(scene);
        break;
    case 13:
    case 14:
        send_probe(scene);
        break;
    default:
        send_update(scene);
    }
    sim_run(sim, 1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct sim *sim = sim_new(1);
    struct scene scene = {.sim = sim, .input = {data, size}};
    uint8_t body[RECORD_MAX_BODY];

    must_survive_a_round_trip(data, size);
    rewrite_body(body, &(struct record_view){.bytes = data, .size = size});

    sim->signing = input_below(&scene.input, 4) == 0;
    input_lines(&scene.input, &scene.lines);
    sim_record(sim);
    struct node *node = node_add(sim, "gw", links[0]);
    node->settings.nss_wait_ms = 3;
    node_set(node, "alias", "c");
    node_set_hosts(node, "10.0.3.4 lp\n");
    scene.node = node;
    sim_run(sim, 1);
    for (int i = 0; i < 20 && scene.input.left > 0; i++)
        act(&scene);
    listen_to_gateway(&scene);

    /* Whatever the network said. */
    MUST(strcmp(resolve(node, "lp"), "10.0.3.4 lp") == 0);
    MUST(strcmp(resolve(node, "localhost"), "NOT_OURS") == 0);
    MUST(strstr(resolve(node, "gw"), "10.0.1.1 ") != NULL);
    sim_free(sim);
    return 0;
}
