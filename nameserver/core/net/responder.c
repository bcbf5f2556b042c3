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

enum standing {
    STANDING_NONE,
    STANDING_OWNER,
    STANDING_DEPUTY, /* for a generated alias, or for a line of the hosts file */
};

struct reply {
    struct host host;
    struct nonce challenge;
    uint32_t id;
    struct addr to;
    uint16_t port;
};

struct delayed_reply {
    struct list link;
    struct timer timer;
    struct reply reply;
};

void responder_init(struct responder *responder, const struct store *store)
{
    *responder = (struct responder){.context = store->context, .store = store};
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

static void send_reply(struct responder *responder, const struct reply *reply)
{
    const struct envelope answer = {
        reply->challenge,
        {.type = WIRE_ANSWER, .host = reply->host, .id = reply->id},
    };

    transmit(responder->context, &answer, own_net_of(&responder->store->own, reply->to), reply->to,
             reply->port);
    context_count(responder->context, COUNTER_ANSWERED);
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

static bool pick_from_hosts_file(const struct responder *responder, const struct term *term,
                                 const struct link *net, struct host *host)
{
    struct candidates found;
    bool picked = false;

    resolve_shared(responder->store, term, &found);
    for (size_t i = 0; i < found.count; i++) {
        const struct addr addr = found.hosts[i].addr;

        if (addr_family(addr) != addr_family(net->addr))
            continue;
        if (!picked ||
            (network_contains(net->net, addr) && !network_contains(net->net, host->addr)))
            *host = found.hosts[i];
        picked = true;
    }
    return picked;
}

static enum standing pick_entry(const struct responder *responder, const struct term *term,
                                const struct link *net, struct host *host)
{
    struct candidates found;

    resolve_own(responder->store, term, net, &found);
    if (found.count > 0) {
        *host = found.hosts[0];
        return !term_is_name(term) || name_equal(term->name, responder->store->own.name) ||
                       aliases_is_configured(&responder->store->aliases, term->name)
                   ? STANDING_OWNER
                   : STANDING_DEPUTY;
    }
    return pick_from_hosts_file(responder, term, net, host) ? STANDING_DEPUTY : STANDING_NONE;
}

static void answer(struct responder *responder, struct reply *reply, enum standing standing,
                   const struct datagram *datagram)
{
    const bool direct = addr_equal(reply->to, datagram->peer);

    if (!rate_allows_party(direct ? &responder->answer_rates : &responder->third_party_rates,
                           rate_party(reply->to), direct ? RATE_ANSWERS : RATE_THIRD_PARTY,
                           RATE_PARTIES, responder->context->now_ms)) {
        report_drop(responder->context, COUNTER_LIMIT_ANSWERS, datagram->peer);
        return;
    }
    reply->port = direct ? datagram->port : responder->context->config.port;
    if (standing == STANDING_OWNER)
        send_reply(responder, reply);
    else
        send_later(responder, reply);
}

static bool has_visited(const struct message *request, const struct link *net)
{
    for (size_t i = 0; i < request->net_count; i++)
        if (request->nets[i] == wire_net_number(net->net))
            return true;
    return false;
}

/*
 * The network that a request came in on is never its next, even if the list lacks it: when a
 * peer numbers it differently, every host there would repeat the request.
 */
static bool is_next_net(const struct own_entry *entry, const struct message *request,
                        const struct link *arrival)
{
    return entry->speaks && entry->link != arrival && !has_visited(request, entry->link);
}

static bool has_next_net(const struct responder *responder, const struct message *request,
                         const struct link *arrival)
{
    for (size_t i = 0;
         i < responder->store->own.entry_count && !responder->context->config.settings->no_forward;
         i++)
        if (is_next_net(&responder->store->own.entries[i], request, arrival))
            return true;
    return false;
}

static bool add_our_nets(const struct own *own, struct message *request)
{
    for (size_t i = 0; i < own->entry_count; i++) {
        if (has_visited(request, own->entries[i].link))
            continue;
        if (request->net_count == WIRE_MAX_NETS)
            return false;
        request->nets[request->net_count++] = wire_net_number(own->entries[i].link->net);
    }
    return true;
}

static void forward(struct responder *responder, const struct envelope *request,
                    const struct datagram *datagram, const struct link *arrival)
{
    const struct own *own = &responder->store->own;
    struct envelope onward = *request;

    if (!add_our_nets(own, &onward.message) ||
        !rate_allows_party(&responder->forward_rates, rate_party(request->message.from),
                           RATE_FORWARDS, RATE_PARTIES, responder->context->now_ms)) {
        report_drop(responder->context, COUNTER_LIMIT_FORWARDS, datagram->peer);
        return;
    }
    for (size_t i = 0; i < own->entry_count; i++)
        if (is_next_net(&own->entries[i], &request->message, arrival))
            transmit_broadcast(responder->context, &onward, own->entries[i].link);
    context_count(responder->context, COUNTER_FORWARDED);
}

void responder_handle(struct responder *responder, const struct envelope *request,
                      const struct datagram *datagram, const struct link *net)
{
    const struct message *message = &request->message;
    const struct term term = term_of_question(&message->host);
    struct reply reply = {.challenge = request->nonce, .id = message->id, .to = message->from};

    if (!own_sees_as_host(&responder->store->own, message->from)) {
        report_drop(responder->context, COUNTER_DROPPED_ASKER, datagram->peer);
        return;
    }
    /* Our own request, back by way of a gateway. */
    if (!addr_equal(message->from, datagram->peer) &&
        own_had_addr(&responder->store->own, message->from, responder->context->now_ms)) {
        report_drop(responder->context, COUNTER_DROPPED_DUPLICATE, datagram->peer);
        return;
    }

    const enum standing standing = pick_entry(responder, &term, net, &reply.host);
    const bool forwards = standing != STANDING_OWNER && has_next_net(responder, message, net);
    if (standing == STANDING_NONE && !forwards)
        return;
    if (!repeats_first_time(&responder->repeats, message->from, message->id,
                            responder->context->now_ms)) {
        report_drop(responder->context, COUNTER_DROPPED_DUPLICATE, datagram->peer);
        return;
    }

    if (standing != STANDING_NONE)
        answer(responder, &reply, standing, datagram);
    if (forwards)
        forward(responder, request, datagram, net);
}
