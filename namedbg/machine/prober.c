#include "namedbg/machine/prober.h"

#include <errno.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "libnsclient/deadline.h"
#include "namedbg/machine/file.h"
#include "namedbg/machine/sockets.h"
#include "namedbg/output/stopwatch.h"
#include "nameserver/netlink/survey.h"
#include "proto/base/term.h"
#include "proto/lan/envelope.h"

enum {
    ROUNDS = 3
};

/* Request n has the id first_id + n, where n counts rounds, then questions, then links. */
struct prober {
    const struct probe *probe;
    struct keyring keyring;
    struct sockets sockets;
    struct link links[WIRE_MAX_NETS];
    size_t link_count;
    uint32_t first_id;
    struct nonce challenge;
    double *sent_ms; /* for each round and question */
};

static const struct keyring *keyring_of(const struct prober *prober)
{
    return prober->keyring.count > 0 ? &prober->keyring : NULL;
}

static enum exit_status load_keys(struct keyring *keyring, const char *path, struct complaint *why)
{
    struct span content;
    struct complaint cause;
    char *bytes = file_read(path, &content);

    if (!bytes) {
        const bool forbidden = errno == EACCES;

        text_complain(why, "cannot read the key file %s: %s", path, strerror(errno));
        return forbidden ? EXIT_NOT_PERMITTED : EXIT_FAILED;
    }
    keyring->sign = crypto_auth_hmacsha512256;
    keyring->verify = crypto_auth_hmacsha512256_verify;

    const bool good =
        keyring_parse(keyring, content, &cause) || text_complain(why, "%s: %s", path, cause.text);
    sodium_memzero(bytes, content.length);
    free(bytes);
    return good ? EXIT_DONE : EXIT_FAILED;
}

static bool has_net(const struct prober *prober, const struct link *link)
{
    for (size_t i = 0; i < prober->link_count; i++)
        if (addr_equal(prober->links[i].net.base, link->net.base))
            return true;
    return false;
}

static bool find_links(struct prober *prober, struct complaint *why)
{
    struct survey survey = {0};

    if (!survey_take(&survey, prober->probe->settings)) {
        text_complain(why, "cannot read the interfaces: %s", strerror(errno));
        return false;
    }
    for (size_t i = 0; i < survey.count && prober->link_count < WIRE_MAX_NETS; i++) {
        const struct link *link = &survey.links[i];

        if (link->served && addr_family(link->addr) == FAMILY_IPV4 && !has_net(prober, link))
            prober->links[prober->link_count++] = *link;
    }
    survey_release(&survey);
    if (prober->link_count == 0)
        text_complain(why, "no network to ask: no interface is up, with IPv4 and broadcast");
    return prober->link_count > 0;
}

static bool broadcast(const struct prober *prober, const struct envelope *request,
                      const struct link *link)
{
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    const size_t size = envelope_seal(bytes, request, keyring_of(prober));
    const struct addr to = prober->probe->whole_wire ? addr_from_ipv4(UINT32_MAX) : link->broadcast;

    return sockets_send(&prober->sockets, link, to, bytes, size);
}

static bool ask(struct prober *prober, size_t turn, struct complaint *why)
{
    const struct host *question = &prober->probe->questions[turn % prober->probe->question_count];
    const struct addr only = prober->probe->link;
    struct envelope request = {
        prober->challenge,
        {.type = question->name_count > 0 ? WIRE_GETNAME : WIRE_GETADDR, .host = *question},
    };

    for (size_t i = 0; i < prober->link_count; i++)
        request.message.nets[request.message.net_count++] = wire_net_number(prober->links[i].net);
    prober->sent_ms[turn] = stopwatch_ms();
    for (size_t i = 0; i < prober->link_count; i++) {
        if (!addr_is_none(only) && !addr_equal(only, prober->links[i].addr))
            continue;
        request.message.id = prober->first_id + (uint32_t)(turn * prober->link_count + i);
        request.message.from = prober->links[i].addr;
        if (!broadcast(prober, &request, &prober->links[i]))
            return text_complain(why, "cannot broadcast on %s: %s", prober->links[i].label,
                                 strerror(errno));
    }
    return true;
}

static void receive(const struct prober *prober, const struct arrival *arrival, size_t turns)
{
    const struct probe *probe = prober->probe;
    struct envelope answer;

    if (envelope_open(&answer, arrival->bytes, arrival->size, keyring_of(prober)) != ENVELOPE_OK ||
        answer.message.type != WIRE_ANSWER ||
        memcmp(&answer.nonce, &prober->challenge, sizeof answer.nonce) != 0)
        return;

    const uint32_t request = answer.message.id - prober->first_id;
    const struct link *link = &prober->links[request % prober->link_count];
    const size_t turn = request / prober->link_count;
    const size_t question = turn % probe->question_count;
    const struct term term = term_of_question(&probe->questions[question]);
    if (turn < turns && term_leads_to(&term, &answer.message.host))
        probe->answered(&(struct sighting){question, link->net, arrival->from, answer.message.host,
                                           stopwatch_ms() - prober->sent_ms[turn]},
                        probe->context);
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

    for (size_t turns = 1; turns <= ROUNDS * count; turns++) {
        if (!ask(prober, turns - 1, why))
            return false;
        /* A pause after each question keeps many of them from arriving as a flood. */
        listen_for(prober, turns, turns % count == 0 ? prober->probe->round_ms : 0);
    }
    return true;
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
        status = load_keys(&prober.keyring, probe->settings->key_file, why);
    if (status == EXIT_DONE && !(find_links(&prober, why) && run_rounds(&prober, why)))
        status = EXIT_FAILED;

    sodium_memzero(&prober.keyring, sizeof prober.keyring);
    free(prober.sent_ms);
    sockets_close(&prober.sockets);
    return status;
}
