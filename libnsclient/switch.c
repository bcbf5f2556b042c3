#include "libnsclient/switch.h"

#include <pthread.h>

#include "libnsclient/deadline.h"
#include "libnsclient/exchange.h"
#include "proto/base/addr.h"

enum {
    /* getent hosts and AI_V4MAPPED ask twice, and a hung daemon may cost under 2 s in all. */
    REPLY_TIMEOUT_MS = 750,
    /* Time to pass on a database of several hundred thousand entries. */
    LIST_TIMEOUT_MS = 1800,
};

static enum switch_result ask_daemon(struct exchange *exchange)
{
    struct connection connection;
    int cancel_state;

    if (!connection_init(&connection, NULL))
        return SWITCH_NO_DAEMON;

    /* A thread that was cancelled in the middle would leave the descriptor open. */
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    const enum tekname_status status = exchange_run(&connection, exchange);
    connection_close(&connection);
    pthread_setcancelstate(cancel_state, NULL);

    if (status == TEKNAME_OK)
        return SWITCH_FOUND;
    if (status == TEKNAME_NOT_FOUND)
        return exchange->outcome == OUTCOME_NOT_OURS ? SWITCH_NOT_OURS : SWITCH_NOT_FOUND;
    return status == TEKNAME_BUSY ? SWITCH_BUSY : SWITCH_NO_DAEMON;
}

static enum switch_result find(struct mapping *mapping, enum local_type type,
                               const struct host *question, struct answer *answer)
{
    const struct term term = term_of_question(question);
    const enum reading reading = mapping_find(mapping, connection_default_path(), &term, answer);

    if (reading == READING_FOUND)
        return SWITCH_FOUND;
    if (reading == READING_NOT_OURS)
        return SWITCH_NOT_OURS;
    if (reading == READING_MISS || (reading == READING_UNKNOWN && type == LOCAL_SWITCH_PEEK))
        return SWITCH_NOT_FOUND;

    struct exchange exchange = {
        .type = type,
        .question = *question,
        .deadline = deadline_in(REPLY_TIMEOUT_MS),
        .patient = true,
    };
    const enum switch_result result = ask_daemon(&exchange);
    *answer = exchange.answer;
    return result;
}

static enum switch_result find_name(struct mapping *mapping, enum local_type type, const char *name,
                                    struct answer *answer)
{
    struct host question = {0};

    if (!host_add_name(&question, text_span(name)) || name_is_reserved(name))
        return SWITCH_NOT_OURS;
    return find(mapping, type, &question, answer);
}

enum switch_result switch_by_name(struct mapping *mapping, const char *name, struct answer *answer)
{
    return find_name(mapping, LOCAL_SWITCH_NAME, name, answer);
}

enum switch_result switch_peek(struct mapping *mapping, const char *name, struct answer *answer)
{
    return find_name(mapping, LOCAL_SWITCH_PEEK, name, answer);
}

enum switch_result switch_by_addr(struct mapping *mapping, struct addr addr, struct answer *answer)
{
    if (!addr_is_unicast(addr))
        return SWITCH_NOT_OURS;
    return find(mapping, LOCAL_SWITCH_ADDR, &(struct host){.addr = addr}, answer);
}

enum switch_result switch_list(bool (*visit)(const struct local_frame *frame, void *context),
                               void *context)
{
    struct exchange exchange = {
        .type = LOCAL_SWITCH_LIST,
        .deadline = deadline_in(LIST_TIMEOUT_MS),
        .visit = visit,
        .context = context,
    };

    return ask_daemon(&exchange);
}
