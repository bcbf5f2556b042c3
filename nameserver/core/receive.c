#include "nameserver/core/receive.h"

#include "nameserver/core/base/report.h"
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

/* CONTACT_COUNT for a fault that says nothing about keys. */
static enum contact contact_of(enum envelope_fault fault)
{
    switch (fault) {
    case ENVELOPE_OK:
        return CONTACT_GOOD;
    case ENVELOPE_SIGNED:
        return CONTACT_SIGNED;
    case ENVELOPE_UNSIGNED:
        return CONTACT_UNSIGNED;
    case ENVELOPE_BAD_TAG:
        return CONTACT_WRONG_KEY;
    default:
        return CONTACT_COUNT;
    }
}

static void note_contact(const struct receive *receive, enum contact contact, struct addr peer)
{
    const struct store *store = receive->store;
    const struct term term = term_of_addr(peer);

    /* The hosts file is where an old machine without a key belongs. */
    if (contact == CONTACT_COUNT || own_has_addr(&store->own, peer) ||
        (contact == CONTACT_UNSIGNED && hosts_mentions(store->hosts, &term)))
        return;
    receive->facts->last_contacts[contact].peer = peer;
    receive->facts->last_contacts[contact].at_ms = store->context->now_ms;
}

/* False, having counted the fault, unless there is none. */
static bool is_sound(const struct receive *receive, enum envelope_fault fault, struct addr peer)
{
    note_contact(receive, contact_of(fault), peer);
    if (fault != ENVELOPE_OK)
        report_drop(receive->store->context, drop_reasons[fault], peer);
    return fault == ENVELOPE_OK;
}

/* Our network that a neighbour's datagram came in on; or NULL, having counted it. */
static const struct ifaddress *net_of_arrival(const struct store *store,
                                              const struct datagram *datagram)
{
    const struct ifaddress *net =
        own_net_of_arrival(&store->own, datagram->interface, datagram->peer);

    if (net && own_sees_as_host(&store->own, datagram->peer))
        return net;
    report_drop(store->context, COUNTER_DROPPED_OFF_NETWORK, datagram->peer);
    return NULL;
}

static bool left_from(const struct sender *sender, struct addr peer)
{
    return addr_equal(addr_on_interface(sender->source, peer.zone), peer);
}

/*
 * A host behind NAT answers with an address that means another machine here, or none. It shows by
 * the source of its answer; or, if it speaks only version 3, by the gateway's card.
 */
static bool is_translated(const struct receive *receive, const struct claim *claim)
{
    if (claim->sender)
        return !left_from(claim->sender, claim->via);

    const struct neighbour *gateway =
        roster_find_source(&receive->picture->roster, claim->via, NULL);
    return gateway && !addr_equal(claim->host.addr, claim->via) &&
           picture_contradicts(receive->picture, gateway, &claim->host);
}

/* Those beside a stranger see when it is upgraded, so we keep no note of our own if they do. */
static bool is_doubt_shared(const struct picture *picture)
{
    return picture->doubt.cause == DOUBT_STRANGER && picture->doubt.beyond;
}

static void note_answerer(const struct receive *receive, const struct claim *claim)
{
    const bool near = own_is_on(&receive->store->own, claim->net, claim->via);

    if (near && !claim->sender)
        neighbours_hear_version_3(receive->neighbours, claim->via, claim->net);
    else if (!near && claim->sender)
        strangers_forget(receive->strangers, claim->via);
    else if (!near && !is_doubt_shared(receive->picture) &&
             !picture_has(receive->picture, card_pair_digest(&claim->host)))
        strangers_hear(receive->strangers, claim->via);
}

/* False if it answers none of our open questions. */
static bool receive_answer(const struct receive *receive, const struct envelope *answer,
                           const struct extras *extras, const struct datagram *datagram)
{
    const struct store *store = receive->store;
    struct match match;
    const enum match_result result =
        questions_match(receive->questions, answer, datagram->peer, extras != NULL, &match);
    const struct ifaddress *net =
        result != MATCH_NONE ? own_speaker_on(&store->own, match.net) : NULL;

    if (!net)
        return false;
    if (result == MATCH_TWIN || (extras && extras->sender.id == store->standing.identity.id))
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
    if (is_translated(receive, &claim)) {
        claims_refute(receive->claims, &claim);
        return true;
    }
    note_answerer(receive, &claim);
    claims_hear(receive->claims, &claim);
    return true;
}

static void drop_answer(const struct receive *receive, const struct message *answer,
                        struct addr peer)
{
    report_drop(receive->store->context, COUNTER_DROPPED_UNSOLICITED, peer);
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
        report_drop(receive->store->context, COUNTER_DROPPED_UNSOLICITED, datagram->peer);
    else if (!(announce_is_with_cards(&claim.generation) &&
               roster_segment(&receive->picture->roster, net->net)) &&
             !neighbours_cover(receive->neighbours, &claim.host, claim.via, net))
        claims_hear(receive->claims, &claim);
}

/* A daemon drops what we pass on from DNS, and so does our namedbg: we do not ask for them. */
static bool is_a_station(const struct receive *receive, struct addr peer,
                         const struct ifaddress *net)
{
    const struct store *store = receive->store;
    const struct term source = term_of_addr(peer);
    struct entries entries;

    learned_find(&store->learned, &source, &entries);
    for (size_t i = 0; i < entries.count; i++)
        if (entries.items[i]->announced_again &&
            store->context->now_ms < entries.items[i]->fresh_until_ms)
            return false;
    return !store->context->config.keyring && !own_has_addr(&store->own, peer) &&
           !neighbours_know(receive->neighbours, peer, net);
}

static void receive_old_request(const struct receive *receive, const struct envelope *request,
                                const struct datagram *datagram, const struct ifaddress *net)
{
    const struct message *message = &request->message;
    const bool direct = addr_equal(message->from, datagram->peer);

    if (!message->dotted)
        responder_handle(receive->responder, request, direct, datagram, net);
    if (receive->store->context->config.settings->ask_dns && direct &&
        is_a_station(receive, datagram->peer, net))
        lookup_for_station(receive->lookups, &message->host,
                           &(struct station){datagram->peer, datagram->port, message->id});
    else if (message->dotted)
        report_drop(receive->store->context, COUNTER_DROPPED_NAME, datagram->peer);
}

static void receive_version_3(const struct receive *receive, const struct datagram *datagram)
{
    struct context *context = receive->store->context;
    struct envelope envelope;
    const enum envelope_fault fault =
        addr_family(datagram->peer) == FAMILY_IPV4
            ? envelope_open(&envelope, datagram->bytes, datagram->size, context->config.keyring)
            : ENVELOPE_BAD_VERSION;

    if (!is_sound(receive, fault, datagram->peer))
        return;
    report_message(context, "received", datagram->peer, &envelope.message);
    /* The page of 1989 does not say that an answer is unicast. */
    if (envelope.message.type == WIRE_ANSWER && receive_answer(receive, &envelope, NULL, datagram))
        return;
    if (envelope.message.type == WIRE_ANSWER && !datagram->broadcast) {
        drop_answer(receive, &envelope.message, datagram->peer);
        return;
    }

    const struct ifaddress *net = net_of_arrival(receive->store, datagram);
    if (!net)
        return;
    if (envelope.message.type == WIRE_ANSWER)
        receive_announcement(receive, &envelope, datagram, net);
    else
        receive_old_request(receive, &envelope, datagram, net);
    if (!own_had_addr(&receive->store->own, datagram->peer, context->now_ms))
        neighbours_hear_version_3(receive->neighbours, datagram->peer, net);
}

static bool receive_exchange(const struct receive *receive, uint16_t kind,
                             struct tagged_reader *reader, const struct datagram *datagram)
{
    struct envelope envelope;
    struct extras extras;

    if (!exchange_read(&envelope, &extras, kind, reader))
        return false;
    report_message(receive->store->context, "received", datagram->peer, &envelope.message);
    if (kind == TAGGED_ANSWER) {
        if (!receive_answer(receive, &envelope, &extras, datagram))
            drop_answer(receive, &envelope.message, datagram->peer);
        return true;
    }

    const struct ifaddress *net = net_of_arrival(receive->store, datagram);
    envelope.message.from = addr_on_interface(envelope.message.from, datagram->interface);
    if (net)
        responder_handle(receive->responder, &envelope, !extras.forwarded, datagram, net);
    return true;
}

static bool receive_card(const struct receive *receive, struct tagged_reader *reader,
                         const struct datagram *datagram)
{
    struct context *context = receive->store->context;
    struct card card;

    if (!card_read(&card, reader))
        return false;
    report_text(context, "received", datagram->peer, card_title(&card));

    const struct ifaddress *net = net_of_arrival(receive->store, datagram);
    /* Our own, from an address that we have just lost, is not a neighbour's. */
    if (!net || (card.sender.id == receive->store->standing.identity.id &&
                 !own_has_addr_anywhere(&receive->store->own, datagram->peer)))
        return true;
    if (left_from(&card.sender, datagram->peer))
        neighbours_hear(receive->neighbours, &card, datagram, net);
    else
        report_drop(context, COUNTER_DROPPED_TRANSLATED, datagram->peer);
    return true;
}

static bool receive_page(const struct receive *receive, struct tagged_reader *reader,
                         const struct datagram *datagram)
{
    struct page page;

    if (!card_read_page(&page, reader))
        return false;
    report_text(receive->store->context, "received", datagram->peer, "PAGE");

    const struct ifaddress *net = net_of_arrival(receive->store, datagram);
    const struct segment *segment =
        net ? roster_segment(&receive->picture->roster, net->net) : NULL;
    if (segment)
        pages_hear(receive->pages, segment, &page);
    return true;
}

static void receive_tagged(const struct receive *receive, const struct datagram *datagram)
{
    struct context *context = receive->store->context;
    struct tagged_reader reader;
    uint16_t kind = 0;
    bool well_formed = true;
    const enum envelope_fault fault =
        tagged_open(&reader, &kind, datagram->bytes, datagram->size, context->config.keyring);

    if (!is_sound(receive, fault, datagram->peer))
        return;
    if (kind == TAGGED_CARD)
        well_formed = receive_card(receive, &reader, datagram);
    else if (kind == TAGGED_PAGE)
        well_formed = receive_page(receive, &reader, datagram);
    /* IPv4 has its request of version 3. This one is smaller, and would draw the same answers. */
    else if (kind == TAGGED_ANSWER ||
             (kind == TAGGED_REQUEST && addr_family(datagram->peer) == FAMILY_IPV6))
        well_formed = receive_exchange(receive, kind, &reader, datagram);
    else
        report_drop(context, COUNTER_DROPPED_TYPE, datagram->peer);
    if (!well_formed)
        report_drop(context, COUNTER_DROPPED_MALFORMED, datagram->peer);
}

void receive_datagram(const struct receive *receive, const struct datagram *datagram)
{
    struct context *context = receive->store->context;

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
    confirm_after_contact(receive->confirm, datagram->peer);
}
