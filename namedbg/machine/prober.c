#include "namedbg/machine/prober.h"

#include <errno.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "libnsclient/deadline.h"
#include "namedbg/machine/keys.h"
#include "namedbg/machine/sockets.h"
#include "namedbg/output/stopwatch.h"
#include "nameserver/netlink/survey.h"
#include "proto/base/term.h"
#include "proto/lan/exchange.h"

enum {
    ROUNDS = 3
};

/* Where we ask: an IPv4 network, or for IPv6 an interface, by its link-local address. */
struct outlet {
    struct ifaddress link;
    struct addr reply_to; /* for hosts beyond a gateway */
};

/* Request n has the id first_id + n, where n counts rounds, then questions, then outlets. */
struct prober {
    const struct probe *probe;
    struct keyring keyring;
    struct sockets sockets;
    struct outlet outlets[WIRE_MAX_NETS];
    size_t outlet_count;
    uint32_t first_id;
    struct nonce challenge;
    bool has_sent;
    double *sent_ms; /* for each round and question */
};

static const struct keyring *keyring_of(const struct prober *prober)
{
    return prober->keyring.count > 0 ? &prober->keyring : NULL;
}

static bool is_ipv4(const struct ifaddress *link)
{
    return addr_family(link->addr) == FAMILY_IPV4;
}

static bool is_new_outlet(const struct prober *prober, const struct ifaddress *link)
{
    for (size_t i = 0; i < prober->outlet_count; i++)
        if (addr_equal(prober->outlets[i].link.net.base, link->net.base))
            return false;
    return link->served && (is_ipv4(link) || addr_is_link_local(link->addr));
}

static struct addr routable_beside(const struct survey *survey, const struct ifaddress *link)
{
    for (size_t i = 0; i < survey->count && !is_ipv4(link); i++) {
        const struct ifaddress *other = &survey->links[i];

        if (other->served && other->index == link->index && !is_ipv4(other) &&
            !addr_is_link_local(other->addr))
            return other->addr;
    }
    return link->addr;
}

static bool find_outlets(struct prober *prober, struct complaint *why)
{
    struct survey survey = {0};

    if (!survey_take(&survey, prober->probe->settings)) {
        text_complain(why, "cannot read the interfaces: %s", strerror(errno));
        return false;
    }
    for (size_t i = 0; i < survey.count && prober->outlet_count < WIRE_MAX_NETS; i++) {
        const struct ifaddress *link = &survey.links[i];

        if (is_new_outlet(prober, link))
            prober->outlets[prober->outlet_count++] =
                (struct outlet){*link, routable_beside(&survey, link)};
    }
    survey_release(&survey);
    if (prober->outlet_count == 0)
        text_complain(why, "no network to ask: no interface is up that can broadcast or multicast");
    return prober->outlet_count > 0;
}

static bool is_to_be_asked(const struct probe *probe, const struct host *question,
                           const struct ifaddress *link)
{
    const struct addr about = question->addr;

    if (!addr_is_none(probe->link) && !addr_equal(probe->link, link->addr))
        return false;
    if (probe->whole_wire && !is_ipv4(link))
        return false;
    return question->name_count > 0 || (addr_family(about) == addr_family(link->addr) &&
                                        (about.zone == 0 || about.zone == link->index));
}

/* In IPv6 we list no networks: a gateway then repeats more than it must, and no harm is done. */
static bool send_request(const struct prober *prober, struct envelope *request,
                         const struct ifaddress *link)
{
    struct message *message = &request->message;
    struct tagged_writer writer;
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    const struct addr to = prober->probe->whole_wire ? addr_from_ipv4(UINT32_MAX) : link->broadcast;

    for (size_t i = 0; i < prober->outlet_count && is_ipv4(link); i++)
        if (is_ipv4(&prober->outlets[i].link))
            message->nets[message->net_count++] = wire_net_number(prober->outlets[i].link.net);
    if (!exchange_is_needed(&message->host, addr_family(link->addr)))
        return sockets_send(&prober->sockets, link, to, bytes,
                            envelope_seal(bytes, request, keyring_of(prober)));
    exchange_write(&writer, request, &(struct extras){0});
    return sockets_send(&prober->sockets, link, to, writer.bytes,
                        tagged_seal(&writer, keyring_of(prober)));
}

/* A firewall may refuse one family, so it is enough if anything has left. */
static void ask(struct prober *prober, size_t turn, struct complaint *why)
{
    const struct host *question = &prober->probe->questions[turn % prober->probe->question_count];

    prober->sent_ms[turn] = stopwatch_ms();
    for (size_t i = 0; i < prober->outlet_count; i++) {
        const struct ifaddress *link = &prober->outlets[i].link;
        struct envelope request = {
            .nonce = prober->challenge,
            .message.type = question->name_count > 0 ? WIRE_GETNAME : WIRE_GETADDR,
            .message.host = *question,
            .message.id = prober->first_id + (uint32_t)(turn * prober->outlet_count + i),
            .message.from = prober->outlets[i].reply_to,
        };

        if (!is_to_be_asked(prober->probe, question, link))
            continue;
        if (send_request(prober, &request, link))
            prober->has_sent = true;
        else
            text_complain(why, "cannot broadcast on %s: %s", link->label, strerror(errno));
    }
}

/* Of either version. Version 3 leaves the extras as they are. */
static bool open_answer(const struct prober *prober, const struct arrival *arrival,
                        struct envelope *answer, struct extras *extras)
{
    const struct keyring *keyring = keyring_of(prober);
    struct tagged_reader reader;
    uint16_t kind = 0;

    if (!tagged_recognise(arrival->bytes, arrival->size))
        return envelope_open(answer, arrival->bytes, arrival->size, keyring) == ENVELOPE_OK &&
               answer->message.type == WIRE_ANSWER;
    return tagged_open(&reader, &kind, arrival->bytes, arrival->size, keyring) == ENVELOPE_OK &&
           kind == TAGGED_ANSWER && exchange_read(answer, extras, kind, &reader);
}

static void receive(const struct prober *prober, const struct arrival *arrival, size_t turns)
{
    const struct probe *probe = prober->probe;
    struct envelope answer;
    struct extras extras = {0};

    if (!open_answer(prober, arrival, &answer, &extras) ||
        memcmp(&answer.nonce, &prober->challenge, sizeof answer.nonce) != 0)
        return;

    const uint32_t request = answer.message.id - prober->first_id;
    const struct ifaddress *link = &prober->outlets[request % prober->outlet_count].link;
    const size_t turn = request / prober->outlet_count;
    if (turn >= turns)
        return;

    struct sighting sighting = {
        .question = turn % probe->question_count,
        .net = link->net,
        .from = addr_on_interface(arrival->from, link->index),
        .host = answer.message.host,
        .delay_ms = stopwatch_ms() - prober->sent_ms[turn],
        .sender = extras.sender.id,
        .domain = extras.sender.domain,
    };
    struct host question = probe->questions[sighting.question];
    const struct tenure *tenure = sender_tenure(&extras.sender, question.names[0]);

    question.addr = addr_on_interface(question.addr, link->index);
    sighting.host.addr = addr_on_interface(sighting.host.addr, link->index);
    sighting.is_own =
        sighting.sender != 0 ? !extras.hearsay : addr_equal(sighting.from, sighting.host.addr);
    sighting.yields = tenure && tenure->yields;

    const struct term term = term_of_question(&question);
    if (term_leads_to(&term, &sighting.host))
        probe->answered(&sighting, probe->context);
}

static void listen_for(struct prober *prober, size_t turns, uint64_t ms)
{
    const uint64_t deadline = deadline_in(ms);
    struct arrival arrival;

    while (sockets_receive(&prober->sockets, deadline, &arrival))
        receive(prober, &arrival, turns);
}

static bool run_rounds(struct prober *prober, struct complaint *why)
{
    const size_t count = prober->probe->question_count;

    prober->sent_ms = calloc(ROUNDS * count, sizeof *prober->sent_ms);
    if (!prober->sent_ms)
        return text_complain(why, "out of memory");
    prober->first_id = 1 + randombytes_uniform(UINT32_MAX / 2);
    if (keyring_of(prober))
        randombytes_buf(&prober->challenge, sizeof prober->challenge);

    text_complain(why, "no network to ask: none that is served could have that address");
    for (size_t turns = 1; turns <= ROUNDS * count; turns++) {
        ask(prober, turns - 1, why);
        if (turns % count == 0 && prober->has_sent)
            listen_for(prober, turns, prober->probe->round_ms);
    }
    return prober->has_sent;
}

enum exit_status prober_run(const struct probe *probe, struct complaint *why)
{
    struct prober prober = {.probe = probe};
    enum exit_status status = EXIT_DONE;

    if (sodium_init() < 0) {
        text_complain(why, "cannot initialise libsodium");
        return EXIT_FAILED;
    }
    sockets_open(&prober.sockets, (uint16_t)probe->settings->port);
    if (probe->settings->key_file[0] != '\0')
        status = keys_read(&prober.keyring, probe->settings->key_file, why);
    if (status == EXIT_DONE && !(find_outlets(&prober, why) && run_rounds(&prober, why)))
        status = EXIT_FAILED;

    sodium_memzero(&prober.keyring, sizeof prober.keyring);
    free(prober.sent_ms);
    sockets_close(&prober.sockets);
    return status;
}
