#include "nameserver/core/net/peers.h"

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/report.h"
#include "nameserver/core/base/times.h"
#include "nameserver/core/net/transmit.h"

enum {
    /* Linux's NAT forgets a flow that was never answered after 30 s, and some routers any flow. */
    KEEP_ALIVE_MS = 25000,
    FIRST_RETRY_MS = 250, /* each gap is twice the last, until they reach the above */
    MAX_DOUBLINGS = 7,

    WINDOW = 64,        /* of sequence numbers: so far a message may be overtaken */
    MAX_LOST = 1 << 16, /* and so many in a row may be lost, before a new echo is needed */
};

static bool is_same_end(struct endpoint a, struct endpoint b)
{
    return addr_equal(a.addr, b.addr) && a.port == b.port;
}

static struct link *find(const struct peers *peers, struct endpoint end, bool is_named)
{
    LINKS_EACH (link, peers->links)
        if (link->peer && link->peer->is_named == is_named && is_same_end(link->peer->end, end))
            return link;
    return NULL;
}

/* Those on the peer's side, so that a laptop is found at its end of the tunnel. */
static void lend_addresses(const struct peers *peers)
{
    struct own *own = &peers->store->own;
    struct lent_addrs lent = {0};

    LINKS_EACH (link, peers->links) {
        if (!link->peer || !link->is_open)
            continue;

        const struct ifaddress *home = own_home_of(own, link->peer->end.addr);
        own_lend(own, &lent, home ? home->addr : link->local);
    }
    peers->store->aliases.outdated |= own_set_lent(own, &lent);
}

static void drop(const struct peers *peers, struct link *link)
{
    if (link->peer->is_named)
        links_start_over(peers->links, link);
    else
        links_remove(peers->links, link);
    peers->site->is_outdated = true;
}

static void send_hello(const struct peers *peers, struct datagram to, uint64_t echo)
{
    const struct hello hello = {
        .challenge = proof_challenge_for(peers->proof, (struct endpoint){to.peer, to.port}),
        .echo = echo,
        .is_reply = echo != 0,
    };
    struct tagged_writer writer;

    tagged_begin(&writer, TAGGED_HELLO);
    hello_append(&writer, &hello);
    transmit_tagged(peers->context, &writer, to, "HELLO");
}

static void call(void *module, struct timer *timer)
{
    struct peers *peers = module;
    struct peer *peer = OWNER_OF(timer, struct peer, timer);
    struct link *link = peer->link;

    if (peer->calls == TRIES && (link->is_open || !peer->is_named)) {
        const bool is_named = peer->is_named;

        if (is_named)
            report_news(peers->context, CORE_NOTICE, "down", peer->end.addr,
                        "the peer %s no longer answers", addr_format(peer->end.addr).text);
        drop(peers, link);
        lend_addresses(peers);
        if (!is_named)
            return;
        peer->calls = TRIES;
    }
    if (link->is_open)
        cards_solicit(peers->cards, link, ADDR_NONE);
    else
        send_hello(peers, transmit_heading(peers->context, link, ADDR_NONE), 0);
    context_after(peers->context, timer,
                  peer->calls < MAX_DOUBLINGS ? (uint64_t)FIRST_RETRY_MS << peer->calls++
                                              : KEEP_ALIVE_MS,
                  call, peers);
}

/* The same file may be on every host, the seeds too, so an address of our own is passed over. */
static bool get_named(const struct peers *peers, size_t index, struct endpoint *end)
{
    const struct core_config *config = &peers->context->config;

    *end = config->settings->peers.items[index];
    if (end->port == 0)
        end->port = config->port;
    return config->keyring && !config->settings->protocol_1989 &&
           (end->port != config->port || !own_has_addr(&peers->store->own, end->addr));
}

static bool is_still_named(const struct peers *peers, const struct peer *peer)
{
    struct endpoint end;

    for (size_t i = 0; i < peers->context->config.settings->peers.count; i++)
        if (get_named(peers, i, &end) && is_same_end(end, peer->end))
            return true;
    return false;
}

void peers_follow(struct peers *peers)
{
    struct endpoint end;

    for (struct link *link = peers->links->first, *next; link; link = next) {
        next = link->next;
        if (link->peer && link->peer->is_named && !is_still_named(peers, link->peer)) {
            links_remove(peers->links, link);
            peers->site->is_outdated = peers->site->sheds = true;
        } else if (link->peer && link->is_open && !own_has_addr(&peers->store->own, link->local)) {
            drop(peers, link);
        }
    }
    for (size_t i = 0; i < peers->context->config.settings->peers.count; i++)
        if (get_named(peers, i, &end) && !find(peers, end, true))
            links_add_peer(peers->links, end, true);
    LINKS_EACH (link, peers->links) {
        if (!link->peer)
            continue;
        link->hub_is_outdated = peers->links->have_changed = true;
        if (!timer_is_set(&link->peer->timer) || (link->peer->is_named && link->peer->calls > 0)) {
            link->peer->calls = 0;
            context_after(peers->context, &link->peer->timer, 0, call, peers);
        }
    }
    lend_addresses(peers);
}

/* The peer has echoed a challenge, so our messages reach it from where this datagram came to. */
static void open_link(struct peers *peers, struct link *link, const struct datagram *datagram)
{
    const struct ifaddress *home = own_home_of(&peers->store->own, datagram->local);

    link->is_open = true;
    link->local = datagram->local;
    link->interface = datagram->interface;
    link->peer->is_in_tunnel = home && home->is_tunnel && home->index == datagram->interface;
    lend_addresses(peers);
}

enum novelty {
    NOVELTY_NEW,
    NOVELTY_REPEATED,
    NOVELTY_UNKNOWN, /* the peer has started over, or this is a recording of an earlier time */
};

/* The sliding window of RFC 4303, 3.4.3. */
static enum novelty note_sequence(struct peer *peer, uint64_t sequence)
{
    const uint64_t ahead = sequence - peer->received;
    const uint64_t behind = peer->received - sequence;

    if (peer->window == 0 || (ahead >= MAX_LOST && behind >= MAX_LOST))
        return NOVELTY_UNKNOWN;
    if (ahead != 0 && ahead < MAX_LOST) {
        peer->window = (ahead < WINDOW ? peer->window << ahead : 0) | 1;
        peer->received = sequence;
        return NOVELTY_NEW;
    }
    if (behind >= WINDOW || (peer->window >> behind & 1))
        return NOVELTY_REPEATED;
    peer->window |= UINT64_C(1) << behind;
    return NOVELTY_NEW;
}

/* It may have restarted, and then has a new challenge for us to echo. */
static void hear_reply(struct peers *peers, struct link *link, const struct hello *hello,
                       uint64_t asked_ms, const struct datagram *datagram)
{
    if (!link || asked_ms <= link->peer->greeted_ms) {
        report_drop(peers->context, COUNTER_DROPPED_UNSOLICITED, datagram->peer);
        return;
    }
    link->peer->greeted_ms = asked_ms;
    link->peer->challenge = hello->challenge;
    open_link(peers, link, datagram);
    cards_advertise(peers->cards, link);
}

static struct link *add_caller(struct peers *peers, struct endpoint end)
{
    if (peers->links->peer_count < MAX_PEERS)
        return links_add_peer(peers->links, end, false);
    report_drop(peers->context, COUNTER_LIMIT_CARDS, end.addr);
    return NULL;
}

/* We keep nothing until the echo comes, so a flood of these costs no memory. */
static void challenge(struct peers *peers, const struct hello *hello,
                      const struct datagram *datagram)
{
    struct datagram back = *datagram;

    back.interface = 0;
    if (hello->challenge != 0 &&
        rate_allows_party(&peers->rates, rate_party(datagram->peer), RATE_ECHOES, RATE_PARTIES,
                          peers->context->now_ms))
        send_hello(peers, back, hello->challenge);
    else
        report_drop(peers->context, COUNTER_LIMIT_ANSWERS, datagram->peer);
}

struct link *peers_admit(struct peers *peers, uint16_t kind, const struct hello *hello,
                         const struct datagram *datagram)
{
    const struct endpoint end = {datagram->peer, datagram->port};
    const uint64_t asked_ms = proof_weigh_echo_from(peers->proof, datagram, hello->echo);
    struct link *link = find(peers, end, datagram->ephemeral);

    if (!peers->context->config.keyring || datagram->broadcast || (!link && datagram->ephemeral) ||
        !own_sees_as_host(&peers->store->own, end.addr)) {
        report_drop(peers->context, COUNTER_DROPPED_OFF_NETWORK, end.addr);
        return NULL;
    }
    if (kind == TAGGED_HELLO) {
        report_text(peers->context, "received", end.addr, "HELLO");
        if (hello->is_reply)
            hear_reply(peers, link, hello, asked_ms, datagram);
        else
            challenge(peers, hello, datagram);
        return NULL;
    }

    const enum novelty novelty =
        link ? note_sequence(link->peer, hello->sequence) : NOVELTY_UNKNOWN;
    if (novelty == NOVELTY_REPEATED) {
        report_drop(peers->context, COUNTER_DROPPED_DUPLICATE, end.addr);
        return NULL;
    }
    if (novelty == NOVELTY_UNKNOWN) {
        if (asked_ms <= (link ? link->peer->proven_ms : 0)) {
            challenge(peers, hello, datagram);
            return NULL;
        }
        if (!link && !(link = add_caller(peers, end)))
            return NULL;
        link->peer->received = hello->sequence;
        link->peer->window = 1;
        open_link(peers, link, datagram);
    }
    if (asked_ms > link->peer->proven_ms)
        link->peer->proven_ms = asked_ms;
    link->peer->challenge = hello->challenge;
    return link;
}

/* Only the side that has named the other calls while all is well, and each call is answered. */
void peers_after_contact(struct peers *peers, struct link *link)
{
    struct peer *peer = link->peer;

    if (link->card_count == 0) {
        if (peer->calls == 0)
            context_within(peers->context, &peer->timer, FIRST_RETRY_MS, call, peers);
    } else if (peer->calls > 0 || !peer->is_named) {
        peer->calls = 0;
        context_after(peers->context, &peer->timer,
                      peer->is_named ? KEEP_ALIVE_MS : PERIOD_LEAST_MS, call, peers);
    }
}
