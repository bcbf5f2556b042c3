#include "nameserver/dns/front.h"

#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>

#define RATE_QUERIES ((struct rate){60 * FRONT_QUERIES_PER_SECOND, FRONT_QUERY_BURST})

enum {
    PARTY_HERE = RATE_SHARES
};

/* One query, until it has been answered. */
struct exchange {
    struct list link;
    struct waiter waiter;
    struct asker asker;
    uint32_t party;
    struct query query;
};

void front_init(struct front *front, struct core *core, const struct settings *settings)
{
    *front = (struct front){
        core, {.zone = settings->dns_zone, .name = "localhost"}, .allowed = &settings->dns_allow};
    list_init(&front->waiting);
}

void front_set_identity(struct front *front, const char *name, const struct ifaddress *links,
                        size_t count)
{
    front->site = (struct site){front->site.zone, name, links, count};
}

struct addr front_loopback(enum family family)
{
    return family == FAMILY_IPV4 ? addr_from_ipv4(INADDR_LOOPBACK)
                                 : (struct addr){.bytes[ADDR_SIZE - 1] = 1};
}

static bool is_on_link(const struct ifaddress *link, struct addr addr)
{
    return network_contains(subject_net_of(link), addr) ||
           (!addr_is_none(link->peer.base) && network_contains(link->peer, addr));
}

enum origin front_origin(const struct front *front, struct addr addr)
{
    enum origin origin = ORIGIN_STRANGER;

    if (addr_to_ipv4(addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET ||
        addr_equal(addr, front_loopback(FAMILY_IPV6)))
        return ORIGIN_HERE;
    for (size_t i = 0; i < front->site.link_count; i++) {
        if (addr_equal(front->site.links[i].addr, addr))
            return ORIGIN_HERE;
        if (is_on_link(&front->site.links[i], addr))
            origin = ORIGIN_NEIGHBOUR;
    }
    for (size_t i = 0; i < front->allowed->count; i++)
        if (network_contains(front->allowed->items[i], addr))
            origin = ORIGIN_NEIGHBOUR;
    return origin;
}

/* What to say. */

static bool asks_for(const struct reply *reply, ns_type type)
{
    return reply->query->type == type || reply->query->type == ns_t_any;
}

/*
 * A record cannot name the interface of a link-local address. And even an asker on this machine
 * may be a resolver that passes a loopback address on to another.
 */
static bool may_give(struct addr addr)
{
    return addr_is_unicast(addr) && (addr_family(addr) == FAMILY_IPV4 || !addr_is_link_local(addr));
}

static bool share_a_net(const struct site *site, struct addr a, struct addr b)
{
    for (size_t i = 0; i < site->link_count; i++)
        if (is_on_link(&site->links[i], a) && is_on_link(&site->links[i], b))
            return true;
    return false;
}

/* Those on the asker's own network come first. */
static void add_addresses(struct reply *reply, const struct answer *answer, struct addr asker)
{
    for (int wanted_near = 1; wanted_near >= 0; wanted_near--) {
        for (uint32_t i = 0; i < answer->addr_count; i++) {
            const struct addr addr = answer->addrs[i];

            if (asks_for(reply, addr_family(addr) == FAMILY_IPV4 ? ns_t_a : ns_t_aaaa) &&
                may_give(addr) && share_a_net(reply->site, addr, asker) == wanted_near)
                reply_add_address(reply, addr);
        }
    }
}

static void add_records(struct reply *reply, const struct subject *subject,
                        const struct answer *answer, struct addr asker)
{
    if (subject->kind == SUBJECT_APEX && asks_for(reply, ns_t_soa))
        reply_add_soa(reply, ns_s_an, subject);
    if (subject->kind == SUBJECT_APEX && asks_for(reply, ns_t_ns))
        reply_add_host(reply, ns_t_ns, reply->site->name);
    if (subject->kind != SUBJECT_HOST)
        return;
    if (subject->tree != TREE_REVERSE)
        add_addresses(reply, answer, asker);
    else if (asks_for(reply, ns_t_ptr))
        reply_add_host(reply, ns_t_ptr, answer->host.names[0]);
}

/* Another server may know what is not ours: NXDOMAIN would keep the asker from trying it. */
static ns_rcode denial(const struct subject *subject)
{
    return subject->ours ? ns_r_nxdomain : ns_r_refused;
}

/* If the waiter is waiting afterwards, the result means nothing. */
static ns_rcode look_up(const struct front *front, const struct subject *subject, struct addr asker,
                        struct waiter *waiter, struct answer *answer, uint64_t now_ms)
{
    if (subject->kind != SUBJECT_HOST)
        return subject->kind == SUBJECT_NOTHING ? denial(subject) : ns_r_noerror;

    struct lookup lookup = {
        .question = subject->question,
        .families = FAMILY_BOTH,
        .pace = PACE_SWITCH,
        .uid = LOOKUP_NO_USER,
        .for_others = true,
        .asker = asker,
    };
    memcpy(lookup.dotted, subject->dotted, sizeof lookup.dotted);

    const enum outcome outcome = core_look_up(front->core, &lookup, waiter, answer, now_ms);
    if (outcome == OUTCOME_BUSY)
        return ns_r_servfail;
    return outcome == OUTCOME_DONE ? ns_r_noerror : denial(subject);
}

static void send_reply(const struct front *front, const struct exchange *exchange,
                       const struct subject *subject, ns_rcode rcode, const struct answer *answer)
{
    const struct asker *asker = &exchange->asker;
    struct reply reply;

    reply_begin(&reply, &exchange->query, subject, &front->site,
                asker->channel->is_stream ? DNS_MAX_SIZE : exchange->query.datagram_size);
    if (rcode == ns_r_noerror)
        add_records(&reply, subject, answer, asker->addr);
    if (rcode == ns_r_nxdomain || (rcode == ns_r_noerror && reply.counts[ns_s_an] == 0))
        reply_add_soa(&reply, ns_s_ns, subject);
    reply_end(&reply, rcode);
    asker->channel->send(asker, &reply);
}

static void send_failure(const struct front *front, const struct exchange *exchange, ns_rcode rcode)
{
    send_reply(front, exchange, &(struct subject){0}, rcode, &(struct answer){0});
}

/* Those who wait for the LAN. */

static bool has_room_to_wait(const struct front *front, uint32_t party)
{
    return front->waiting_count < FRONT_MAX_WAITING &&
           front->waiting_by_party[party] <
               (party == PARTY_HERE ? FRONT_MAX_WAITING_FROM_HERE : FRONT_MAX_WAITING_PER_MACHINE);
}

static void begin_wait(struct front *front, struct exchange *exchange)
{
    list_append(&front->waiting, &exchange->link);
    front->waiting_count++;
    front->waiting_by_party[exchange->party]++;
    exchange->asker.channel->waiting++;
}

static void end_wait(struct front *front, struct exchange *exchange)
{
    core_cancel_lookup(front->core, &exchange->waiter);
    list_remove(&exchange->link);
    front->waiting_count--;
    front->waiting_by_party[exchange->party]--;
    exchange->asker.channel->waiting--;
    free(exchange);
}

void front_flush(struct front *front, uint64_t now_ms)
{
    /* Or a lookup below could end a wait that has been passed over. */
    core_advance(front->core, now_ms);
    LIST_EACH (item, &front->waiting) {
        struct exchange *exchange = OWNER_OF(item, struct exchange, link);
        struct subject subject;
        struct answer answer;

        if (waiters_is_waiting(&exchange->waiter))
            continue;
        subject_of(&subject, &exchange->query, &front->site);
        const ns_rcode rcode =
            look_up(front, &subject, exchange->asker.addr, &exchange->waiter, &answer, now_ms);
        if (waiters_is_waiting(&exchange->waiter))
            continue;
        send_reply(front, exchange, &subject, rcode, &answer);
        end_wait(front, exchange);
    }
}

void front_forget(struct front *front, const struct channel *channel)
{
    LIST_EACH (item, &front->waiting) {
        struct exchange *exchange = OWNER_OF(item, struct exchange, link);

        if (exchange->asker.channel == channel)
            end_wait(front, exchange);
    }
}

void front_release(struct front *front)
{
    LIST_EACH (item, &front->waiting)
        end_wait(front, OWNER_OF(item, struct exchange, link));
    free(front->spare);
    front->spare = NULL;
}

/* A query that has just come. */

/* False if it waits. */
static bool answer_at_once(const struct front *front, struct exchange *exchange, uint64_t now_ms)
{
    struct waiter *waiter = has_room_to_wait(front, exchange->party) ? &exchange->waiter : NULL;
    struct subject subject;
    struct answer answer;

    subject_of(&subject, &exchange->query, &front->site);
    ns_rcode rcode = look_up(front, &subject, exchange->asker.addr, waiter, &answer, now_ms);
    if (waiters_is_waiting(&exchange->waiter))
        return false;

    /* The LAN has not been asked, so we cannot say that there is no such host. */
    if (!waiter && subject.kind == SUBJECT_HOST && rcode != ns_r_noerror) {
        core_count(front->core, COUNTER_LIMIT_DNS_WAITING);
        rcode = ns_r_servfail;
    }
    send_reply(front, exchange, &subject, rcode, &answer);
    return true;
}

static bool drop(const struct front *front, enum counter reason)
{
    core_count(front->core, reason);
    return false;
}

bool front_serve(struct front *front, const struct asker *asker, const uint8_t *bytes, size_t size,
                 uint64_t now_ms)
{
    const enum origin origin = front_origin(front, asker->addr);
    const uint32_t party = origin == ORIGIN_HERE ? PARTY_HERE : rate_party(asker->addr);

    if (origin == ORIGIN_STRANGER)
        return drop(front, COUNTER_DROPPED_DNS_STRANGER);
    if (origin == ORIGIN_NEIGHBOUR &&
        !rate_allows_party(&front->rates, party, RATE_QUERIES, FRONT_PARTIES, now_ms))
        return drop(front, COUNTER_LIMIT_DNS_RATE);
    if (!front->spare)
        front->spare = calloc(1, sizeof *front->spare);
    if (!front->spare)
        return drop(front, COUNTER_LIMIT_MEMORY);

    struct exchange *exchange = front->spare;
    exchange->asker = *asker;
    exchange->party = party;
    if (!query_parse(&exchange->query, bytes, size))
        return drop(front, COUNTER_DROPPED_DNS_MALFORMED);

    core_count(front->core, exchange->query.fault == ns_r_formerr ? COUNTER_DROPPED_DNS_MALFORMED
                                                                  : COUNTER_DNS_QUERIES);
    if (exchange->query.fault != ns_r_noerror) {
        send_failure(front, exchange, exchange->query.fault);
    } else if (!answer_at_once(front, exchange, now_ms)) {
        front->spare = NULL;
        begin_wait(front, exchange);
    }
    return true;
}
