#include "nameserver/core/receive.h"

#include "nameserver/core/base/report.h"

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

static void receive_answer(const struct receive *receive, const struct envelope *answer,
                           const struct datagram *datagram)
{
    struct match match;
    const struct link *net = questions_match(receive->questions, answer, &match)
                                 ? own_speaker_on(&receive->store->own, match.net)
                                 : NULL;

    if (!net) {
        report_drop(receive->store->context, COUNTER_DROPPED_UNSOLICITED, datagram->peer);
        if (answer->message.id == 0)
            announce_heard_from_afar(receive->announce, &answer->message.host);
        return;
    }
    claims_hear(receive->claims, &(struct claim){
                                     .host = answer->message.host,
                                     .via = datagram->peer,
                                     .net = net,
                                     .match = &match,
                                     .announced = addr_equal(match.prompter, datagram->peer),
                                     .generation = match.generation,
                                 });
}

static void receive_announcement(const struct receive *receive, const struct envelope *announcement,
                                 const struct datagram *datagram, const struct link *net)
{
    struct context *context = receive->store->context;
    const struct claim claim = {
        .host = announcement->message.host,
        .via = datagram->peer,
        .net = net,
        .announced = true,
        .generation = announcement->nonce,
    };

    if (announcement->message.id != 0)
        report_drop(context, COUNTER_DROPPED_UNSOLICITED, datagram->peer);
    else
        claims_hear(receive->claims, &claim);
}

/* A daemon would learn what we pass on from DNS, and give it to its switch. */
static bool is_from_a_station(const struct receive *receive, const struct message *request,
                              const struct datagram *datagram)
{
    const struct store *store = receive->store;
    const struct term source = term_of_addr(datagram->peer);
    struct entries entries;

    learned_find(&store->learned, &source, &entries);
    for (size_t i = 0; i < entries.count; i++)
        if (entries.items[i]->announced_again &&
            store->context->now_ms < entries.items[i]->fresh_until_ms)
            return false;
    return !store->context->config.keyring && addr_equal(request->from, datagram->peer);
}

static void receive_request(const struct receive *receive, const struct envelope *request,
                            const struct datagram *datagram, const struct link *net)
{
    const struct message *message = &request->message;

    if (!message->dotted)
        responder_handle(receive->responder, request, datagram, net);
    if (receive->store->context->config.settings->ask_dns &&
        is_from_a_station(receive, message, datagram))
        lookup_for_station(receive->lookups, &message->host,
                           &(struct station){datagram->peer, datagram->port, message->id});
    else if (message->dotted)
        report_drop(receive->store->context, COUNTER_DROPPED_NAME, datagram->peer);
}

void receive_datagram(const struct receive *receive, const struct datagram *datagram)
{
    struct context *context = receive->store->context;
    const struct own *own = &receive->store->own;
    struct envelope envelope;

    /* The kernel hands us a copy of each broadcast that we send. */
    if (datagram->port == context->config.port && own_has_addr(own, datagram->peer))
        return;

    context_count(context, COUNTER_RECEIVED);
    const enum envelope_fault fault =
        envelope_open(&envelope, datagram->bytes, datagram->size, context->config.keyring);
    note_contact(receive, contact_of(fault), datagram->peer);
    if (fault != ENVELOPE_OK) {
        report_drop(context, drop_reasons[fault], datagram->peer);
        return;
    }
    report_message(context, "received", datagram->peer, &envelope.message);

    const bool is_answer = envelope.message.type == WIRE_ANSWER;
    const struct link *net = own_net_of_arrival(own, datagram->interface, datagram->peer);
    if (is_answer && !datagram->broadcast)
        receive_answer(receive, &envelope, datagram);
    else if (!net || !own_sees_as_host(own, datagram->peer))
        report_drop(context, COUNTER_DROPPED_OFF_NETWORK, datagram->peer);
    else if (is_answer)
        receive_announcement(receive, &envelope, datagram, net);
    else
        receive_request(receive, &envelope, datagram, net);
    confirm_after_contact(receive->confirm, datagram->peer);
}
