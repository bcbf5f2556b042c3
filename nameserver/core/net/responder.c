#include "nameserver/core/net/responder.h"

#include <stdlib.h>

#include "nameserver/core/net/transmit.h"
#include "nameserver/core/state.h"
#include "nameserver/core/store/resolve.h"

enum {
    /* An owner's answer comes first. Both stay inside 20 to 60 ms on a clock that rounds. */
    DELAY_LEAST_MS = 22,
    DELAY_MOST_MS = 55,
};

enum standing {
    STANDING_NONE,
    STANDING_OWNER,
    STANDING_DEPUTY, /* for an alias, or for a line of the hosts file */
};

struct reply {
    struct host host;
    struct nonce challenge;
    uint32_t id;
    uint32_t to;
    uint16_t port;
};

struct delayed_reply {
    struct list link;
    struct timer timer;
    struct reply reply;
};

void responder_init(struct responder *responder)
{
    list_init(&responder->delayed);
}

static void discard(struct core *core, struct delayed_reply *delayed)
{
    timer_stop(&core->timers, &delayed->timer);
    list_remove(&delayed->link);
    core->responder.delayed_count--;
    free(delayed);
}

void responder_release(struct core *core)
{
    LIST_EACH (item, &core->responder.delayed)
        discard(core, OWNER_OF(item, struct delayed_reply, link));
}

static void send_reply(struct core *core, const struct reply *reply)
{
    const struct envelope answer = {
        reply->challenge,
        {.type = WIRE_ANSWER, .host = reply->host, .id = reply->id},
    };

    transmit(core, &answer, own_net_of(&core->own, reply->to), reply->to, reply->port);
    core_count(core, COUNTER_ANSWERED);
}

static void send_delayed(struct core *core, struct timer *timer)
{
    struct delayed_reply *delayed = OWNER_OF(timer, struct delayed_reply, timer);

    send_reply(core, &delayed->reply);
    discard(core, delayed);
}

static void send_later(struct core *core, const struct reply *reply)
{
    struct responder *responder = &core->responder;
    const bool room = responder->delayed_count < MAX_DELAYED_ANSWERS;
    struct delayed_reply *delayed = room ? calloc(1, sizeof *delayed) : NULL;

    if (!delayed) {
        core_count(core, room ? COUNTER_LIMIT_MEMORY : COUNTER_LIMIT_ANSWERS);
        return;
    }
    delayed->reply = *reply;
    list_append(&responder->delayed, &delayed->link);
    responder->delayed_count++;
    state_after(core, &delayed->timer, state_random_between(core, DELAY_LEAST_MS, DELAY_MOST_MS),
                send_delayed);
}

static bool pick_from_hosts_file(const struct core *core, const struct term *term,
                                 const struct link *net, struct host *host)
{
    struct candidates found;
    bool picked = false;

    resolve_hosts(core, term, &found);
    for (size_t i = 0; i < found.count; i++) {
        const uint32_t addr = found.hosts[i].addr;

        /* An address of ours that is left here belongs to an interface that we ignore. */
        if (!own_sees_as_host(&core->own, addr) || own_has_addr(&core->own, addr))
            continue;
        if (!picked || (link_contains(net, addr) && !link_contains(net, host->addr)))
            *host = found.hosts[i];
        picked = true;
    }
    return picked;
}

static enum standing pick_entry(const struct core *core, const struct term *term,
                                const struct link *net, struct host *host)
{
    struct candidates found;

    resolve_own(core, term, net, &found);
    if (found.count > 0) {
        *host = found.hosts[0];
        return !term_is_name(term) || name_equal(term->name, core->own.name) ? STANDING_OWNER
                                                                             : STANDING_DEPUTY;
    }
    return !core->config.settings->no_share_hosts && pick_from_hosts_file(core, term, net, host)
               ? STANDING_DEPUTY
               : STANDING_NONE;
}

static void answer(struct core *core, struct reply *reply, enum standing standing,
                   const struct datagram *datagram)
{
    struct responder *responder = &core->responder;
    const bool direct = reply->to == datagram->peer;

    if (!rate_allows_party(direct ? &responder->answer_rates : &responder->third_party_rates,
                           reply->to, direct ? RATE_ANSWERS : RATE_THIRD_PARTY, RATE_PARTIES,
                           core->now_ms)) {
        report_drop(core, COUNTER_LIMIT_ANSWERS, datagram->peer);
        return;
    }
    reply->port = direct ? datagram->port : core->config.port;
    if (standing == STANDING_OWNER)
        send_reply(core, reply);
    else
        send_later(core, reply);
}

static bool has_visited(const struct message *request, const struct link *net)
{
    for (size_t i = 0; i < request->net_count; i++)
        if (request->nets[i] == link_net(net))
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
    return entry->first_on_net && entry->link != arrival && !has_visited(request, entry->link);
}

static bool has_next_net(const struct core *core, const struct message *request,
                         const struct link *arrival)
{
    for (size_t i = 0; i < core->own.entry_count && !core->config.settings->no_forward; i++)
        if (is_next_net(&core->own.entries[i], request, arrival))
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
        request->nets[request->net_count++] = link_net(own->entries[i].link);
    }
    return true;
}

static void forward(struct core *core, const struct envelope *request,
                    const struct datagram *datagram, const struct link *arrival)
{
    const struct own *own = &core->own;
    struct envelope onward = *request;

    if (!add_our_nets(own, &onward.message) ||
        !rate_allows_party(&core->responder.forward_rates, request->message.from, RATE_FORWARDS,
                           RATE_PARTIES, core->now_ms)) {
        report_drop(core, COUNTER_LIMIT_FORWARDS, datagram->peer);
        return;
    }
    for (size_t i = 0; i < own->entry_count; i++)
        if (is_next_net(&own->entries[i], &request->message, arrival))
            transmit_broadcast(core, &onward, own->entries[i].link);
    core_count(core, COUNTER_FORWARDED);
}

void responder_handle(struct core *core, const struct envelope *request,
                      const struct datagram *datagram, const struct link *net)
{
    const struct message *message = &request->message;
    const struct term term = term_of_question(&message->host);
    struct reply reply = {.challenge = request->nonce, .id = message->id, .to = message->from};

    if (!own_sees_as_host(&core->own, message->from)) {
        report_drop(core, COUNTER_DROPPED_ASKER, datagram->peer);
        return;
    }
    /* Our own request, back by way of a gateway. */
    if (message->from != datagram->peer && own_had_addr(&core->own, message->from, core->now_ms)) {
        report_drop(core, COUNTER_DROPPED_DUPLICATE, datagram->peer);
        return;
    }

    const enum standing standing = pick_entry(core, &term, net, &reply.host);
    const bool forwards = standing != STANDING_OWNER && has_next_net(core, message, net);
    if (standing == STANDING_NONE && !forwards)
        return;
    if (!seen_first_time(&core->seen, message->from, message->id, core->now_ms)) {
        report_drop(core, COUNTER_DROPPED_DUPLICATE, datagram->peer);
        return;
    }

    if (standing != STANDING_NONE)
        answer(core, &reply, standing, datagram);
    if (forwards)
        forward(core, request, datagram, net);
}
