#include "libnsclient/exchange.h"

#include "proto/base/term.h"

static bool is_lookup(enum local_type type)
{
    return type >= LOCAL_FIND_NAME && type <= LOCAL_SWITCH_PEEK;
}

static bool answers_the_question(const struct exchange *exchange)
{
    const struct term term = term_of_question(&exchange->question);

    return exchange->answer.addr_count > 0 &&
           (exchange->dotted || term_leads_to(&term, &exchange->answer.host));
}

static bool was_asked_for(const struct exchange *exchange, const struct host *entry)
{
    return (exchange->both_families || addr_family(entry->addr) == FAMILY_IPV4) &&
           (exchange->long_names || wire_fits(entry));
}

static enum tekname_status conclude(struct exchange *exchange, uint32_t outcome)
{
    static const enum tekname_status statuses[] = {
        [OUTCOME_DONE] = TEKNAME_OK,
        [OUTCOME_NOT_FOUND] = TEKNAME_NOT_FOUND,
        [OUTCOME_NOT_OURS] = TEKNAME_NOT_FOUND,
        [OUTCOME_BUSY] = TEKNAME_BUSY,
        [OUTCOME_DENIED] = TEKNAME_DENIED,
    };

    if (outcome >= sizeof statuses / sizeof *statuses ||
        (outcome == OUTCOME_DONE && is_lookup(exchange->type) && !answers_the_question(exchange)))
        return TEKNAME_BAD_REPLY;
    exchange->outcome = (enum outcome)outcome;
    return statuses[outcome];
}

static enum tekname_status read_frames(struct connection *connection, struct exchange *exchange,
                                       bool *in_step)
{
    for (struct host held = {0};;) {
        uint8_t bytes[WIRE_REQ_SIZE];
        struct local_frame frame;
        const enum tekname_status status =
            connection_receive(connection, bytes, exchange->deadline);

        if (status != TEKNAME_OK)
            return status;
        if (!local_decode_reply(&frame, bytes))
            return TEKNAME_BAD_REPLY;
        if (!local_join(&frame, &held))
            continue;
        /* The daemon turns a connection away in words that a 1989 program knows. */
        if (frame.type == WIRE_ERROR) {
            exchange->turned_away = true;
            return conclude(exchange, OUTCOME_BUSY);
        }
        if (frame.type == LOCAL_END) {
            *in_step = true;
            return conclude(exchange, frame.number);
        }

        if (frame.type == WIRE_ANSWER && !was_asked_for(exchange, &frame.host))
            return TEKNAME_BAD_REPLY;
        if (frame.type == WIRE_ANSWER)
            host_add_to_answer(&frame.host, &exchange->answer);
        if (frame.type == LOCAL_FULL_NAME &&
            !name_parse_full(exchange->answer.full_name, text_span(frame.text)))
            return TEKNAME_BAD_REPLY;
        if (frame.type == LOCAL_WAIT && exchange->patient) {
            exchange->deadline += frame.number;
            exchange->patient = false;
        }
        if (exchange->visit && !exchange->visit(&frame, exchange->context))
            return TEKNAME_OK;
    }
}

enum tekname_status exchange_read_reply(struct connection *connection, struct exchange *exchange)
{
    bool in_step = false;
    const enum tekname_status status = read_frames(connection, exchange, &in_step);

    /* What is left of this reply must never be taken for the next. */
    if (!in_step)
        connection_close(connection);
    return status;
}

static enum tekname_status run(struct connection *connection, struct exchange *exchange,
                               unsigned type, enum family families, const struct host *question)
{
    uint8_t request[WIRE_REQ_SIZE];

    local_encode_request(request, type, families, question);
    if (exchange->dotted && (type & LOCAL_LONG))
        local_put_dotted(request, exchange->dotted);

    const enum tekname_status status = connection_send(connection, request, exchange->deadline);
    if (status == TEKNAME_OK)
        return exchange_read_reply(connection, exchange);
    connection_close(connection);
    return status;
}

enum tekname_status exchange_tell(struct connection *connection, struct exchange *exchange)
{
    uint8_t request[WIRE_REQ_SIZE];

    local_encode_request(request, exchange->type + LOCAL_LONG, FAMILY_BOTH, &exchange->question);
    if (exchange->dotted)
        local_put_dotted(request, exchange->dotted);

    const enum tekname_status status = connection_send(connection, request, exchange->deadline);
    connection_close(connection);
    return status;
}

static enum tekname_status run_for_ipv4(struct connection *connection, struct exchange *exchange)
{
    const struct addr addr = exchange->question.addr;

    /* IPv6 cannot be put to it. An empty name is not found either, unless the daemon is busy. */
    if (addr_family(addr) == FAMILY_IPV6 && !addr_is_none(addr))
        return run(connection, exchange, LOCAL_FIND_NAME, FAMILY_IPV4, &(struct host){0});
    return run(connection, exchange, exchange->type, FAMILY_IPV4, &exchange->question);
}

/* To a type that it does not know, an older release says the same as any daemon over a limit. */
enum tekname_status exchange_run(struct connection *connection, struct exchange *exchange)
{
    const enum family families = exchange->both_families ? FAMILY_BOTH : FAMILY_IPV4;
    enum tekname_status status;

    if (exchange->long_names) {
        status =
            run(connection, exchange, exchange->type + LOCAL_LONG, families, &exchange->question);
        if (!exchange->turned_away)
            return status;
        exchange->turned_away = false;
    }
    if (exchange->both_families) {
        status = run(connection, exchange, exchange->type, families, &exchange->question);
        if (!exchange->turned_away)
            return status;
    }
    return run_for_ipv4(connection, exchange);
}
