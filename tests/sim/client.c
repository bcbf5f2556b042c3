/* Local programs of a simulated host. Replies are rendered as text, for tests to compare. */
#include "tests/sim/sim.h"

#include <stdarg.h>
#include <string.h>

#include "libnsclient/table_reader.h"
#include "proto/base/addr.h"
#include "tests/support/must.h"

static const char *const outcome_names[] = {"DONE", "NOT_FOUND", "NOT_OURS", "BUSY", "DENIED"};

__attribute__((format(printf, 2, 3))) static void append(char *text, const char *format, ...)
{
    const size_t used = strlen(text);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text + used, SIM_TEXT_SIZE - used, format, arguments);
    va_end(arguments);
}

static struct host question_of(const char *query)
{
    struct host question = {0};

    /* Not host_add_name, so that tests can send what is no name. */
    if (strchr(query, '%')) {
        question.addr = sim_addr(query);
    } else if (!addr_parse(&question.addr, query)) {
        memcpy(question.names[0], query, strnlen(query, NAME_SIZE - 1));
        question.name_count = 1;
    }
    return question;
}

struct session *client_begin(struct node *node, uint32_t uid, uint16_t type, const char *query)
{
    const struct host question = question_of(query);
    struct session *session = core_open_session(node->core, uid, uid == 0, NULL);
    size_t room;

    if (!session)
        return NULL;
    local_encode_request(session_inbox(session, &room), type & ~(unsigned)LOCAL_BOTH,
                         type & LOCAL_BOTH ? FAMILY_BOTH : FAMILY_IPV4, &question);
    if ((type & LOCAL_LONG) && question.name_count > 0)
        local_put_dotted(session_inbox(session, &room), query);
    session_received(session, WIRE_REQ_SIZE);
    return session;
}

/* Hands each frame to `take` until it returns true. False if the session must wait first. */
static bool pump(struct node *node, struct session *session,
                 bool (*take)(const struct local_frame *frame, void *context), void *context)
{
    struct frames frames;
    struct host held = {0};
    bool done = false;

    do {
        core_pump(node->core, session, node_now(node), &frames);
        for (size_t i = 0; i < frames.count; i++) {
            struct local_frame frame;

            MUST(!done && local_decode_reply(&frame, frames.bytes[i]));
            done = local_join(&frame, &held) && take(&frame, context);
        }
    } while (frames.count > 0);
    sim_note_deadline(node);
    if (done)
        session_close(session);
    return done;
}

struct rendering {
    uint16_t type;
    struct answer answer;
    char text[SIM_TEXT_SIZE];
};

static void render_addr(char *text, struct addr addr)
{
    append(text, "%s", addr_format(addr).text);
    if (addr.zone != 0)
        append(text, "%%%u", addr.zone);
}

static void render_answer(char *text, const struct answer *answer)
{
    for (uint32_t i = 0; i < answer->addr_count; i++) {
        render_addr(text, answer->addrs[i]);
        append(text, " ");
    }
    append(text, "%s", answer->full_name[0] != '\0' ? answer->full_name : answer->host.names[0]);
}

/* Replies of 1989 and lists show entry by entry; other lookups as "address... name". */
static bool render(const struct local_frame *frame, void *context)
{
    struct rendering *rendering = context;
    const uint16_t type = rendering->type;
    const bool whole_entries = type < LOCAL_FIND_NAME || type > LOCAL_SWITCH_PEEK;
    char *text = rendering->text;

    if (frame->type == WIRE_ANSWER && whole_entries) {
        render_addr(text, frame->host.addr);
        for (uint32_t i = 0; i < frame->host.name_count; i++)
            append(text, " %s", frame->host.names[i]);
        if (type < LOCAL_FIND_NAME && type != WIRE_STATUS)
            return true;
        append(text, "; ");
    } else if (frame->type == WIRE_ANSWER) {
        host_add_to_answer(&frame->host, &rendering->answer);
    } else if (frame->type == LOCAL_FULL_NAME) {
        MUST(name_parse_full(rendering->answer.full_name, text_span(frame->text)));
    } else if (frame->type == WIRE_ERROR) {
        append(text, "ERROR");
    } else if (frame->type == LOCAL_END && rendering->answer.addr_count > 0) {
        render_answer(text, &rendering->answer);
    } else if (frame->type == LOCAL_END) {
        append(text, "%s", outcome_names[frame->number]);
    }
    return frame->type == WIRE_ERROR || frame->type == LOCAL_END;
}

const char *client_poll(struct node *node, struct session *session, uint16_t type)
{
    struct rendering rendering = {.type = (uint16_t)(type & ~(LOCAL_BOTH | LOCAL_LONG))};

    return pump(node, session, render, &rendering) ? sim_text(node->sim, "%s", rendering.text)
                                                   : NULL;
}

const char *ask(struct node *node, uint16_t type, const char *query)
{
    struct sim *sim = node->sim;
    const uint64_t start_ms = sim->now_ms;
    struct session *session = client_begin(node, 0, type, query);
    const char *reply = "BUSY";

    while (session && !(reply = client_poll(node, session, type)))
        sim_run(sim, 1);
    sim->waited_ms = sim->now_ms - start_ms;
    return reply;
}

/* NULL if the table sends its reader to the socket. */
static const char *read_table(struct node *node, const char *query, char *text)
{
    const struct host question = question_of(query);
    const struct term term = term_of_question(&question);
    char dotted[DNS_NAME_SIZE];
    const size_t size = sizeof(struct table) + node->table.heap_words * sizeof(table_word);
    struct answer answer;

    /* The module does not look a reserved name up at all. */
    if (!node->table.table || (term_is_name(&term) && name_is_reserved(term.name)))
        return NULL;
    core_advance(node->core, node_now(node));
    table_writer_renew(&node->table, node_now(node));

    const bool is_dotted = term_is_name(&term) && dotted_parse(dotted, text_span(query));
    const struct term whole = is_dotted ? term_of_dotted(dotted) : term;
    const enum reading reading =
        is_dotted ? table_reader_find_dotted(node->table.table, size, dotted, &whole,
                                             node_now(node), &answer)
                  : table_reader_find(node->table.table, size, &term, node_now(node), &answer);
    MUST(reading != READING_UNUSABLE);
    if (reading == READING_FOUND) {
        render_answer(text, &answer);
        return text;
    }
    if (reading == READING_MISS)
        return outcome_names[OUTCOME_NOT_FOUND];
    return reading == READING_NOT_OURS ? outcome_names[OUTCOME_NOT_OURS] : NULL;
}

const char *table_says(struct node *node, const char *query)
{
    char text[SIM_TEXT_SIZE] = "";
    const char *said = read_table(node, query, text);

    return said ? sim_text(node->sim, "%s", said) : NULL;
}

const char *resolve(struct node *node, const char *query)
{
    const struct host question = question_of(query);
    const struct term term = term_of_question(&question);
    char text[SIM_TEXT_SIZE] = "";
    const char *from_table = read_table(node, query, text);
    const char *from_socket =
        ask(node,
            LOCAL_BOTH + LOCAL_LONG + (term_is_name(&term) ? LOCAL_SWITCH_NAME : LOCAL_SWITCH_ADDR),
            query);

    /* The module denies nobody a dotted name. */
    if (strchr(query, '.') && term_is_name(&term)) {
        if (from_table == outcome_names[OUTCOME_NOT_FOUND])
            from_table = outcome_names[OUTCOME_NOT_OURS];
        if (strcmp(from_socket, outcome_names[OUTCOME_NOT_FOUND]) == 0)
            from_socket = outcome_names[OUTCOME_NOT_OURS];
    }

    /* A filter cannot tell an address that is nobody's, such as a network's own, from a miss. */
    if (from_table == outcome_names[OUTCOME_NOT_FOUND] && !term_is_name(&term) &&
        strcmp(from_socket, outcome_names[OUTCOME_NOT_OURS]) == 0)
        return from_socket;

    /* So every test of a lookup is also a test that the change behind it was published. */
    if (from_table && (strcmp(from_table, from_socket) != 0 || node->sim->waited_ms > 0)) {
        fprintf(stderr, "%s: the table says %s, the socket %s\n", query, from_table, from_socket);
        abort();
    }
    return from_socket;
}

struct search {
    struct host wanted;
    bool at_it;
    char state[LOCAL_TEXT_SIZE];
    char holder[SIM_TEXT_SIZE];
};

static bool find_state(const struct local_frame *frame, void *context)
{
    struct search *search = context;

    if (frame->type == WIRE_ANSWER)
        search->at_it = addr_equal(frame->host.addr, search->wanted.addr) &&
                        name_equal(frame->host.names[0], search->wanted.names[0]);
    else if (frame->type == LOCAL_DETAIL && search->at_it)
        memcpy(search->state, frame->text, sizeof search->state);
    else if (frame->type == LOCAL_VALUE && search->at_it)
        append(search->holder, "%s %s", addr_format(frame->addr).text, frame->text);
    return frame->type == LOCAL_END;
}

static struct search search_list(struct node *node, const char *name, const char *addr)
{
    struct search search = {.wanted = question_of(name), .state = "absent"};

    search.wanted.addr = sim_addr(addr);
    MUST(pump(node, client_begin(node, 0, LOCAL_BOTH + LOCAL_LONG + LOCAL_LIST, ""), find_state,
              &search));
    return search;
}

const char *state_of(struct node *node, const char *name, const char *addr)
{
    const struct search search = search_list(node, name, addr);

    return sim_text(node->sim, "%s", search.state);
}

const char *holder_of(struct node *node, const char *name, const char *addr)
{
    const struct search search = search_list(node, name, addr);

    return sim_text(node->sim, "%s", search.holder[0] != '\0' ? search.holder : "none");
}

static bool find_fact(const struct local_frame *frame, void *context)
{
    struct local_frame *wanted = context;

    if (frame->type == LOCAL_VALUE && strcmp(frame->label, wanted->label) == 0)
        *wanted = *frame;
    return frame->type == LOCAL_END;
}

const char *fact_of(struct node *node, const char *name)
{
    struct local_frame wanted = {.text = "absent"};

    snprintf(wanted.label, sizeof wanted.label, "%s", name);
    MUST(pump(node, client_begin(node, 0, LOCAL_BOTH + LOCAL_INFO, ""), find_fact, &wanted));
    return sim_text(node->sim, "%s", wanted.text);
}

uint64_t counter(struct node *node, enum counter which)
{
    return core_counter(node->core, which);
}
