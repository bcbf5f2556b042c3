#include "nameserver/core/net/questions.h"

#include <stdlib.h>
#include <string.h>

#include "nameserver/core/net/transmit.h"
#include "nameserver/core/state.h"

enum {
    OPEN_MS = 1000,  /* far above a round trip through several gateways */
    MAX_ANSWERS = 4, /* to one request: a holder, a rival and two hosts files */
};

struct ask {
    struct map_node node; /* indexed by the id */
    struct list link;
    struct term term;
    struct nonce challenge;
    uint64_t lookup;
    uint64_t sent_ms;
    struct match match;
    size_t answer_count;
    uint32_t answers[MAX_ANSWERS]; /* digests, so that a copy or a replay counts for nothing */
};

void asks_init(struct asks *asks, const struct hash_seed *seed)
{
    map_init(&asks->by_id, seed);
    list_init(&asks->by_age);
}

static void discard_oldest(struct asks *asks)
{
    struct ask *ask = OWNER_OF(list_shift(&asks->by_age), struct ask, link);

    map_remove(&asks->by_id, &ask->node);
    free(ask);
}

void asks_release(struct asks *asks)
{
    while (!list_is_empty(&asks->by_age))
        discard_oldest(asks);
    map_release(&asks->by_id);
}

static bool is_open(const struct core *core, const struct ask *ask)
{
    if (ask->lookup != 0)
        return lookups_serial(core, &ask->term) == ask->lookup;
    return core->now_ms - ask->sent_ms < OPEN_MS;
}

static void make_room(struct core *core)
{
    struct asks *asks = &core->asks;

    while (!list_is_empty(&asks->by_age) &&
           !is_open(core, OWNER_OF(asks->by_age.next, struct ask, link)))
        discard_oldest(asks);
    if (asks->by_id.count == MAX_ASKS) {
        core_count(core, COUNTER_LIMIT_IDS);
        discard_oldest(asks);
    }
}

static bool send_on(struct core *core, const struct question *question, struct envelope *request,
                    const struct link *net, uint32_t to)
{
    struct ask *ask = malloc(sizeof *ask);

    if (!ask) {
        core_count(core, COUNTER_LIMIT_MEMORY);
        return false;
    }
    /* An id of zero marks an announcement. */
    request->message.id = state_random_between(core, 1, UINT32_MAX);
    request->message.from = net->addr;
    if (core->config.keyring)
        state_random(core, &request->nonce, sizeof request->nonce);

    *ask = (struct ask){
        .node.term = term_of_addr(request->message.id),
        .term = term_of_question(&question->about),
        .challenge = request->nonce,
        .lookup = question->lookup,
        .sent_ms = core->now_ms,
        .match = {link_net(net), question->prompter, question->generation},
    };
    make_room(core);
    map_insert(&core->asks.by_id, &ask->node);
    list_append(&core->asks.by_age, &ask->link);
    transmit(core, request, net, to, core->config.port);
    return true;
}

bool asks_send(struct core *core, const struct question *question, uint32_t neighbour)
{
    const struct own *own = &core->own;
    const struct link *neighbours_net = own_net_of(own, neighbour);
    struct envelope request = {
        .message.type = question->about.name_count > 0 ? WIRE_GETNAME : WIRE_GETADDR,
        .message.host = question->about,
    };

    for (size_t i = 0; i < own->entry_count; i++)
        if (own->entries[i].first_on_net)
            request.message.nets[request.message.net_count++] = link_net(own->entries[i].link);
    if (neighbours_net)
        return send_on(core, question, &request, neighbours_net, neighbour);

    bool sent = true;
    for (size_t i = 0; i < own->entry_count; i++) {
        const struct link *link = own->entries[i].link;

        if (own->entries[i].first_on_net)
            sent &= send_on(core, question, &request, link, link->broadcast);
    }
    return sent;
}

static bool is_news(const struct core *core, struct ask *ask, const struct host *host)
{
    const struct term name = term_of_name(host->names[0]);
    const uint32_t digest = term_hash(&name, &core->asks.by_id.seed) ^ host->addr;

    for (size_t i = 0; i < ask->answer_count; i++)
        if (ask->answers[i] == digest)
            return false;
    if (ask->answer_count == MAX_ANSWERS)
        return false;
    ask->answers[ask->answer_count++] = digest;
    return true;
}

bool asks_match(struct core *core, const struct envelope *answer, struct match *match)
{
    const struct term id = term_of_addr(answer->message.id);
    const struct host *host = &answer->message.host;

    MAP_EACH (node, &core->asks.by_id, &id) {
        struct ask *ask = OWNER_OF(node, struct ask, node);

        if (is_open(core, ask) && term_leads_to(&ask->term, host) &&
            memcmp(&ask->challenge, &answer->nonce, sizeof ask->challenge) == 0 &&
            is_news(core, ask, host)) {
            *match = ask->match;
            return true;
        }
    }
    return false;
}
