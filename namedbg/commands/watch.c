/* namedbg watch: the daemon's events, a line each, until interrupted. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "libnsclient/deadline.h"
#include "namedbg/machine/daemon.h"
#include "namedbg/output/json.h"
#include "namedbg/output/output.h"

static void print_text(const struct local_frame *event, struct timespec now)
{
    struct tm local = {0};

    localtime_r(&now.tv_sec, &local);
    printf("%02d:%02d:%02d.%03ld  ", local.tm_hour, local.tm_min, local.tm_sec,
           now.tv_nsec / 1000000);
    output_word(event->label, 8, strcmp(event->label, "conflict") == 0 ? TONE_BAD : TONE_PLAIN);
    printf("  %-15s  %s\n", !addr_is_none(event->addr) ? output_addr(event->addr).text : "",
           event->text);
}

static void print_json(const struct local_frame *event, struct timespec now)
{
    struct json json = {0};

    json_open(&json, NULL, '{');
    json_decimal(&json, "time", (double)now.tv_sec + (double)now.tv_nsec / 1e9);
    json_string(&json, "event", event->label);
    json_addr(&json, "address", event->addr);
    json_string(&json, "text", event->text);
    json_close(&json, '}');
}

static bool print_event(const struct local_frame *frame, void *context)
{
    const bool *json = context;
    struct timespec now = {0};

    clock_gettime(CLOCK_REALTIME, &now);
    if (frame->type == LOCAL_EVENT)
        (*json ? print_json : print_text)(frame, now);
    return fflush(stdout) == 0;
}

enum exit_status command_watch(const struct invocation *invocation)
{
    bool json = invocation->json;
    struct exchange exchange = {
        .type = LOCAL_WATCH,
        .deadline = DEADLINE_NEVER,
        .visit = print_event,
        .context = &json,
    };

    return daemon_exit_status(invocation, daemon_ask(invocation, &exchange));
}
