/* namedbg trace: one lookup, source by source along the hosts: line. */
#include <stdio.h>
#include <stdlib.h>

#include "namedbg/commands/operand.h"
#include "namedbg/nsswitch/source.h"
#include "namedbg/nsswitch/switch_file.h"
#include "namedbg/output/candidates.h"
#include "namedbg/output/story.h"

struct step {
    char source[SOURCE_TEXT_SIZE];
    bool reached;
    struct source_result result;
    enum nsswitch_action action;
    struct explanation explanation; /* of our own source */
};

static void print_step(const struct step *step)
{
    static const enum tone tones[] = {TONE_GOOD, TONE_PLAIN, TONE_PLAIN, TONE_DOUBTFUL};
    const struct source_result *result = &step->result;

    printf("%-14s  ", step->source);
    if (!step->reached) {
        puts("not reached");
        return;
    }
    output_word(nsswitch_status_names[result->status], 8, tones[result->status]);
    printf("  %9.3f ms  %-8s", result->time_ms, nsswitch_action_names[step->action]);
    for (size_t i = 0; i < result->address_count; i++)
        printf(" %s", output_addr(result->addresses[i]).text);
    output_line(" %s", result->status == NSSWITCH_SUCCESS ? result->name : result->note);
    for (size_t i = 0; i < step->explanation.count; i++)
        output_line("%16s%s", "", candidates_describe(&step->explanation.candidates[i]).text);
    fflush(stdout);
}

static void add_step(struct json *json, const struct step *step)
{
    const struct source_result *result = &step->result;

    json_open(json, NULL, '{');
    json_string(json, "source", step->source);
    json_bool(json, "reached", step->reached);
    if (step->reached) {
        json_string(json, "status", nsswitch_status_names[result->status]);
        json_decimal(json, "time_ms", result->time_ms);
        json_string(json, "action", nsswitch_action_names[step->action]);
        json_string(json, "note", result->note);
        json_string(json, "name", result->name);
        json_open(json, "addresses", '[');
        for (size_t i = 0; i < result->address_count; i++)
            json_addr(json, NULL, result->addresses[i]);
        json_close(json, ']');
        candidates_add(json, &step->explanation);
    }
    json_close(json, '}');
}

/* The switch has one status for a host that is down and for one that nobody knows. */
static void explain(const struct invocation *invocation, struct step *step)
{
    struct source_result *result = &step->result;
    struct host question;
    struct row down;

    char text[DNS_NAME_SIZE];
    const char *dotted = operand_as_dotted(text, invocation->operands[0]);

    if (!operand_as_question(&question, invocation->operands[0]) && !dotted)
        return;
    explanation_read(&step->explanation, invocation, &question, dotted);
    if (result->status == NSSWITCH_NOTFOUND)
        snprintf(result->note, sizeof result->note, "%.*s", SOURCE_TEXT_SIZE - 1,
                 database_find_down(invocation, &question, &down) ? story_of_down(&down).text
                                                                  : "unknown");
}

/* Returns whether a program would get an answer. */
static bool walk(const struct invocation *invocation, const struct nsswitch_rule *rule,
                 struct json *json)
{
    bool going = true;
    bool found = false;

    for (size_t i = 0; i < rule->count; i++) {
        const struct nsswitch_source *source = &rule->sources[i];
        struct step step = {.reached = going};
        char name[SOURCE_TEXT_SIZE];

        snprintf(name, sizeof name, "%.*s", (int)source->name.length, source->name.start);
        text_escape(step.source, sizeof step.source, name);
        if (going) {
            source_call(source->name, invocation->operands[0], &step.result);
            if (text_is(source->name, NSSWITCH_OUR_SOURCE))
                explain(invocation, &step);
            step.action = source->actions[step.result.status];
            going = step.action == NSSWITCH_CONTINUE;
            found = step.result.status == NSSWITCH_SUCCESS;
        }
        if (step.action == NSSWITCH_MERGE && i + 1 < rule->count) {
            output_error("glibc cannot merge hosts: the lookup fails after %s", step.source);
            found = false;
        }
        if (invocation->json)
            add_step(json, &step);
        else
            print_step(&step);
    }
    return found;
}

static enum exit_status trace(const struct invocation *invocation, const char *path,
                              const struct nsswitch_rule *rule)
{
    struct json json = {0};

    if (rule->flaw != NSSWITCH_SOUND)
        output_error("%s: %s%s", output_place(path, rule->why.line).text, rule->why.text,
                     rule->flaw == NSSWITCH_REJECTED ? "; glibc refuses the whole file" : "");
    if (invocation->json) {
        json_open(&json, NULL, '{');
        json_string(&json, "query", invocation->operands[0]);
        json_string(&json, "problem", rule->flaw != NSSWITCH_SOUND ? rule->why.text : NULL);
        json_open(&json, "sources", '[');
    } else {
        output_line("hosts: %.*s%s", (int)rule->list.length, rule->list.start,
                    rule->line == 0 ? "   (glibc's default)" : "");
    }

    const bool refused = rule->flaw == NSSWITCH_REJECTED;
    const bool found = !refused && walk(invocation, rule, &json);
    if (invocation->json) {
        json_close(&json, ']');
        json_bool(&json, "found", found);
        json_close(&json, '}');
    }
    if (refused)
        return EXIT_FAILED;
    return found ? EXIT_DONE : EXIT_NOT_FOUND;
}

enum exit_status command_trace(const struct invocation *invocation)
{
    struct switch_file file;
    struct nsswitch_rule rule;

    if (!switch_file_read(&file, invocation->nsswitch_path))
        return output_file_error("read", file.path);
    /* So that our module follows -l and -d. */
    setenv("TEKNAME_SOCKET", invocation->socket, true);
    nsswitch_hosts_rule(file.content, &rule);

    const enum exit_status status = trace(invocation, file.path, &rule);
    switch_file_release(&file);
    return status;
}
