/* namedbg stats: the daemon's counters. */
#include <stdio.h>
#include <stdlib.h>

#include "namedbg/machine/daemon.h"
#include "namedbg/output/json.h"

static bool print_line(const struct local_frame *frame, void *unused)
{
    (void)unused;
    if (frame->type == LOCAL_VALUE)
        printf("%-20s %s\n", frame->label, frame->text);
    return true;
}

static bool print_member(const struct local_frame *frame, void *context)
{
    struct json *json = context;

    if (frame->type != LOCAL_VALUE)
        return true;
    if (json->depth == 0)
        json_open(json, NULL, '{');
    json_integer(json, frame->label, strtoull(frame->text, NULL, 10));
    return true;
}

enum exit_status command_stats(const struct invocation *invocation)
{
    struct json json = {0};
    struct exchange exchange = {
        .type = LOCAL_STATS,
        .visit = invocation->json ? print_member : print_line,
        .context = &json,
    };
    const enum tekname_status status = daemon_ask(invocation, &exchange);

    if (json.depth > 0)
        json_close(&json, '}');
    return daemon_exit_status(invocation, status);
}
