#include "nameserver/core/net/queries.h"

#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/net/transmit.h"
#include "proto/lan/exchange.h"

enum {
    OPEN_MS = 1000,    /* far above a round trip through several gateways */
    MAX_ANSWERS = 6,   /* to one request */
    OWNERS_PLACES = 2, /* of those, which no number of quicker hosts files can take */
};

/* So that a copy or a replay counts for nothing. */
struct answer_seen {
    uint32_t digest;
    bool plain;
    bool tagged;
};

struct request {
    struct map_node node; /* indexed by the id */
    struct list link;
    struct nonce challenge;
    uint64_t open_until_ms;
    struct match match;
    size_t answer_count;
    struct answer_seen answers[MAX_ANSWERS];
};

void queries_init(struct queries *queries, const struct own *own, const struct picture *picture,
                  const struct proof *proof)
{
    *queries = (struct queries){proof->context, own, picture, .proof = proof};
    map_init(&queries->by_id, &proof->context->seed);
    list_init(&queries->by_age);
}

static void discard_oldest(struct queries *queries)
{
    struct request *request = OWNER_OF(list_shift(&queries->by_age), struct request, link);

    map_remove(&queries->by_id, &request->node);
    free(request);
}

void queries_close_all(struct queries *queries)
{
    while (!list_is_empty(&queries->by_age))
        discard_oldest(queries);
}

void queries_release(struct queries *queries)
{
    queries_close_all(queries);
    map_release(&queries->by_id);
}

static bool is_open(const struct queries *queries, const struct request *request)
{
    return queries->context->now_ms < request->open_until_ms;
}

static void make_room(struct queries *queries)
{
    while (!list_is_empty(&queries->by_age) &&
           !is_open(queries, OWNER_OF(queries->by_age.next, struct request, link)))
        discard_oldest(queries);
    if (queries->by_id.count == MAX_QUERIES) {
        context_count(queries->context, COUNTER_LIMIT_IDS);
        discard_oldest(queries);
    }
}

/* All our networks of the family, since we ask on each and no gateway need repeat it there. */
static void list_our_nets(const struct own *own, enum family family, struct message *message)
{
    for (size_t i = 0; i < own->entry_count; i++) {
        const struct own_entry *entry = &own->entries[i];

        if (entry->speaks && addr_family(entry->host.addr) == family &&
            own_net_number(own, entry->link) != 0)
            message->nets[message->net_count++] = own_net_number(own, entry->link);
    }
}

/* Makes the request whose answers are to come to `net`. False if memory is short. */
static bool open_request(struct queries *queries, const struct query *query,
                         const struct ifaddress *net, struct envelope *envelope)
{
    struct context *context = queries->context;
    const enum family family = addr_family(net->addr);
    struct request *request = context_allocate(context, sizeof *request);

    *envelope = (struct envelope){
        .message.type = query->about.name_count > 0 ? WIRE_GETNAME : WIRE_GETADDR,
        .message.host = query->about,
        .message.from = own_routable_addr(queries->own, net),
    };
    if (!request)
        return false;
    list_our_nets(queries->own, family, &envelope->message);
    /* An id of zero marks an announcement. */
    envelope->message.id = context_random_between(context, 1, UINT32_MAX);
    if (context->config.keyring)
        context_random(context, &envelope->nonce, sizeof envelope->nonce);

    *request = (struct request){
        .node.term = term_of_number(envelope->message.id),
        .challenge = envelope->nonce,
        .open_until_ms = context->now_ms + (query->open_ms > OPEN_MS ? query->open_ms : OPEN_MS),
        .match = {term_of_question(&query->about),
                  query->began_ms > 0 ? query->began_ms : context->now_ms, net->net,
                  query->prompter, query->generation},
    };
    make_room(queries);
    map_insert(&queries->by_id, &request->node);
    list_append(&queries->by_age, &request->link);
    return true;
}

static bool send_on(struct queries *queries, const struct query *query, const struct ifaddress *net,
                    struct addr to)
{
    const bool is_tagged = exchange_is_needed(&query->about, addr_family(net->addr));
    struct envelope envelope;

    if (is_tagged && queries->context->config.settings->protocol_1989)
        return true;
    /* To ask a host for its own address gives nothing away. */
    if (links_is_closed(queries->picture->links, net) && !addr_equal(query->about.addr, to))
        return true;
    if (!open_request(queries, query, net, &envelope))
        return false;
    transmit(queries->context, &envelope, is_tagged ? &(struct extras){0} : NULL, net, to,
             queries->context->config.port);
    return true;
}

/* All get one request, so that a host which it reaches by several ways knows it again. */
static bool send_to_peers(struct queries *queries, const struct query *query, enum family family)
{
    const struct link *link = queries->picture->links->first;
    struct envelope envelope;

    while (link && !(link->peer && link->is_open))
        link = link->next;

    const struct ifaddress *net =
        link ? own_link_towards(queries->own, family, link->interface) : NULL;
    if (!net || addr_family(net->addr) != family ||
        own_routable_addr(queries->own, net).zone != 0 || picture_is_whole(queries->picture))
        return true;
    if (!open_request(queries, query, net, &envelope))
        return false;
    transmit_to_peers(queries->proof, queries->picture->links, &envelope, NULL);
    return true;
}

bool queries_ask_on(struct queries *queries, const struct query *query, const struct ifaddress *net)
{
    return send_on(queries, query, net, net->broadcast);
}

bool queries_ask(struct queries *queries, const struct query *query, struct addr neighbour)
{
    const struct own *own = queries->own;
    const struct ifaddress *neighbours_net = own_net_of(own, neighbour);
    const enum family families =
        query->about.name_count > 0 ? FAMILY_BOTH : addr_family(query->about.addr);
    bool sent = true;

    if (neighbours_net)
        return send_on(queries, query, neighbours_net, neighbour);
    /* A host's better address should be the first to come back. */
    for (int link_local = 0; link_local <= 1; link_local++) {
        for (size_t i = 0; i < own->entry_count; i++) {
            const struct ifaddress *link = own->entries[i].link;

            if (own->entries[i].speaks && (addr_family(link->addr) & families) &&
                addr_is_link_local(link->addr) == link_local)
                sent &= queries_ask_on(queries, query, link);
        }
    }
    for (enum family family = FAMILY_IPV4; family <= FAMILY_IPV6; family++)
        if (family & families)
            sent &= send_to_peers(queries, query, family);
    return sent;
}

/* An answer with extras says more than its twin of version 3, so it counts even after that. */
static enum match_result note_answer(const struct queries *queries, struct request *request,
                                     const struct host *host, struct addr source, bool has_extras)
{
    const struct host part = wire_part(host);
    const struct term name = term_of_name(part.name_count > 0 ? part.names[0] : host->names[0]);
    const struct term addr = term_of_addr(host->addr);
    const struct hash_seed *seed = &queries->context->seed;
    const uint32_t digest = term_hash(&name, seed) ^ term_hash(&addr, seed);
    size_t at = 0;

    while (at < request->answer_count && request->answers[at].digest != digest)
        at++;
    if (at == request->answer_count &&
        at + (addr_equal(host->addr, source) ? 0 : OWNERS_PLACES) >= MAX_ANSWERS)
        return MATCH_NONE;
    request->answer_count += at == request->answer_count;

    struct answer_seen *seen = &request->answers[at];
    const struct answer_seen before = *seen;
    *seen = (struct answer_seen){digest, before.plain || !has_extras, before.tagged || has_extras};
    if (has_extras ? before.tagged : before.plain)
        return MATCH_NONE;
    return before.tagged ? MATCH_TWIN : MATCH_FOUND;
}

enum match_result queries_match(struct queries *queries, const struct envelope *answer,
                                struct addr source, bool has_extras, struct match *match)
{
    const struct term id = term_of_number(answer->message.id);
    const struct host *host = &answer->message.host;

    MAP_EACH (node, &queries->by_id, &id) {
        struct request *request = OWNER_OF(node, struct request, node);

        if (is_open(queries, request) && term_leads_to(&request->match.term, host) &&
            addr_family(host->addr) == addr_family(request->match.net.base) &&
            memcmp(&request->challenge, &answer->nonce, sizeof request->challenge) == 0) {
            *match = request->match;
            return note_answer(queries, request, host, source, has_extras);
        }
    }
    return MATCH_NONE;
}
