/* The one way in for a datagram: checks it, and hands it to the module that it is for. */
#include "nameserver/core/core.h"
#include "nameserver/core/state.h"

static const enum counter drop_reasons[] = {
    [ENVELOPE_BAD_SIZE] = COUNTER_DROPPED_SIZE,
    [ENVELOPE_BAD_VERSION] = COUNTER_DROPPED_VERSION,
    [ENVELOPE_BAD_TYPE] = COUNTER_DROPPED_TYPE,
    [ENVELOPE_BAD_NAME] = COUNTER_DROPPED_NAME,
    [ENVELOPE_SIGNED] = COUNTER_DROPPED_SIGNED,
    [ENVELOPE_UNSIGNED] = COUNTER_DROPPED_UNSIGNED,
    [ENVELOPE_BAD_TAG] = COUNTER_DROPPED_WRONG_KEY,
};

static void note_contact(struct core *core, enum envelope_fault fault, uint32_t peer)
{
    if (fault == ENVELOPE_OK)
        report_contact(core, CONTACT_GOOD, peer);
    else if (fault == ENVELOPE_SIGNED)
        report_contact(core, CONTACT_SIGNED, peer);
    else if (fault == ENVELOPE_UNSIGNED)
        report_contact(core, CONTACT_UNSIGNED, peer);
    else if (fault == ENVELOPE_BAD_TAG)
        report_contact(core, CONTACT_WRONG_KEY, peer);
}

static void receive_answer(struct core *core, const struct envelope *answer,
                           const struct datagram *datagram)
{
    struct match match;

    if (!asks_match(core, answer, &match) || !own_net_of(&core->own, match.net)) {
        report_drop(core, COUNTER_DROPPED_UNSOLICITED, datagram->peer);
        if (answer->message.id == 0)
            announce_heard_from_afar(core, &answer->message.host);
        return;
    }
    claims_hear(core, &(struct claim){
                          .host = answer->message.host,
                          .via = datagram->peer,
                          .net = match.net,
                          .announced = match.prompter != 0 && match.prompter == datagram->peer,
                          .generation = match.generation,
                      });
}

static void receive_announcement(struct core *core, const struct envelope *announcement,
                                 const struct datagram *datagram, const struct link *net)
{
    const struct claim claim = {
        .host = announcement->message.host,
        .via = datagram->peer,
        .net = link_net(net),
        .announced = true,
        .generation = announcement->nonce,
    };

    if (announcement->message.id != 0)
        report_drop(core, COUNTER_DROPPED_UNSOLICITED, datagram->peer);
    else if (core->config.keyring)
        claims_prompt(core, &claim);
    else
        claims_hear(core, &claim);
}

void core_receive(struct core *core, const struct datagram *datagram, uint64_t now_ms)
{
    struct envelope envelope;

    core_advance(core, now_ms);
    /* The kernel hands us a copy of each broadcast that we send. */
    if (datagram->port == core->config.port && own_has_addr(&core->own, datagram->peer))
        return;

    core_count(core, COUNTER_RECEIVED);
    const enum envelope_fault fault =
        envelope_open(&envelope, datagram->bytes, datagram->size, core->config.keyring);
    note_contact(core, fault, datagram->peer);
    if (fault != ENVELOPE_OK) {
        report_drop(core, drop_reasons[fault], datagram->peer);
        return;
    }
    report_message(core, "received", datagram->peer, &envelope.message);

    const bool is_answer = envelope.message.type == WIRE_ANSWER;
    const struct link *net = own_net_of_arrival(&core->own, datagram->interface, datagram->peer);
    if (is_answer && !datagram->broadcast)
        receive_answer(core, &envelope, datagram);
    else if (!net || !own_sees_as_host(&core->own, datagram->peer))
        report_drop(core, COUNTER_DROPPED_OFF_NETWORK, datagram->peer);
    else if (is_answer)
        receive_announcement(core, &envelope, datagram, net);
    else
        responder_handle(core, &envelope, datagram, net);
}
