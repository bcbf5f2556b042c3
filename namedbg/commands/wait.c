/* namedbg wait: polls the daemon until each host has been heard on the wire since we began. */
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "libnsclient/deadline.h"
#include "namedbg/commands/operand.h"
#include "namedbg/machine/daemon.h"
#include "namedbg/output/json.h"
#include "proto/config/value.h"

enum {
    /* The gap between polls doubles, so that hosts which are up cost a few milliseconds. */
    FIRST_GAP_MS = 2,
    LONGEST_GAP_MS = 250,
    /* For a round of probes, and for a daemon that has just started to learn of the site. */
    LEAST_WAIT_MS = 1000,
    LONGEST_TIMEOUT_MS = 7 * 24 * 3600 * 1000, /* a week */
};

struct awaited {
    const char *operand;
    struct host question;
    char state[NAME_SIZE]; /* the daemon's last word for it; empty if it knows no such host */
    uint32_t heard_ago_ms;
    bool has_answered;
};

struct wait {
    const struct invocation *invocation;
    struct awaited *hosts; /* one for each operand */
    uint64_t began_ms;
    uint64_t deadline;
    size_t turn; /* of the next host to be looked up */
    bool has_told;
};

static bool take(const struct local_frame *frame, void *context)
{
    struct awaited *host = context;

    if (frame->type == LOCAL_DETAIL) {
        text_escape(host->state, sizeof host->state, frame->text);
        host->heard_ago_ms = frame->number;
    }
    return true;
}

/*
 * A host without a record shows itself only when it is searched for, as a lookup does. Each search
 * is several broadcasts, so the hosts that are not up take turns, one at each poll.
 */
static void look_one_up(struct wait *wait)
{
    const size_t count = wait->invocation->operand_count;

    for (size_t tries = 0; tries < count; tries++) {
        const struct awaited *host = &wait->hosts[wait->turn++ % count];
        struct exchange exchange = {
            .type = host->question.name_count > 0 ? LOCAL_SWITCH_NAME : LOCAL_SWITCH_ADDR,
            .question = host->question,
            .deadline = deadline_in(DAEMON_SILENCE_MS),
        };
        struct connection connection;

        if (strcmp(host->state, "up") != 0 &&
            connection_init(&connection, wait->invocation->socket)) {
            exchange_tell(&connection, &exchange);
            return;
        }
    }
}

static enum tekname_status ping(const struct wait *wait, struct awaited *host)
{
    const uint64_t waited_ms = deadline_now() - wait->began_ms;
    struct exchange exchange = {
        .type = host->question.name_count > 0 ? LOCAL_PING_NAME : LOCAL_PING_ADDR,
        .question = host->question,
        .visit = take,
        .context = host,
    };

    host->state[0] = '\0';
    host->heard_ago_ms = LOCAL_NEVER_HEARD;

    const enum tekname_status status = daemon_ask(wait->invocation, &exchange);
    host->has_answered = host->heard_ago_ms != LOCAL_NEVER_HEARD && host->heard_ago_ms <= waited_ms;
    return status;
}

static bool is_a_line(const struct awaited *host)
{
    return strcmp(host->state, "line") == 0;
}

/* What the exit status would be if this poll were the last. */
static enum exit_status outcome_of(const struct wait *wait)
{
    enum exit_status outcome = EXIT_DONE;

    for (size_t i = 0; i < wait->invocation->operand_count; i++) {
        if (is_a_line(&wait->hosts[i]))
            return EXIT_NOT_FOUND;
        if (!wait->hosts[i].has_answered)
            outcome = EXIT_FAILED;
    }
    return outcome;
}

static enum tekname_status poll_once(struct wait *wait)
{
    enum tekname_status status = TEKNAME_OK;

    for (size_t i = 0; i < wait->invocation->operand_count && status == TEKNAME_OK; i++)
        if (!wait->hosts[i].has_answered)
            status = ping(wait, &wait->hosts[i]);
    if (status == TEKNAME_OK)
        look_one_up(wait);
    return status;
}

static const char *reason_of(const struct awaited *host)
{
    if (host->state[0] == '\0')
        return "no such host is known";
    if (is_a_line(host))
        return "it is only a line in a hosts file, and no daemon answers for it";
    if (strcmp(host->state, "device") == 0)
        return "it is known only by multicast DNS, and no daemon answers for it";
    return strcmp(host->state, "down") == 0 ? "it is down" : "it cannot be reached from here";
}

/* So that a person who has mistyped a name does not sit before a silent terminal. */
static void tell_once_of_delay(struct wait *wait)
{
    if (wait->has_told || deadline_now() < wait->began_ms + LEAST_WAIT_MS || !isatty(STDERR_FILENO))
        return;
    wait->has_told = true;
    for (size_t i = 0; i < wait->invocation->operand_count; i++)
        if (!wait->hosts[i].has_answered)
            output_error("waiting for %s: %s", wait->hosts[i].operand, reason_of(&wait->hosts[i]));
}

/* A daemon that has replied once may be restarted meanwhile, as by an upgrade. */
static enum tekname_status poll_until_over(struct wait *wait)
{
    enum tekname_status status = poll_once(wait);

    if (status != TEKNAME_OK)
        return status;
    for (int gap_ms = FIRST_GAP_MS; outcome_of(wait) != EXIT_DONE; status = poll_once(wait)) {
        const int left_ms = deadline_left(
            outcome_of(wait) == EXIT_NOT_FOUND ? wait->began_ms + LEAST_WAIT_MS : wait->deadline);

        if (left_ms == 0)
            break;
        if (status == TEKNAME_OK)
            tell_once_of_delay(wait);
        poll(NULL, 0, left_ms < gap_ms ? left_ms : gap_ms);
        gap_ms = 2 * gap_ms < LONGEST_GAP_MS ? 2 * gap_ms : LONGEST_GAP_MS;
    }
    return status;
}

/* The others were not given their time, if a line has cut the wait short. */
static bool is_to_blame(const struct wait *wait, const struct awaited *host)
{
    return outcome_of(wait) == EXIT_NOT_FOUND ? is_a_line(host) : !host->has_answered;
}

static void report_text(const struct wait *wait)
{
    for (size_t i = 0; i < wait->invocation->operand_count; i++) {
        const struct awaited *host = &wait->hosts[i];

        if (!is_to_blame(wait, host))
            continue;
        if (!is_a_line(host))
            output_line("%s", host->operand);
        output_error("%s %s: %s", host->operand,
                     is_a_line(host) ? "cannot be waited for" : "did not answer", reason_of(host));
    }
}

static void report_json(const struct wait *wait)
{
    struct json json = {0};

    json_open(&json, NULL, '{');
    json_open(&json, "results", '[');
    for (size_t i = 0; i < wait->invocation->operand_count; i++) {
        const struct awaited *host = &wait->hosts[i];

        json_open(&json, NULL, '{');
        json_string(&json, "query", host->operand);
        json_bool(&json, "answered", host->has_answered);
        json_string(&json, "state", host->state[0] != '\0' ? host->state : NULL);
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_close(&json, '}');
}

static bool set_deadline(struct wait *wait, const char *timeout)
{
    struct complaint why;
    uint32_t ms;

    wait->deadline = DEADLINE_NEVER;
    if (!timeout)
        return true;
    if (!value_duration(&ms, timeout, UNIT_SECONDS, (struct range){0, LONGEST_TIMEOUT_MS}, &why)) {
        output_error("--timeout: %s", why.text);
        return false;
    }
    wait->deadline = wait->began_ms + (ms > LEAST_WAIT_MS ? ms : LEAST_WAIT_MS);
    return true;
}

static enum exit_status run(struct wait *wait)
{
    const struct invocation *invocation = wait->invocation;

    if (!set_deadline(wait, invocation->timeout))
        return EXIT_USAGE;
    for (size_t i = 0; i < invocation->operand_count; i++) {
        wait->hosts[i].operand = invocation->operands[i];
        if (!operand_parse(&wait->hosts[i].question, invocation->operands[i]))
            return EXIT_NOT_FOUND;
    }

    const enum tekname_status status = poll_until_over(wait);
    if (status != TEKNAME_OK)
        return daemon_exit_status(invocation, status);
    (invocation->json ? report_json : report_text)(wait);
    return outcome_of(wait);
}

enum exit_status command_wait(const struct invocation *invocation)
{
    struct wait wait = {invocation, calloc(invocation->operand_count, sizeof *wait.hosts),
                        .began_ms = deadline_now()};
    const enum exit_status status =
        wait.hosts ? run(&wait) : output_file_error("wait for", "so many hosts");

    free(wait.hosts);
    return status;
}
