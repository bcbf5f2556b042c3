#include "nameserver/core/net/questions.h"

#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/net/transmit.h"

enum {
    OPEN_MS = 1000,  /* far above a round trip through several gateways */
    MAX_ANSWERS = 4, /* to one request: a holder, a rival and two hosts files */
};

struct request {
    struct map_node node; /* indexed by the id */
    struct list link;
    struct nonce challenge;
    uint64_t open_until_ms;
    struct match match;
    size_t answer_count;
    uint32_t answers[MAX_ANSWERS]; /* digests, so that a copy or a replay counts for nothing */
};

void questions_init(struct questions *questions, struct context *context, const struct own *own)
{
    *questions = (struct questions){.context = context, .own = own};
    map_init(&questions->by_id, &context->seed);
    list_init(&questions->by_age);
}

static void discard_oldest(struct questions *questions)
{
    struct request *request = OWNER_OF(list_shift(&questions->by_age), struct request, link);

    map_remove(&questions->by_id, &request->node);
    free(request);
}

void questions_close_all(struct questions *questions)
{
    while (!list_is_empty(&questions->by_age))
        discard_oldest(questions);
}

void questions_release(struct questions *questions)
{
    questions_close_all(questions);
    map_release(&questions->by_id);
}

static bool is_open(const struct questions *questions, const struct request *request)
{
    return questions->context->now_ms < request->open_until_ms;
}

static void make_room(struct questions *questions)
{
    while (!list_is_empty(&questions->by_age) &&
           !is_open(questions, OWNER_OF(questions->by_age.next, struct request, link)))
        discard_oldest(questions);
    if (questions->by_id.count == MAX_QUESTIONS) {
        context_count(questions->context, COUNTER_LIMIT_IDS);
        discard_oldest(questions);
    }
}

static bool send_on(struct questions *questions, const struct question *question,
                    struct envelope *envelope, const struct link *net, struct addr to)
{
    struct request *request = context_allocate(questions->context, sizeof *request);

    if (!request)
        return false;
    /* An id of zero marks an announcement. */
    envelope->message.id = context_random_between(questions->context, 1, UINT32_MAX);
    envelope->message.from = net->addr;
    if (questions->context->config.keyring)
        context_random(questions->context, &envelope->nonce, sizeof envelope->nonce);

    *request = (struct request){
        .node.term = term_of_number(envelope->message.id),
        .challenge = envelope->nonce,
        .open_until_ms = questions->context->now_ms +
                         (question->open_ms > OPEN_MS ? question->open_ms : OPEN_MS),
        .match = {term_of_question(&question->about),
                  question->began_ms > 0 ? question->began_ms : questions->context->now_ms,
                  net->net, question->prompter, question->generation},
    };
    make_room(questions);
    map_insert(&questions->by_id, &request->node);
    list_append(&questions->by_age, &request->link);
    transmit(questions->context, envelope, net, to, questions->context->config.port);
    return true;
}

bool questions_ask(struct questions *questions, const struct question *question,
                   struct addr neighbour)
{
    const struct own *own = questions->own;
    const struct link *neighbours_net = own_net_of(own, neighbour);
    struct envelope request = {
        .message.type = question->about.name_count > 0 ? WIRE_GETNAME : WIRE_GETADDR,
        .message.host = question->about,
    };

    for (size_t i = 0; i < own->entry_count; i++)
        if (own->entries[i].speaks)
            request.message.nets[request.message.net_count++] =
                wire_net_number(own->entries[i].link->net);
    if (neighbours_net)
        return send_on(questions, question, &request, neighbours_net, neighbour);

    bool sent = true;
    for (size_t i = 0; i < own->entry_count; i++) {
        const struct link *link = own->entries[i].link;

        if (own->entries[i].speaks)
            sent &= send_on(questions, question, &request, link, link->broadcast);
    }
    return sent;
}

static bool is_news(const struct questions *questions, struct request *request,
                    const struct host *host)
{
    const struct term name = term_of_name(host->names[0]);
    const struct term addr = term_of_addr(host->addr);
    const struct hash_seed *seed = &questions->context->seed;
    const uint32_t digest = term_hash(&name, seed) ^ term_hash(&addr, seed);

    for (size_t i = 0; i < request->answer_count; i++)
        if (request->answers[i] == digest)
            return false;
    if (request->answer_count == MAX_ANSWERS)
        return false;
    request->answers[request->answer_count++] = digest;
    return true;
}

bool questions_match(struct questions *questions, const struct envelope *answer,
                     struct match *match)
{
    const struct term id = term_of_number(answer->message.id);
    const struct host *host = &answer->message.host;

    MAP_EACH (node, &questions->by_id, &id) {
        struct request *request = OWNER_OF(node, struct request, node);

        if (is_open(questions, request) && term_leads_to(&request->match.term, host) &&
            memcmp(&request->challenge, &answer->nonce, sizeof request->challenge) == 0 &&
            is_news(questions, request, host)) {
            *match = request->match;
            return true;
        }
    }
    return false;
}
