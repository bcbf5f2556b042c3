#include "nameserver/core/receive.h"

#include "nameserver/core/base/report.h"
#include "nameserver/core/local/dns_fallbacks.h"
#include "proto/lan/exchange.h"

static const enum counter drop_reasons[] = {
    [ENVELOPE_BAD_SIZE] = COUNTER_DROPPED_SIZE,
    [ENVELOPE_BAD_VERSION] = COUNTER_DROPPED_VERSION,
    [ENVELOPE_BAD_TYPE] = COUNTER_DROPPED_TYPE,
    [ENVELOPE_BAD_NAME] = COUNTER_DROPPED_NAME,
    [ENVELOPE_SIGNED] = COUNTER_DROPPED_SIGNED,
    [ENVELOPE_UNSIGNED] = COUNTER_DROPPED_UNSIGNED,
    [ENVELOPE_BAD_TAG] = COUNTER_DROPPED_WRONG_KEY,
};

/* False, having counted the fault, unless there is none. */
static bool is_sound(const struct receive *receive, enum envelope_fault fault,
                     const struct datagram *datagram)
{
    const struct addr peer = datagram->peer;

    if (!own_has_addr(&receive->store->own, peer)) {
        outsiders_hear(receive->outsiders, fault, datagram);
        if (fault == ENVELOPE_OK)
            receive->facts->last_heard = (struct contact){peer, receive->context->now_ms};
    }
    if (fault != ENVELOPE_OK)
        report_drop(receive->context, drop_reasons[fault], peer);
    return fault == ENVELOPE_OK;
}

/* Our network that a neighbour's datagram came in on; or NULL, having counted it. */
static const struct ifaddress *net_of_arrival(const struct receive *receive,
                                              const struct datagram *datagram)
{
    const struct store *store = receive->store;
    const struct ifaddress *net =
        own_net_of_arrival(&store->own, datagram->interface, datagram->peer);

    if (net && own_sees_as_host(&store->own, datagram->peer))
        return net;
    report_drop(receive->context, COUNTER_DROPPED_OFF_NETWORK, datagram->peer);
    return NULL;
}

static bool left_from(const struct sender *sender, struct addr peer)
{
    return addr_equal(addr_on_interface(sender->source, peer.zone), peer);
}

static bool is_our_id(const struct receive *receive, uint64_t id)
{
    return id == receive->store->identity.kept.id;
}

/* If a hub reports an older host we keep no note of our own: only the hub will see it upgraded. */
static bool is_doubt_shared(const struct picture *picture)
{
    return picture->doubt.cause == DOUBT_OLDER && picture->doubt.beyond;
}

/* With a key, an announcement shows whether its host sends cards, whatever it did before. */
static bool denies_cards(const struct receive *receive, const struct envelope *envelope)
{
    return receive->context->config.keyring && envelope->message.type == WIRE_ANSWER &&
           envelope->message.id == 0 && !announce_is_with_cards(&envelope->nonce);
}

static void note_version_3(const struct receive *receive, struct addr source, uint16_t port,
                           bool is_certain)
{
    if (!own_had_addr(&receive->store->own, source, receive->context->now_ms) &&
        (is_certain || !neighbours_know(receive->neighbours, source)))
        v3_hosts_hear(receive->v3_hosts, source, port);
}

static void note_answerer(const struct receive *receive, const struct claim *claim, uint16_t port)
{
    const bool near = own_is_on(&receive->store->own, claim->net, claim->via);

    if (near && !claim->sender)
        note_version_3(receive, claim->via, port, false);
    else if (!near && claim->sender)
        v3_hosts_forget(receive->v3_hosts, claim->via);
    else if (!near && !is_doubt_shared(receive->picture) &&
             !claims_speaker_at(receive->claims, claim->via))
        v3_hosts_hear(receive->v3_hosts, claim->via, port);
}

/* False if it answers none of our open queries. */
static bool receive_answer(const struct receive *receive, const struct envelope *answer,
                           const struct extras *extras, const struct datagram *datagram)
{
    const struct store *store = receive->store;
    struct match match;
    const enum match_result result =
        queries_match(receive->queries, answer, datagram->peer, extras != NULL, &match);
    const struct ifaddress *net = result != MATCH_NONE ? own_link_on(&store->own, match.net) : NULL;

    if (!net)
        return false;
    if (result == MATCH_TWIN || (extras && is_our_id(receive, extras->sender.id)))
        return true;

    const struct claim claim = {
        .host = answer->message.host,
        .via = datagram->peer,
        .net = net,
        .match = &match,
        .sender = extras ? &extras->sender : NULL,
        .hearsay = extras && extras->hearsay,
        .announced = addr_equal(match.prompter, datagram->peer),
        .generation = match.generation,
    };
    /* A host behind NAT answers with an address that means another machine here, or none. */
    if (claim.sender && !left_from(claim.sender, claim.via)) {
        claims_refute(receive->claims, &claim);
        return true;
    }
    struct link *link = links_find(receive->links, match.net);
    if (link && own_net_of_arrival(&store->own, datagram->interface, datagram->peer) == net)
        neighbours_open(receive->neighbours, link);
    note_answerer(receive, &claim, datagram->port);
    claims_hear(receive->claims, &claim);
    return true;
}

static void drop_answer(const struct receive *receive, const struct message *answer,
                        struct addr peer)
{
    report_drop(receive->context, COUNTER_DROPPED_UNSOLICITED, peer);
    if (answer->id == 0)
        announce_heard_from_afar(receive->announce, &answer->host);
}

static void receive_announcement(const struct receive *receive, const struct envelope *announcement,
                                 const struct datagram *datagram, const struct ifaddress *net)
{
    const struct claim claim = {
        .host = announcement->message.host,
        .via = datagram->peer,
        .net = net,
        .announced = true,
        .generation = announcement->nonce,
    };

    /* With an id it may answer somebody else, so it counts only as a host's word about itself. */
    if (announcement->message.id != 0 && !addr_equal(claim.host.addr, claim.via))
        report_drop(receive->context, COUNTER_DROPPED_UNSOLICITED, datagram->peer);
    else if (!(announce_is_with_cards(&claim.generation) && links_find(receive->links, net->net)))
        claims_hear(receive->claims, &claim);
}

/* A daemon drops what we pass on from DNS, and so does our namedbg: we do not ask for them. */
static bool is_a_station(const struct receive *receive, struct addr peer)
{
    const struct term source = term_of_addr(peer);
    struct use use;

    NODES_EACH_USE (use, &receive->store->nodes, &source)
        if (use.node->announces_again && receive->context->now_ms < use.address->fresh_until_ms)
            return false;
    return !receive->context->config.keyring && !own_has_addr(&receive->store->own, peer) &&
           !neighbours_know(receive->neighbours, peer);
}

static void receive_old_request(const struct receive *receive, const struct envelope *request,
                                const struct datagram *datagram, const struct ifaddress *net)
{
    const struct message *message = &request->message;
    const bool direct = addr_equal(message->from, datagram->peer);

    if (!message->dotted)
        responder_handle(receive->responder, request,
                         &(struct inbound){datagram, net, .direct = direct});
    if (receive->context->config.settings->ask_dns && direct &&
        is_a_station(receive, datagram->peer))
        lookup_for_station(receive->lookups, &message->host,
                           &(struct station){datagram->peer, datagram->port, message->id});
    else if (message->dotted)
        report_drop(receive->context, COUNTER_DROPPED_NAME, datagram->peer);
}

/* What comes from a closed link may be a recording, made to draw a name from us. */
static bool is_shut_out(const struct receive *receive, const struct ifaddress *net,
                        const struct datagram *datagram)
{
    return links_is_closed(receive->links, net) &&
           !own_has_addr(&receive->store->own, datagram->peer);
}

static void receive_version_3(const struct receive *receive, const struct datagram *datagram)
{
    struct context *context = receive->context;
    struct envelope envelope;
    const enum envelope_fault fault =
        addr_family(datagram->peer) == FAMILY_IPV4
            ? envelope_open(&envelope, datagram->bytes, datagram->size, context->config.keyring)
            : ENVELOPE_BAD_VERSION;

    if (!is_sound(receive, fault, datagram))
        return;
    report_message(context, "received", datagram->peer, &envelope.message);
    /* The page of 1989 does not say that an answer is unicast. */
    if (envelope.message.type == WIRE_ANSWER && receive_answer(receive, &envelope, NULL, datagram))
        return;
    if (envelope.message.type == WIRE_ANSWER && !datagram->broadcast) {
        drop_answer(receive, &envelope.message, datagram->peer);
        return;
    }

    const struct ifaddress *net = net_of_arrival(receive, datagram);
    /* An announcement without a name is only there to make release 0.1 speak. */
    if (!net || host_has_name(&envelope.message.host, CARD_NO_NAME))
        return;
    if (is_shut_out(receive, net, datagram)) {
        if (envelope.message.type == WIRE_ANSWER
                ? !announce_is_with_cards(&envelope.nonce)
                : !neighbours_know(receive->neighbours, datagram->peer))
            announce_heard_while_closed(receive->announce, datagram->peer);
        return;
    }
    if (envelope.message.type == WIRE_ANSWER)
        receive_announcement(receive, &envelope, datagram, net);
    else
        receive_old_request(receive, &envelope, datagram, net);
    note_version_3(receive, datagram->peer, datagram->port, denies_cards(receive, &envelope));
}

/* A message of version 4 whose size and signature are sound. */
struct frame {
    uint16_t kind;
    struct tagged_reader fields;
    const struct datagram *datagram;
    struct link *peer; /* the link that it has come by, if it is from a peer */
};

static bool receive_exchange(const struct receive *receive, struct frame *frame)
{
    const struct datagram *datagram = frame->datagram;
    struct envelope envelope;
    struct extras extras;

    if (!exchange_read(&envelope, &extras, frame->kind, &frame->fields))
        return false;
    /* A request that version 3 can carry is smaller in this form, and would draw the same answers.
     */
    if (frame->kind == TAGGED_REQUEST && !frame->peer &&
        !exchange_is_needed(&envelope.message.host, addr_family(datagram->peer))) {
        report_drop(receive->context, COUNTER_DROPPED_TYPE, datagram->peer);
        return true;
    }
    report_message(receive->context, "received", datagram->peer, &envelope.message);
    if (frame->kind == TAGGED_ANSWER) {
        if (!receive_answer(receive, &envelope, &extras, datagram))
            drop_answer(receive, &envelope.message, datagram->peer);
        return true;
    }

    const struct ifaddress *net =
        frame->peer ? own_link_towards(&receive->store->own, addr_family(envelope.message.from),
                                       datagram->interface)
                    : net_of_arrival(receive, datagram);
    envelope.message.from = addr_on_interface(envelope.message.from, datagram->interface);
    if (net && (frame->peer || !is_shut_out(receive, net, datagram)))
        responder_handle(receive->responder, &envelope,
                         &(struct inbound){datagram, net, frame->peer, !extras.forwarded});
    return true;
}

/* NULL, having counted it, unless it has come straight from a host on one of our networks. */
static struct link *lan_of_arrival(const struct receive *receive, const struct sender *sender,
                                   const struct datagram *datagram)
{
    const struct ifaddress *net = net_of_arrival(receive, datagram);

    if (net && !left_from(sender, datagram->peer)) {
        report_drop(receive->context, COUNTER_DROPPED_TRANSLATED, datagram->peer);
        return NULL;
    }
    return net ? links_find(receive->links, net->net) : NULL;
}

/* The link on which a neighbour has sent this under its own id; or NULL, having dealt with it. */
static struct link *link_of_arrival(const struct receive *receive, const struct sender *sender,
                                    const struct frame *frame)
{
    const struct datagram *datagram = frame->datagram;
    struct link *link = frame->peer ? frame->peer : lan_of_arrival(receive, sender, datagram);

    if (!link)
        return NULL;
    if (is_our_id(receive, sender->id)) {
        twins_suspect(receive->twins, datagram->peer);
        return NULL;
    }
    if (datagram->broadcast)
        picture_hear_broadcast(receive->picture, link);
    return link;
}

static bool receive_card(const struct receive *receive, struct frame *frame)
{
    const struct datagram *datagram = frame->datagram;
    struct card card;

    if (!card_read(&card, &frame->fields))
        return false;
    report_text(receive->context, "received", datagram->peer, card_title(&card));

    struct link *link = link_of_arrival(receive, &card.sender, frame);
    if (link)
        neighbours_hear(receive->neighbours, link, &card, datagram);
    return true;
}

/* A neighbour that has sent us an old copy, and hears us, gets ours. */
static void hear_records(const struct receive *receive, const struct update *update,
                         const struct arrival *arrival, bool has_echoed)
{
    uint64_t newer[UPDATE_MAX_RECORDS];
    size_t count = 0;

    for (size_t i = 0; i < update->record_count; i++) {
        const struct record_view *view = &update->records[i];

        if (is_our_id(receive, view->head.id))
            twins_hear_record(receive->twins, view);
        else if (!records_hear(receive->records, view, arrival))
            newer[count++] = view->head.id;
    }
    if (has_echoed)
        updates_send(receive->updates, arrival->link, arrival->source, update->stamp.challenge,
                     newer, count);
}

static bool receive_update(const struct receive *receive, struct frame *frame)
{
    const struct datagram *datagram = frame->datagram;
    struct update update;
    bool has_echoed;

    if (!update_read(&update, &frame->fields))
        return false;
    report_text(receive->context, "received", datagram->peer, "UPDATE");

    struct link *link = link_of_arrival(receive, &update.stamp.sender, frame);
    if (!link ||
        !neighbours_hear_stamp(receive->neighbours, link, &update.stamp, datagram, &has_echoed))
        return true;
    hear_records(receive, &update,
                 &(struct arrival){link, update.stamp.sender.id, datagram->peer,
                                   frame->peer ? update.stamp.echo == 0 : datagram->broadcast,
                                   update.has_progress},
                 has_echoed);
    if (has_echoed) {
        sync_hear(receive->sync, link, &update);
        fetch_hear(receive->fetch, datagram->peer, &update);
        records_hear_piece(receive->records, &update.piece);
    }
    return true;
}

static bool receive_sync(const struct receive *receive, struct frame *frame)
{
    const struct datagram *datagram = frame->datagram;
    struct sync_request request;
    struct stamp stamp;

    if (!update_read_sync(&stamp, &request, &frame->fields))
        return false;
    report_text(receive->context, "received", datagram->peer, "SYNC");

    const struct link *link = link_of_arrival(receive, &stamp.sender, frame);
    if (link)
        supply_answer(
            receive->supply, link, &stamp, &request,
            proof_weigh(receive->proof, datagram, stamp.clock_ms, &stamp.echo, 1).asked_ms != 0);
    return true;
}

static bool receive_probe(const struct receive *receive, struct frame *frame)
{
    const struct datagram *datagram = frame->datagram;
    struct probe probe;

    if (!probe_read(&probe, &frame->fields))
        return false;
    report_text(receive->context, "received", datagram->peer,
                frame->kind == TAGGED_PROBE ? "PROBE" : "ECHO");

    if (frame->kind == TAGGED_PROBE)
        probes_answer(receive->probes, &probe, datagram);
    else if (!addr_equal(addr_on_interface(probe.addr, datagram->peer.zone), datagram->peer))
        report_drop(receive->context, COUNTER_DROPPED_TRANSLATED, datagram->peer);
    else if (is_our_id(receive, probe.id))
        twins_hear_echo(receive->twins, &probe, datagram);
    else
        reachability_hear_echo(receive->reachability, &probe, datagram);
    return true;
}

/* False if it is malformed. */
static bool receive_frame(const struct receive *receive, struct frame *frame)
{
    if (frame->kind == TAGGED_CARD)
        return receive_card(receive, frame);
    if (frame->kind == TAGGED_UPDATE)
        return receive_update(receive, frame);
    if (frame->kind == TAGGED_SYNC)
        return receive_sync(receive, frame);
    if (frame->kind == TAGGED_PROBE || frame->kind == TAGGED_ECHO)
        return receive_probe(receive, frame);
    if (frame->kind == TAGGED_ANSWER || frame->kind == TAGGED_REQUEST)
        return receive_exchange(receive, frame);
    if (frame->kind != TAGGED_PAGE)
        report_drop(receive->context, COUNTER_DROPPED_TYPE, frame->datagram->peer);
    return true;
}

static void receive_tagged(const struct receive *receive, const struct datagram *datagram)
{
    struct frame frame = {.datagram = datagram};
    struct hello hello;
    const enum envelope_fault fault = tagged_open(&frame.fields, &frame.kind, datagram->bytes,
                                                  datagram->size, receive->context->config.keyring);

    if (!is_sound(receive, fault, datagram))
        return;
    if (hello_find(&hello, frame.fields) &&
        !(frame.peer = peers_admit(receive->peers, frame.kind, &hello, datagram)))
        return;
    if (!receive_frame(receive, &frame))
        report_drop(receive->context, COUNTER_DROPPED_MALFORMED, datagram->peer);
    if (frame.peer)
        peers_after_contact(receive->peers, frame.peer);
}

void receive_datagram(const struct receive *receive, const struct datagram *datagram)
{
    struct context *context = receive->context;

    /* The kernel hands us a copy of each broadcast that we send. */
    if (datagram->port == context->config.port &&
        own_has_addr(&receive->store->own, datagram->peer))
        return;

    context_count(context, COUNTER_RECEIVED);
    if (tagged_recognise(datagram->bytes, datagram->size) &&
        !context->config.settings->protocol_1989)
        receive_tagged(receive, datagram);
    else
        receive_version_3(receive, datagram);
    reachability_after_contact(receive->reachability, datagram->peer);
}
