#include "nameserver/core/net/responder.h"

#include <stdlib.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/report.h"
#include "nameserver/core/net/transmit.h"
#include "nameserver/core/store/resolve.h"

enum {
    /* An owner's answer comes first. Both stay inside 20 to 60 ms on a clock that rounds. */
    DELAY_LEAST_MS = 22,
    DELAY_MOST_MS = 55,
};

enum role {
    ROLE_NONE,
    ROLE_OWNER,
    ROLE_DEPUTY, /* for a generated alias, a name that we yield, or a line of the hosts file */
};

struct reply {
    struct host host;
    struct nonce challenge;
    uint32_t id;
    struct addr to;
    uint16_t port;
    struct addr facing; /* our address on the asker's side */
    bool direct;        /* no gateway lies between */
    bool is_tagged;     /* the request was */
    bool in_tunnel;     /* a route that led elsewhere would tell a strange network our name */
    bool hearsay;
    bool yielded;
};

struct delayed_reply {
    struct list link;
    struct timer timer;
    struct reply reply;
};

void responder_init(struct responder *responder, const struct store *store,
                    const struct picture *picture, const struct proof *proof)
{
    *responder = (struct responder){store->context, store, picture, .proof = proof};
    repeats_init(&responder->repeats, &store->context->seed);
    list_init(&responder->delayed);
}

static void discard(struct responder *responder, struct delayed_reply *delayed)
{
    timer_stop(&responder->context->timers, &delayed->timer);
    list_remove(&delayed->link);
    responder->delayed_count--;
    free(delayed);
}

void responder_release(struct responder *responder)
{
    LIST_EACH (item, &responder->delayed)
        discard(responder, OWNER_OF(item, struct delayed_reply, link));
    repeats_release(&responder->repeats);
}

/*
 * A far asker does not have our card, so it is told who answers, and from which address. Version 3
 * cannot say that we yield a name: it says nothing to a question for that, and never goes alone.
 * Nor does it go alone if it would leave out a name, or our domain.
 */
static void send_reply(struct responder *responder, const struct reply *reply)
{
    struct context *context = responder->context;
    const struct store *store = responder->store;
    const struct ifaddress *link = reply->in_tunnel ? own_home_of(&store->own, reply->facing)
                                                    : own_net_of(&store->own, reply->to);
    const bool version_3 =
        !reply->yielded && !reply->is_tagged && wire_part(&reply->host).name_count > 0;
    const bool version_4 = !version_3 || !reply->direct || !wire_fits(&reply->host) ||
                           store->domain.id != 0 ||
                           identity_yields(&store->identity, store->own.name);
    const struct envelope answer = {
        reply->challenge,
        {.type = WIRE_ANSWER, .host = reply->host, .id = reply->id},
    };
    struct extras extras = {.hearsay = reply->hearsay};

    if (link ? links_is_closed(responder->picture->links, link) &&
                   !own_has_addr(&store->own, reply->to)
             : reply->in_tunnel)
        return;
    store_describe_sender(store, link ? link->addr : reply->facing, &reply->host, &extras.sender);
    if (!context->config.settings->protocol_1989 && version_4)
        transmit(context, &answer, &extras, link, reply->to, reply->port);
    if (version_3)
        transmit(context, &answer, NULL, link, reply->to, reply->port);
    context_count(context, COUNTER_ANSWERED);
}

static void send_delayed(void *module, struct timer *timer)
{
    struct responder *responder = module;
    struct delayed_reply *delayed = OWNER_OF(timer, struct delayed_reply, timer);

    send_reply(responder, &delayed->reply);
    discard(responder, delayed);
}

static void send_later(struct responder *responder, const struct reply *reply)
{
    const bool room = responder->delayed_count < MAX_DELAYED_ANSWERS;
    struct delayed_reply *delayed = room ? calloc(1, sizeof *delayed) : NULL;

    if (!delayed) {
        context_count(responder->context, room ? COUNTER_LIMIT_MEMORY : COUNTER_LIMIT_ANSWERS);
        return;
    }
    delayed->reply = *reply;
    list_append(&responder->delayed, &delayed->link);
    responder->delayed_count++;
    context_after(responder->context, &delayed->timer,
                  context_random_between(responder->context, DELAY_LEAST_MS, DELAY_MOST_MS),
                  send_delayed, responder);
}

/* How well an address would serve an asker at `asker`, whose request came in on `net`. */
static int suitability(const struct own *own, struct addr addr, const struct ifaddress *net,
                       struct addr asker, bool direct)
{
    if (addr_family(addr) != addr_family(net->addr))
        return 0;
    if (!own_is_on(own, net, addr))
        return addr.zone == 0;
    if (addr_family(addr) == FAMILY_IPV4)
        return 2;

    /* The asker's own prefix is best, or else one that it is likely to have a route to. */
    if (addr_is_link_local(addr))
        return direct ? 4 : 0;
    if (network_contains(network_of(addr, OWN_IPV6_LINK_BITS), asker))
        return 5;
    return addr_is_private(addr) == addr_is_private(asker) ? 3 : 2;
}

static bool pick_best(const struct own *own, const struct candidates *found,
                      const struct ifaddress *net, struct addr asker, struct reply *reply)
{
    int best = 0;

    for (size_t i = 0; i < found->count; i++) {
        const int score = suitability(own, found->hosts[i].addr, net, asker, reply->direct);

        if (score > best) {
            best = score;
            reply->host = found->hosts[i];
        }
    }
    return best > 0;
}

static enum role pick_entry(const struct store *store, const struct term *term,
                            const struct ifaddress *net, struct addr asker, struct reply *reply)
{
    struct candidates found;

    resolve_own(store, term, net, &found);
    if (!pick_best(&store->own, &found, net, asker, reply)) {
        reply->hearsay = true;
        resolve_shared(store, term, &found);
        return pick_best(&store->own, &found, net, asker, reply) ? ROLE_DEPUTY : ROLE_NONE;
    }
    if (own_is_on(&store->own, net, reply->host.addr) && addr_family(asker) == FAMILY_IPV6)
        reply->facing = reply->host.addr;
    if (!term_is_name(term))
        return ROLE_OWNER;

    reply->yielded = identity_yields(&store->identity, store->own.name);
    return !reply->yielded && (name_equal(term->name, store->own.name) ||
                               aliases_is_configured(&store->aliases, term->name))
               ? ROLE_OWNER
               : ROLE_DEPUTY;
}

static void answer(struct responder *responder, struct reply *reply, enum role role,
                   const struct datagram *datagram)
{
    if (!rate_allows_party(reply->direct ? &responder->answer_rates : &responder->third_party_rates,
                           rate_party(reply->to), reply->direct ? RATE_ANSWERS : RATE_THIRD_PARTY,
                           RATE_PARTIES, responder->context->now_ms)) {
        report_drop(responder->context, COUNTER_LIMIT_ANSWERS, datagram->peer);
        return;
    }
    reply->port = reply->direct ? datagram->port : responder->context->config.port;
    if (role == ROLE_OWNER)
        send_reply(responder, reply);
    else
        send_later(responder, reply);
}

static bool has_visited(const struct message *request, uint32_t net_number)
{
    for (size_t i = 0; i < request->net_count; i++)
        if (request->nets[i] == net_number)
            return true;
    return false;
}

/* The number of the network that the entry speaks on, if a request could go there; or 0. */
static uint32_t onward_number(const struct own *own, const struct own_entry *entry,
                              const struct message *request)
{
    if (!entry->speaks || addr_family(entry->host.addr) != addr_family(request->from))
        return 0;

    const uint32_t number = own_net_number(own, entry->link);
    return has_visited(request, number) ? 0 : number;
}

/*
 * The network that a request came in on is never its next, even if the list lacks it: when a
 * host numbers it differently, every host there would repeat the request.
 */
static bool is_next_net(const struct responder *responder, const struct own_entry *entry,
                        const struct message *request, const struct inbound *inbound)
{
    return (inbound->peer || entry->link != inbound->net) &&
           onward_number(&responder->store->own, entry, request) != 0 &&
           !links_is_closed(responder->picture->links, entry->link);
}

/* While the picture is whole, the asker can only be a daemon that has every record itself. */
static bool is_for_peers(const struct responder *responder, const struct inbound *inbound)
{
    return responder->picture->links->peer_count > (inbound->peer != NULL) &&
           !picture_is_whole(responder->picture);
}

static bool has_next_net(const struct responder *responder, const struct message *request,
                         const struct inbound *inbound)
{
    const struct own *own = &responder->store->own;

    /* No answer could come back to an asker that has only a link-local IPv6 address. */
    if (responder->context->config.settings->no_forward || request->from.zone != 0)
        return false;
    for (size_t i = 0; i < own->entry_count; i++)
        if (is_next_net(responder, &own->entries[i], request, inbound))
            return true;
    return is_for_peers(responder, inbound);
}

static bool add_our_nets(const struct own *own, struct message *request)
{
    for (size_t i = 0; i < own->entry_count; i++) {
        const uint32_t number = onward_number(own, &own->entries[i], request);

        if (number == 0)
            continue;
        if (request->net_count == WIRE_MAX_NETS)
            return false;
        request->nets[request->net_count++] = number;
    }
    return true;
}

static void forward(struct responder *responder, const struct envelope *request,
                    const struct inbound *inbound)
{
    struct context *context = responder->context;
    const struct own *own = &responder->store->own;
    const struct extras extras = {.forwarded = true};
    const bool is_tagged =
        exchange_is_needed(&request->message.host, addr_family(request->message.from));
    struct envelope onward = *request;

    if (!add_our_nets(own, &onward.message) ||
        !rate_allows_party(&responder->forward_rates, rate_party(request->message.from),
                           RATE_FORWARDS, RATE_PARTIES, context->now_ms)) {
        report_drop(context, COUNTER_LIMIT_FORWARDS, inbound->datagram->peer);
        return;
    }
    for (size_t i = 0; i < own->entry_count; i++) {
        const struct ifaddress *link = own->entries[i].link;

        if (is_next_net(responder, &own->entries[i], &request->message, inbound))
            transmit(context, &onward, is_tagged ? &extras : NULL, link, link->broadcast,
                     context->config.port);
    }
    if (is_for_peers(responder, inbound))
        transmit_to_peers(responder->proof, responder->picture->links, &onward, inbound->peer);
    context_count(context, COUNTER_FORWARDED);
}

void responder_handle(struct responder *responder, const struct envelope *request,
                      const struct inbound *inbound)
{
    const struct datagram *datagram = inbound->datagram;
    const struct ifaddress *net = inbound->net;
    const bool direct = inbound->direct;
    const struct store *store = responder->store;
    const struct message *message = &request->message;
    const struct term term = term_of_question(&message->host);
    struct reply reply = {
        .challenge = request->nonce,
        .id = message->id,
        .to = direct ? datagram->peer : message->from,
        .facing = own_routable_addr(&store->own, net),
        .in_tunnel =
            inbound->peer && inbound->peer->peer->is_named && inbound->peer->peer->is_in_tunnel,
        .direct = direct,
        .is_tagged = exchange_is_needed(&message->host, addr_family(net->addr)),
    };

    if (!own_sees_as_host(&store->own, message->from) ||
        addr_family(message->from) != addr_family(net->addr)) {
        report_drop(responder->context, COUNTER_DROPPED_ASKER, datagram->peer);
        return;
    }
    /* Our own request, back by way of a gateway. */
    if (!direct && own_had_addr(&store->own, message->from, responder->context->now_ms)) {
        report_drop(responder->context, COUNTER_DROPPED_DUPLICATE, datagram->peer);
        return;
    }

    const enum role role = pick_entry(store, &term, net, message->from, &reply);
    const bool forwards = role != ROLE_OWNER && has_next_net(responder, message, inbound);
    if (role == ROLE_NONE && !forwards)
        return;
    if (!repeats_first_time(&responder->repeats, message->from, message->id,
                            responder->context->now_ms)) {
        report_drop(responder->context, COUNTER_DROPPED_DUPLICATE, datagram->peer);
        return;
    }

    if (role != ROLE_NONE)
        answer(responder, &reply, role, datagram);
    if (forwards)
        forward(responder, request, inbound);
}
