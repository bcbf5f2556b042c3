#include "nameserver/dns/upstream.h"

#include <stdlib.h>

enum {
    PATIENCE_MS = 4500 /* the core is promised an answer within 5 s, also on a busy machine */
};

struct pending {
    struct list link;
    struct upstream *upstream;
    struct inquiry_task task;
    uint64_t give_up_ms;     /* on the loop's clock */
    struct inquiry *inquiry; /* NULL until its turn */
};

static void forget(struct pending *pending)
{
    pending->upstream->running -= pending->inquiry != NULL;
    pending->upstream->count--;
    list_remove(&pending->link);
    free(pending);
}

/* For namedbg doctor. */
static const char *trouble_of(const struct inquiry_task *task, const struct inquiry_report *report)
{
    const bool was_answered =
        task->is_check ? dns_is_news(report->finding.result) : report->result != INQUIRY_UNANSWERED;

    if (report->result == INQUIRY_NO_SERVER)
        return "resolv.conf names no server but our own front";
    return was_answered ? NULL : "no server of resolv.conf answered the last question";
}

static void on_timer(uv_timer_t *timer);

static void on_ended(void *owner, const struct inquiry_report *report)
{
    struct pending *pending = owner;
    struct upstream *upstream = pending->upstream;
    const struct inquiry_task task = pending->task;

    forget(pending);
    uv_timer_start(&upstream->timer, on_timer, 0, 0);

    const uint64_t now_ms = clock_read(upstream->clock);
    core_set_fact(upstream->core, "dns-trouble", trouble_of(&task, report));
    if (task.is_check)
        core_hear_dns_check(upstream->core, &task.check, &report->finding, now_ms);
    else
        core_hear_dns(upstream->core, &task.question,
                      report->result == INQUIRY_FOUND ? &report->answer : NULL, now_ms);
}

static void give_up(struct pending *pending)
{
    if (pending->inquiry)
        inquiry_cut_short(pending->inquiry);
    else
        on_ended(pending,
                 &(struct inquiry_report){INQUIRY_UNANSWERED, .finding.result = DNS_FAILED});
}

/* False if it has had its time, or cannot be asked. */
static bool keep_going(struct upstream *upstream, struct pending *pending, uint64_t now_ms)
{
    if (now_ms >= pending->give_up_ms)
        return false;
    if (pending->inquiry || upstream->running == UPSTREAM_MAX_RUNNING)
        return true;
    pending->inquiry = inquiry_start(&upstream->inquirer, &pending->task, pending);
    upstream->running += pending->inquiry != NULL;
    return pending->inquiry != NULL;
}

/* Runs whenever a question has come or gone, and when the oldest has had its time. */
static void on_timer(uv_timer_t *timer)
{
    struct upstream *upstream = timer->data;
    const uint64_t now_ms = uv_now(timer->loop);

    LIST_EACH (item, &upstream->questions) {
        struct pending *pending = OWNER_OF(item, struct pending, link);

        if (!keep_going(upstream, pending, now_ms))
            give_up(pending);
        else if (!uv_is_active((uv_handle_t *)timer))
            uv_timer_start(timer, on_timer, pending->give_up_ms - now_ms, 0);
    }
}

void upstream_init(struct upstream *upstream, uv_loop_t *loop, const struct settings *settings,
                   const struct front *front, struct clock *clock)
{
    *upstream = (struct upstream){
        .inquirer = {.loop = loop, .settings = settings, .front = front, .ended = on_ended},
        .core = front->core,
        .clock = clock,
    };
    list_init(&upstream->questions);
    uv_timer_init(loop, &upstream->timer);
    upstream->timer.data = upstream;
}

bool upstream_ask(struct upstream *upstream, const struct inquiry_task *task)
{
    struct pending *pending =
        upstream->count < UPSTREAM_MAX_QUESTIONS ? malloc(sizeof *pending) : NULL;

    if (!pending)
        return false;
    uv_update_time(upstream->timer.loop);
    *pending = (struct pending){
        .upstream = upstream,
        .task = *task,
        .give_up_ms = uv_now(upstream->timer.loop) + PATIENCE_MS,
    };
    list_append(&upstream->questions, &pending->link);
    upstream->count++;
    uv_timer_start(&upstream->timer, on_timer, 0, 0);
    return true;
}

void upstream_stop(struct upstream *upstream)
{
    LIST_EACH (item, &upstream->questions) {
        struct pending *pending = OWNER_OF(item, struct pending, link);

        if (pending->inquiry)
            inquiry_cancel(pending->inquiry);
        forget(pending);
    }
}
