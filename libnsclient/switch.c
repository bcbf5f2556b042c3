#include "libnsclient/switch.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

#include "libnsclient/deadline.h"
#include "libnsclient/exchange.h"
#include "proto/base/addr.h"

enum {
    /* getent hosts and AI_V4MAPPED ask twice, and a hung daemon may cost under 2 s in all. */
    REPLY_TIMEOUT_MS = 750,
    /* Time to pass on a database of several hundred thousand entries. */
    LIST_TIMEOUT_MS = 1800,
    /* Between tries while the daemon restarts, which takes some tens of milliseconds. */
    RETRY_PAUSE_MS = 5,
};

struct search {
    struct switch_state *state;
    enum local_type type;
    const struct host *question;
    struct query query;
    struct answer *answer;
    bool agreed; /* the latest reading knows the caller's hosts file */
};

static enum tekname_status reach_daemon(const char *path, struct exchange *exchange,
                                        enum tekname_status (*how)(struct connection *,
                                                                   struct exchange *))
{
    struct connection connection;
    int cancel_state;

    if (!connection_init(&connection, path))
        return TEKNAME_SYSTEM;

    /* A thread that was cancelled in the middle would leave the descriptor open. */
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    const enum tekname_status status = how(&connection, exchange);
    connection_close(&connection);
    pthread_setcancelstate(cancel_state, NULL);
    return status;
}

/* A daemon whose socket has a very long path has no other, and we may be barred from it. */
static void tell_daemon(const char *path, struct exchange *exchange)
{
    char later_path[SETTINGS_SOCKET_SIZE];

    if (!local_later_path(later_path, sizeof later_path, path) ||
        reach_daemon(later_path, exchange, exchange_tell) != TEKNAME_OK)
        reach_daemon(path, exchange, exchange_tell);
}

static enum switch_result result_of(enum tekname_status status, enum outcome outcome)
{
    if (status == TEKNAME_OK)
        return SWITCH_FOUND;
    if (status == TEKNAME_NOT_FOUND)
        return outcome == OUTCOME_NOT_OURS ? SWITCH_NOT_OURS : SWITCH_NOT_FOUND;
    return status == TEKNAME_BUSY ? SWITCH_BUSY : SWITCH_NO_DAEMON;
}

static enum reading read_table(struct search *search)
{
    struct query *query = &search->query;

    query->now_ms = deadline_now();
    if (!query->dotted)
        query->hosts_stamp = own_hosts_stamp(&search->state->hosts, query->now_ms);
    return mapping_read(&search->state->mapping, query, search->answer, &search->agreed);
}

/* False if the table has settled it. */
static bool needs_daemon(enum reading reading, enum switch_result *result)
{
    if (reading == READING_FOUND)
        *result = SWITCH_FOUND;
    else if (reading == READING_NOT_OURS)
        *result = SWITCH_NOT_OURS;
    else if (reading == READING_MISS)
        *result = SWITCH_NOT_FOUND;
    else
        return true;
    return false;
}

static void pause_briefly(void)
{
    int cancel_state;

    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    poll(NULL, 0, RETRY_PAUSE_MS);
    pthread_setcancelstate(cancel_state, NULL);
}

/*
 * A host that the table knows is worth waiting for a successor, or the next source might give
 * another machine for its name. The table's lease ends the wait, and the deadline makes sure.
 */
static enum switch_result follow(struct search *search, enum reading reading)
{
    uint64_t last_try = DEADLINE_NEVER;
    enum switch_result result;

    while (needs_daemon(reading, &result)) {
        struct exchange exchange = {
            .type = search->type,
            .question = *search->question,
            .dotted = search->query.dotted,
            .both_families = true,
            .long_names = true,
            .deadline = deadline_in(REPLY_TIMEOUT_MS),
            .patient = true,
        };

        if (reading == READING_LIKELY_MISS) {
            tell_daemon(search->query.socket_path, &exchange);
            return SWITCH_NOT_FOUND;
        }

        const enum tekname_status status =
            reach_daemon(search->query.socket_path, &exchange, exchange_run);

        *search->answer = exchange.answer;
        if (status != TEKNAME_NO_DAEMON || reading != READING_STALE || deadline_left(last_try) == 0)
            return result_of(status, exchange.outcome);
        if (last_try == DEADLINE_NEVER)
            last_try = deadline_in(TABLE_LAST_LEASE_MS);
        pause_briefly();
        reading = read_table(search);
    }
    return result;
}

/*
 * The caller's file has an entry, so ours is the same or nothing, and the daemon is not worth a
 * wait. While a live table cannot say, as in the middle of an update, the entry itself is given.
 */
static enum switch_result compare(struct answer *answer, enum reading reading,
                                  const struct host *entry)
{
    if (reading == READING_UNSURE) {
        *answer = (struct answer){0};
        host_add_to_answer(entry, answer);
        return SWITCH_FOUND;
    }
    return reading == READING_FOUND && answer->addr_count == 1 && host_equal(&answer->host, entry)
               ? SWITCH_FOUND
               : SWITCH_NOT_OURS;
}

static enum switch_result find(struct switch_state *state, enum local_type type,
                               const struct host *question, struct answer *answer)
{
    struct search search = {
        .state = state,
        .type = type,
        .question = question,
        .query = {.socket_path = connection_default_path(), .term = term_of_question(question)},
        .answer = answer,
    };
    const struct query *query = &search.query;
    const enum reading reading = read_table(&search);
    struct host entry;

    if (search.agreed || reading == READING_NOT_OURS)
        return follow(&search, reading);
    /* Without a daemon, being first should not cost a second reading of the file. */
    if (reading == READING_UNUSABLE && access(query->socket_path, F_OK) != 0 && errno == ENOENT)
        return SWITCH_NO_DAEMON;

    const enum mention mention =
        own_hosts_find(&state->hosts, query->hosts_stamp, &query->term, &entry);
    if (mention == MENTION_NONE)
        return follow(&search, reading);
    return mention == MENTION_PLAIN ? compare(answer, reading, &entry) : SWITCH_NOT_OURS;
}

/* The daemon knows nothing of the dotted names in any hosts file, and we deny nobody such a name.
 */
static enum switch_result find_dotted(struct switch_state *state, const char *name,
                                      struct answer *answer)
{
    static const struct host no_question;
    char text[DNS_NAME_SIZE];
    struct search search = {
        .state = state,
        .type = LOCAL_SWITCH_NAME,
        .question = &no_question,
        .query = {.socket_path = connection_default_path(), .dotted = text},
        .answer = answer,
    };

    if (!dotted_parse(text, text_span(name)))
        return SWITCH_NOT_OURS;
    search.query.term = term_of_dotted(text);

    const enum reading reading = read_table(&search);
    if (reading == READING_NOT_OURS ||
        own_hosts_may_have(&state->hosts, own_hosts_stamp(&state->hosts, search.query.now_ms), text,
                           &search.query.term))
        return SWITCH_NOT_OURS;
    return follow(&search, reading) == SWITCH_FOUND ? SWITCH_FOUND : SWITCH_NOT_OURS;
}

enum switch_result switch_by_name(struct switch_state *state, const char *name,
                                  struct answer *answer)
{
    if (strchr(name, '.'))
        return find_dotted(state, name, answer);

    struct host question = {0};
    if (!host_add_name(&question, text_span(name)) || name_is_reserved(name))
        return SWITCH_NOT_OURS;
    return find(state, LOCAL_SWITCH_NAME, &question, answer);
}

enum switch_result switch_by_addr(struct switch_state *state, struct addr addr,
                                  struct answer *answer)
{
    if (!addr_is_unicast(addr))
        return SWITCH_NOT_OURS;

    const enum switch_result result =
        find(state, LOCAL_SWITCH_ADDR, &(struct host){.addr = addr}, answer);
    return result == SWITCH_NOT_FOUND && addr_family(addr) == FAMILY_IPV6 ? SWITCH_NOT_OURS
                                                                          : result;
}

enum switch_result switch_list(bool (*visit)(const struct local_frame *frame, void *context),
                               void *context)
{
    struct exchange exchange = {
        .type = LOCAL_SWITCH_LIST,
        .long_names = true,
        .deadline = deadline_in(LIST_TIMEOUT_MS),
        .visit = visit,
        .context = context,
    };
    const enum tekname_status status = reach_daemon(NULL, &exchange, exchange_run);

    return result_of(status, exchange.outcome);
}
