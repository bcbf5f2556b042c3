#include "nameserver/core/local/session.h"

#include <stdlib.h>

#include "nameserver/core/base/report.h"
#include "nameserver/core/local/explanation.h"
#include "nameserver/core/local/host_list.h"
#include "nameserver/core/local/ping.h"
#include "nameserver/core/store/resolve.h"
#include "proto/base/bytes.h"

/* Those up to ACTION_EXPLAIN take a dotted name too. */
enum action {
    ACTION_FIND,
    ACTION_SWITCH,
    ACTION_PEEK,
    ACTION_EXPLAIN,
    ACTION_PING,
    ACTION_DELETE,
    ACTION_LIST,
    ACTION_WATCH,
};

static const struct request_kind {
    unsigned type;
    enum action action;
    bool by_name;
} kinds[] = {
    {WIRE_GETNAME, ACTION_FIND, true},          {WIRE_GETADDR, ACTION_FIND, false},
    {WIRE_STATUS, ACTION_LIST, false},          {WIRE_DELNAME, ACTION_DELETE, true},
    {WIRE_DELADDR, ACTION_DELETE, false},       {LOCAL_FIND_NAME, ACTION_FIND, true},
    {LOCAL_FIND_ADDR, ACTION_FIND, false},      {LOCAL_SWITCH_NAME, ACTION_SWITCH, true},
    {LOCAL_SWITCH_ADDR, ACTION_SWITCH, false},  {LOCAL_SWITCH_PEEK, ACTION_PEEK, true},
    {LOCAL_SWITCH_LIST, ACTION_LIST, false},    {LOCAL_ENTRIES, ACTION_LIST, false},
    {LOCAL_LIST, ACTION_LIST, false},           {LOCAL_DELETE_NAME, ACTION_DELETE, true},
    {LOCAL_DELETE_ADDR, ACTION_DELETE, false},  {LOCAL_STATS, ACTION_LIST, false},
    {LOCAL_INFO, ACTION_LIST, false},           {LOCAL_WATCH, ACTION_WATCH, false},
    {LOCAL_EXPLAIN_NAME, ACTION_EXPLAIN, true}, {LOCAL_EXPLAIN_ADDR, ACTION_EXPLAIN, false},
    {LOCAL_PING_NAME, ACTION_PING, true},       {LOCAL_PING_ADDR, ACTION_PING, false},
    {LOCAL_HOSTS, ACTION_LIST, false},
};

struct session {
    struct context *context;
    const struct lookups *lookups;
    const struct listings *listings;
    bool may_delete;

    const struct request_kind *kind; /* of the request under way, or NULL */
    bool long_names;                 /* its client takes them */
    struct lookup lookup;
    struct waiter waiter;
    struct listing listing;
    struct watcher *watcher;

    size_t inbox_size;
    uint8_t inbox[WIRE_REQ_SIZE]; /* Further requests wait in the socket. */
};

struct session *session_open(const struct lookups *lookups, const struct listings *listings,
                             uint32_t uid, bool may_delete, void *owner)
{
    struct session *session = calloc(1, sizeof *session);

    if (!session)
        return NULL;
    session->context = lookups->context;
    session->lookups = lookups;
    session->listings = listings;
    session->may_delete = may_delete;
    session->lookup.uid = uid;
    session->waiter.owner = owner;
    return session;
}

void session_close(struct session *session)
{
    waiters_remove(session->lookups->waiters, &session->waiter);
    if (session->watcher)
        report_unwatch(session->context, session->watcher);
    free(session);
}

uint8_t *session_inbox(struct session *session, size_t *room)
{
    *room = sizeof session->inbox - session->inbox_size;
    return session->inbox + session->inbox_size;
}

void session_received(struct session *session, size_t count)
{
    session->inbox_size += count;
}

static bool is_from_1989(const struct session *session)
{
    return session->kind->type < LOCAL_FIND_NAME;
}

/* A 1989 request gets one frame: the entry if there is one to give, or else ERROR. */
static void finish(struct session *session, enum outcome outcome, const struct host *entry,
                   struct frames *out)
{
    if (!is_from_1989(session))
        frames_add_note(out, LOCAL_END, outcome, "", "");
    else if (outcome == OUTCOME_DONE && entry)
        wire_encode_req(out->bytes[out->count++], WIRE_ANSWER, entry);
    else
        frames_add_error(out);
    session->kind = NULL;
}

static struct host part_to_give(const struct session *session, const struct host *entry)
{
    return session->long_names ? *entry : wire_part(entry);
}

/* The other addresses of a host have aliases of their own. */
static void add_every_address(const struct session *session, const struct answer *answer,
                              struct frames *out)
{
    for (uint32_t i = 0; i < answer->addr_count; i++) {
        const struct term term = term_of_addr(answer->addrs[i]);
        struct answer there;

        if (i == 0 || !resolve_answer(session->lookups->store, &term, &there) ||
            !name_equal(there.host.names[0], answer->host.names[0]) ||
            part_to_give(session, &there.host).name_count == 0)
            there.host = answer->host;
        there.host = part_to_give(session, &there.host);
        there.host.addr = answer->addrs[i];
        frames_add_entry(out, &there.host);
        if (i == 0 && session->long_names && session->kind->action == ACTION_FIND)
            listing_add_aliases(session->lookups->store, &there.host, out);
    }
}

static void find(struct session *session, struct waiter *waiter, struct frames *out)
{
    struct answer answer;
    enum outcome outcome = lookup_find(session->lookups, &session->lookup, waiter, &answer);

    if (waiter && waiters_is_waiting(waiter))
        return;

    /* To the switch, a host that the client cannot take may well be a line that `files` will give.
     */
    if (outcome == OUTCOME_DONE && !(host_narrow_answer(&answer, session->lookup.families) &&
                                     part_to_give(session, &answer.host).name_count > 0))
        outcome = session->lookup.pace == PACE_SWITCH ? OUTCOME_NOT_OURS : OUTCOME_NOT_FOUND;
    if (outcome == OUTCOME_DONE && !is_from_1989(session))
        add_every_address(session, &answer, out);
    if (outcome == OUTCOME_DONE && answer.full_name[0] != '\0')
        frames_add_note(out, LOCAL_FULL_NAME, 0, "", answer.full_name);
    finish(session, outcome, &answer.host, out);
}

static void tell_of_wait(const struct session *session, struct frames *out)
{
    const struct waiter *waiter = &session->waiter;

    if (session->kind && !is_from_1989(session))
        frames_add_note(out, LOCAL_WAIT,
                        (uint32_t)(waiter->timer.due_ms - session->context->now_ms), "", "");
}

static const struct request_kind *kind_of(const uint8_t frame[WIRE_REQ_SIZE])
{
    const unsigned type = bytes_get16(frame + WIRE_AT_TYPE);
    const unsigned plain = type & ~(unsigned)(LOCAL_BOTH | LOCAL_LONG);

    if (bytes_get16(frame + WIRE_AT_VERSION) != WIRE_VERSION)
        return NULL;
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (kinds[i].type == (plain >= LOCAL_FIND_NAME ? plain : type))
            return &kinds[i];
    return NULL;
}

static bool read_question(struct lookup *lookup, const struct request_kind *kind,
                          const uint8_t frame[WIRE_REQ_SIZE])
{
    lookup->dotted[0] = '\0';
    if (local_decode_question(&lookup->question, frame, kind->by_name))
        return true;
    if (kind->type == WIRE_GETNAME)
        return wire_decode_dotted(&lookup->question, frame);
    return kind->action <= ACTION_EXPLAIN && local_decode_dotted(lookup->dotted, frame);
}

static void begin(struct session *session, const uint8_t frame[WIRE_REQ_SIZE], struct frames *out)
{
    struct lookup *lookup = &session->lookup;
    const struct request_kind *kind = kind_of(frame);
    const unsigned type = bytes_get16(frame + WIRE_AT_TYPE);

    context_count(session->context, COUNTER_LOCAL_REQUESTS);
    session->kind = kind;
    if (!kind) {
        frames_add_error(out);
        return;
    }
    session->long_names = type & LOCAL_LONG;
    lookup->families = type & LOCAL_BOTH ? FAMILY_BOTH : FAMILY_IPV4;
    lookup->of_1989 = is_from_1989(session);
    if (!read_question(lookup, kind, frame)) {
        finish(session, OUTCOME_NOT_FOUND, NULL, out);
        return;
    }

    lookup->pace = kind->action == ACTION_FIND ? PACE_SCHEDULE : PACE_SWITCH;
    switch (kind->action) {
    case ACTION_FIND:
    case ACTION_SWITCH:
        find(session, &session->waiter, out);
        tell_of_wait(session, out);
        break;
    case ACTION_PEEK:
        find(session, NULL, out);
        break;
    case ACTION_EXPLAIN:
        if (lookup_prepare(session->lookups, lookup))
            explanation_give(session->lookups->store, &lookup->term, out);
        finish(session, OUTCOME_DONE, NULL, out);
        break;
    case ACTION_PING:
        ping_give(session->lookups->reachability, &lookup->question, out);
        finish(session, OUTCOME_DONE, NULL, out);
        break;
    case ACTION_DELETE:
        finish(session,
               session->may_delete ? lookup_delete(session->lookups, &lookup->question)
                                   : OUTCOME_DENIED,
               &lookup->question, out);
        break;
    case ACTION_LIST:
        session->listing = (struct listing){
            .type = is_from_1989(session) ? LOCAL_ENTRIES : (enum local_type)kind->type,
            .families = lookup->families,
            .long_names = session->long_names};
        break;
    case ACTION_WATCH:
        session->watcher = report_watch(session->context, session->lookups->store->own.name,
                                        lookup->uid, session->waiter.owner);
        if (!session->watcher)
            finish(session, OUTCOME_BUSY, NULL, out);
        break;
    }
}

static bool list_next(struct session *session, struct frames *out)
{
    return session->listing.type == LOCAL_HOSTS
               ? host_list_next(session->listings->store, &session->listing, out)
               : listing_next(session->listings, &session->listing, out);
}

/* False if the session must wait. */
static bool take_a_step(struct session *session, struct frames *out)
{
    if (waiters_is_waiting(&session->waiter))
        return false;

    if (session->watcher) {
        session->inbox_size = 0; /* A watch never ends, so nothing after it has a turn. */
        if (!report_next_event(session->watcher, out->bytes[out->count]))
            return false;
        out->count++;
    } else if (session->kind && session->kind->action == ACTION_LIST) {
        if (!list_next(session, out))
            finish(session, OUTCOME_DONE, NULL, out);
    } else if (session->kind) {
        find(session, &session->waiter, out);
    } else if (session->inbox_size == WIRE_REQ_SIZE) {
        begin(session, session->inbox, out);
        session->inbox_size = 0;
    } else {
        return false;
    }
    return true;
}

void session_pump(struct session *session, struct frames *out)
{
    out->count = 0;
    while (out->count < FRAMES_BATCH && take_a_step(session, out))
        continue;
}

enum session_state session_state(const struct session *session)
{
    if (session->watcher)
        return SESSION_WATCHING;
    if (session->kind)
        return SESSION_LOOKING;
    return session->inbox_size > 0 ? SESSION_PARTIAL : SESSION_IDLE;
}
