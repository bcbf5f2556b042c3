/* namedbg lookup and delete: one request to the daemon for each operand. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "namedbg/commands/operand.h"
#include "namedbg/machine/database.h"
#include "namedbg/output/candidates.h"
#include "namedbg/output/story.h"

struct lookup {
    const char *operand;
    int shown; /* characters of the line that says what we wait for */
    size_t count;
    struct host entries[ANSWER_MAX_ADDRS];
    char *more_aliases; /* of the first */
    bool is_down;
    struct row down;
    struct explanation explanation;
};

/* The line about the wait is erased when that is over, so a quick answer leaves no trace of it. */
static bool collect(const struct local_frame *frame, void *context)
{
    struct lookup *lookup = context;

    if (frame->type == WIRE_ANSWER && lookup->count < ANSWER_MAX_ADDRS)
        lookup->entries[lookup->count++] = frame->host;
    if (frame->type == LOCAL_ALIASES)
        database_take_aliases(&lookup->more_aliases, frame);
    if (frame->type == LOCAL_WAIT && isatty(STDERR_FILENO)) {
        fflush(stdout);
        lookup->shown = fprintf(stderr, "asking the network for %s; waiting up to %.3g s",
                                lookup->operand, frame->number / 1000.0);
    }
    return true;
}

/* Our request passes DNS by. Only one that is made as a program's has it checked. */
static void explain(const struct invocation *invocation, const struct exchange *asked,
                    struct explanation *explanation)
{
    struct answer answer;

    explanation_read(explanation, invocation, &asked->question, asked->dotted);
    if (explanation->count > 0 && strcmp(explanation->candidates[0].source, "dns") == 0) {
        daemon_ask_as_switch(invocation, &asked->question, asked->dotted, &answer);
        explanation_read(explanation, invocation, &asked->question, asked->dotted);
    }
}

static enum tekname_status find(const struct invocation *invocation, struct lookup *lookup)
{
    struct exchange exchange = {.patient = true, .visit = collect, .context = lookup};
    char text[DNS_NAME_SIZE];

    exchange.dotted = operand_as_dotted(text, lookup->operand);
    if (!exchange.dotted && !operand_parse(&exchange.question, lookup->operand))
        return TEKNAME_NOT_FOUND;
    exchange.type =
        exchange.dotted || exchange.question.name_count > 0 ? LOCAL_FIND_NAME : LOCAL_FIND_ADDR;

    const enum tekname_status status = daemon_ask(invocation, &exchange);
    if (lookup->shown > 0)
        fprintf(stderr, "\r%*s\r", lookup->shown, "");
    if (status == TEKNAME_OK || status == TEKNAME_NOT_FOUND)
        explain(invocation, &exchange, &lookup->explanation);
    if (status != TEKNAME_NOT_FOUND)
        return status;

    lookup->is_down = database_find_down(invocation, &exchange.question, &lookup->down);
    if (!invocation->json)
        output_error("%s: not found: %s", lookup->operand,
                     lookup->is_down ? story_of_down(&lookup->down).text : "unknown");
    return status;
}

static void add_entries(struct json *json, const struct lookup *lookup, enum family family)
{
    json_open_family(json, "entries", family);
    for (size_t i = 0; i < lookup->count; i++) {
        if (addr_family(lookup->entries[i].addr) != family)
            continue;
        json_open(json, NULL, '{');
        json_host(json, &lookup->entries[i], i == 0 ? lookup->more_aliases : NULL);
        json_close(json, '}');
    }
    json_close(json, ']');
}

static void report_json(struct json *json, const struct lookup *lookup, bool found)
{
    json_open(json, NULL, '{');
    json_string(json, "query", lookup->operand);
    json_bool(json, "found", found);
    json_row(json, "down", lookup->is_down ? &lookup->down : NULL);
    add_entries(json, lookup, FAMILY_IPV4);
    add_entries(json, lookup, FAMILY_IPV6);
    candidates_add(json, &lookup->explanation);
    json_close(json, '}');
}

/* Standard output stays in the form of a hosts file. */
static void report_text(const struct lookup *lookup)
{
    for (size_t i = 0; i < lookup->count; i++)
        printf("%-15s %s%s\n", output_addr(lookup->entries[i].addr).text,
               output_names(&lookup->entries[i], 0).text,
               i == 0 && lookup->more_aliases ? lookup->more_aliases : "");
    for (size_t i = 0; i < lookup->explanation.count; i++)
        output_error("%s: %s", lookup->operand,
                     candidates_describe(&lookup->explanation.candidates[i]).text);
}

enum exit_status command_lookup(const struct invocation *invocation)
{
    enum exit_status worst = EXIT_DONE;
    struct json json = {0};

    if (invocation->json) {
        json_open(&json, NULL, '{');
        json_open(&json, "results", '[');
    }
    for (size_t i = 0; i < invocation->operand_count; i++) {
        struct lookup lookup = {.operand = invocation->operands[i]};
        const enum exit_status status = daemon_exit_status(invocation, find(invocation, &lookup));
        const bool has_reply = status == EXIT_DONE || status == EXIT_NOT_FOUND;

        if (status != EXIT_DONE)
            worst = status;
        if (has_reply && invocation->json)
            report_json(&json, &lookup, status == EXIT_DONE);
        else if (has_reply)
            report_text(&lookup);
        free(lookup.more_aliases);
        if (!has_reply)
            break;
    }
    if (invocation->json) {
        json_close(&json, ']');
        json_close(&json, '}');
    }
    return worst;
}

enum exit_status command_delete(const struct invocation *invocation)
{
    const char *operand = invocation->operands[0];
    struct exchange exchange = {0};
    enum tekname_status status = TEKNAME_NOT_FOUND;

    if (operand_parse(&exchange.question, operand)) {
        exchange.type = exchange.question.name_count > 0 ? LOCAL_DELETE_NAME : LOCAL_DELETE_ADDR;
        status = daemon_ask(invocation, &exchange);
        if (status == TEKNAME_NOT_FOUND && !invocation->json)
            output_error("%s: nothing to delete (it is not known, or is this host)", operand);
    }

    if (invocation->json && (status == TEKNAME_OK || status == TEKNAME_NOT_FOUND)) {
        struct json json = {0};

        json_open(&json, NULL, '{');
        json_string(&json, "query", operand);
        json_bool(&json, "deleted", status == TEKNAME_OK);
        json_close(&json, '}');
    }
    return daemon_exit_status(invocation, status);
}
