#include "namedbg/machine/prober.h"

#include <errno.h>
#include <netinet/in.h>
#include <poll.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "libnsclient/deadline.h"
#include "namedbg/machine/file.h"
#include "namedbg/machine/tap.h"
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
    int fd;
    int tap; /* or -1 */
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

static bool open_socket(struct prober *prober, struct complaint *why)
{
    const struct sockaddr_in own = {.sin_family = AF_INET,
                                    .sin_port = htons((uint16_t)prober->probe->settings->port)};
    const int on = 1;

    prober->fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (prober->fd < 0 || setsockopt(prober->fd, SOL_SOCKET, SO_BROADCAST, &on, sizeof on) != 0)
        return text_complain(why, "cannot open a socket: %s", strerror(errno));

    /*
     * Hosts beyond a gateway answer to the daemon's port, and a firewall may open no other. If we
     * can neither overhear that port nor have it, any will do for the neighbours.
     */
    prober->tap = tap_open(ntohs(own.sin_port));
    if (prober->tap < 0)
        (void)!bind(prober->fd, (const struct sockaddr *)&own, sizeof own);
    return true;
}

static bool broadcast(const struct prober *prober, const struct envelope *request,
                      const struct link *link)
{
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    const size_t size = envelope_seal(bytes, request, keyring_of(prober));
    const uint32_t interface = htonl(link->index);
    const struct sockaddr_in to = {
        .sin_family = AF_INET,
        .sin_port = htons((uint16_t)prober->probe->settings->port),
        .sin_addr.s_addr =
            htonl(prober->probe->whole_wire ? INADDR_BROADCAST : addr_to_ipv4(link->broadcast))};

    /* Despite its name it also steers broadcasts, and unlike SO_BINDTODEVICE needs no root. */
    return setsockopt(prober->fd, IPPROTO_IP, IP_UNICAST_IF, &interface, sizeof interface) == 0 &&
           sendto(prober->fd, bytes, size, 0, (const struct sockaddr *)&to, sizeof to) >= 0;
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

static ssize_t receive_from_socket(int fd, uint8_t *payload, size_t size, struct addr *source)
{
    struct sockaddr_in from = {0};
    socklen_t from_size = sizeof from;
    const ssize_t received =
        recvfrom(fd, payload, size, MSG_DONTWAIT, (struct sockaddr *)&from, &from_size);

    *source = addr_from_bytes(FAMILY_IPV4, &from.sin_addr);
    return received;
}

static void receive(const struct prober *prober, int fd, size_t turns)
{
    const struct probe *probe = prober->probe;
    uint8_t bytes[ENVELOPE_MAX_SIZE + 1];
    struct addr from;
    struct envelope answer;

    const ssize_t size = fd == prober->tap ? tap_receive(fd, bytes, sizeof bytes, &from)
                                           : receive_from_socket(fd, bytes, sizeof bytes, &from);
    if (size < 0 ||
        envelope_open(&answer, bytes, (size_t)size, keyring_of(prober)) != ENVELOPE_OK ||
        answer.message.type != WIRE_ANSWER ||
        memcmp(&answer.nonce, &prober->challenge, sizeof answer.nonce) != 0)
        return;

    const uint32_t request = answer.message.id - prober->first_id;
    const struct link *link = &prober->links[request % prober->link_count];
    const size_t turn = request / prober->link_count;
    const size_t question = turn % probe->question_count;
    const struct term term = term_of_question(&probe->questions[question]);
    if (turn < turns && term_leads_to(&term, &answer.message.host))
        probe->answered(&(struct sighting){question, link->net, from, answer.message.host,
                                           stopwatch_ms() - prober->sent_ms[turn]},
                        probe->context);
}

static void listen_for(const struct prober *prober, size_t turns, uint64_t ms)
{
    struct pollfd watched[] = {{prober->fd, POLLIN, 0}, {prober->tap, POLLIN, 0}};
    const size_t count = sizeof watched / sizeof *watched;
    const uint64_t deadline = deadline_in(ms);

    for (int left; (left = deadline_left(deadline)) > 0;) {
        if (poll(watched, count, left) <= 0)
            continue;
        for (size_t i = 0; i < count; i++)
            if (watched[i].revents != 0)
                receive(prober, watched[i].fd, turns);
    }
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
    struct prober prober = {.probe = probe, .fd = -1, .tap = -1};
    enum exit_status status = EXIT_DONE;

    if (sodium_init() < 0) {
        text_complain(why, "cannot initialise libsodium");
        return EXIT_FAILED;
    }
    if (probe->settings->key_file[0] != '\0')
        status = load_keys(&prober.keyring, probe->settings->key_file, why);
    if (status == EXIT_DONE &&
        !(find_links(&prober, why) && open_socket(&prober, why) && run_rounds(&prober, why)))
        status = EXIT_FAILED;

    sodium_memzero(&prober.keyring, sizeof prober.keyring);
    free(prober.sent_ms);
    if (prober.fd >= 0)
        close(prober.fd);
    if (prober.tap >= 0)
        close(prober.tap);
    return status;
}
