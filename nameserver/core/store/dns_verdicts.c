#include "nameserver/core/store/dns_verdicts.h"

#include <stdio.h>
#include <stdlib.h>

#include "nameserver/core/base/limits.h"

enum {
    RENEW_MS = 30000,
    IDLE_MS = 300000, /* after so long without a use, a fallback waits for DNS again */
    RETRY_MS = 5000,
    SILENCE_MS = 3 * RETRY_MS, /* outlasts a retry and its check, which prolong it */
    GRACE_MS = 60000,          /* a server that has just answered is taken to be restarting */
};

struct entry {
    struct map_node node;
    struct list by_use;
    struct list unsettled;
    struct timer wait; /* set while programs wait for the check */
    enum dns_verdict verdict;
    bool is_asked;
    uint64_t used_ms;
    uint64_t renew_ms;
};

void dns_verdicts_init(struct dns_verdicts *verdicts, struct context *context,
                       struct changes *changes, const struct domain *domain, const char *own_name)
{
    *verdicts = (struct dns_verdicts){context, changes, domain, .own_name = own_name};
    map_init(&verdicts->index, &context->seed);
    list_init(&verdicts->by_use);
    list_init(&verdicts->unsettled);
}

static struct entry *find(const struct dns_verdicts *verdicts, const struct term *term)
{
    struct map_node *node = map_find(&verdicts->index, term);

    return node ? OWNER_OF(node, struct entry, node) : NULL;
}

static void discard(struct dns_verdicts *verdicts, struct entry *entry)
{
    map_remove(&verdicts->index, &entry->node);
    list_remove(&entry->by_use);
    list_remove(&entry->unsettled);
    timer_stop(&verdicts->context->timers, &entry->wait);
    free(entry);
}

static void discard_all(struct dns_verdicts *verdicts)
{
    LIST_EACH (item, &verdicts->by_use)
        discard(verdicts, OWNER_OF(item, struct entry, by_use));
}

void dns_verdicts_release(struct dns_verdicts *verdicts)
{
    discard_all(verdicts);
    map_release(&verdicts->index);
}

void dns_verdicts_forget(struct dns_verdicts *verdicts)
{
    changes_note_map(verdicts->changes, &verdicts->index);
    discard_all(verdicts);
    verdicts->epoch++;
    verdicts->asks_own_name = false;
    verdicts->health.silent_until_ms = 0;
}

static bool send_check(const struct dns_verdicts *verdicts, const struct term *term)
{
    const struct core_config *config = &verdicts->context->config;
    struct dns_check check = {*term, verdicts->epoch, ""};
    struct dotted dotted;
    const char *text = domain_find(verdicts->domain, term, &dotted);

    if (text)
        snprintf(check.dotted, sizeof check.dotted, "%s", text);
    else if (term_is_dotted(term))
        return false;
    context_count(verdicts->context, COUNTER_DNS_CHECKS);
    return config->io->check_dns(config->context, &check);
}

void dns_verdicts_check_own_name(struct dns_verdicts *verdicts)
{
    const struct term term = term_of_name(verdicts->own_name);

    if (!verdicts->asks_own_name)
        verdicts->asks_own_name = send_check(verdicts, &term);
}

/* Only our own name can show that it does not: any other term may be in a zone that is broken. */
static bool server_works(const struct dns_verdicts *verdicts)
{
    const struct dns_health *health = &verdicts->health;

    return health->has_answered && (!health->has_failed_since ||
                                    verdicts->context->now_ms < health->answered_ms + GRACE_MS);
}

static void end_wait(struct dns_verdicts *verdicts, struct entry *entry)
{
    timer_stop(&verdicts->context->timers, &entry->wait);
    changes_note(verdicts->changes, &entry->node.term);
}

static void go_without_news(struct dns_verdicts *verdicts, struct entry *entry, bool may_have)
{
    if (entry->verdict == VERDICT_AWAITED || entry->verdict == VERDICT_MAY_HAVE)
        entry->verdict = may_have ? VERDICT_MAY_HAVE : VERDICT_NO_DNS;
    end_wait(verdicts, entry);
    dns_verdicts_check_own_name(verdicts);
}

static void on_silence(void *module, struct timer *timer)
{
    struct dns_verdicts *verdicts = module;

    verdicts->health.silent_until_ms = verdicts->context->now_ms + SILENCE_MS;
    go_without_news(verdicts, OWNER_OF(timer, struct entry, wait), server_works(verdicts));
}

static void ask(struct dns_verdicts *verdicts, struct entry *entry)
{
    list_remove(&entry->unsettled);
    entry->renew_ms = verdicts->context->now_ms + RENEW_MS;
    entry->is_asked = entry->is_asked || send_check(verdicts, &entry->node.term);
    changes_note(verdicts->changes, &entry->node.term);
}

static void retry_next(void *module, struct timer *timer)
{
    struct dns_verdicts *verdicts = module;

    (void)timer;
    LIST_EACH (item, &verdicts->unsettled) {
        struct entry *entry = OWNER_OF(item, struct entry, unsettled);

        list_remove(item);
        if (verdicts->context->now_ms < entry->used_ms + IDLE_MS) {
            ask(verdicts, entry);
            return;
        }
    }
}

static void note_health(struct dns_verdicts *verdicts, bool of_own_name, enum dns_result result)
{
    struct dns_health *health = &verdicts->health;
    const uint64_t now_ms = verdicts->context->now_ms;

    if (dns_is_news(result))
        *health = (struct dns_health){.has_answered = true, .answered_ms = now_ms};
    else if (result == DNS_UNREACHABLE)
        health->has_answered = false; /* ICMP is rationed, so the next check may only time out */
    else if (of_own_name)
        health->has_failed_since = true;
    if (result == DNS_TIMED_OUT && (health->has_failed_since || !health->has_answered))
        health->silent_until_ms = now_ms + SILENCE_MS;
}

static void settle(struct dns_verdicts *verdicts, struct entry *entry, enum dns_result result)
{
    entry->is_asked = false;
    if (dns_is_news(result)) {
        entry->verdict = result == DNS_FOUND ? VERDICT_HAS : VERDICT_LACKS;
        end_wait(verdicts, entry);
    } else {
        list_append(&verdicts->unsettled, &entry->unsettled);
        go_without_news(verdicts, entry, result != DNS_UNREACHABLE && server_works(verdicts));
    }
    if (!list_is_empty(&verdicts->unsettled))
        context_within(verdicts->context, &verdicts->retry, dns_is_news(result) ? 0 : RETRY_MS,
                       retry_next, verdicts);
}

bool dns_verdicts_hear(struct dns_verdicts *verdicts, const struct dns_check *check,
                       enum dns_result result)
{
    const bool of_own_name = name_equal(check->term.name, verdicts->own_name);
    struct entry *entry = find(verdicts, &check->term);

    if (check->epoch != verdicts->epoch)
        return false;
    note_health(verdicts, of_own_name, result);
    if (of_own_name)
        verdicts->asks_own_name = false;
    else if (entry && entry->is_asked)
        settle(verdicts, entry, result);
    return true;
}

static struct entry *create(struct dns_verdicts *verdicts, const struct term *term)
{
    if (verdicts->index.count == MAX_DNS_VERDICTS) {
        struct entry *oldest = OWNER_OF(verdicts->by_use.next, struct entry, by_use);

        changes_note(verdicts->changes, &oldest->node.term);
        discard(verdicts, oldest);
    }

    struct entry *entry = context_allocate(verdicts->context, sizeof *entry);
    if (!entry)
        return NULL;
    entry->node.term = *term;
    map_insert(&verdicts->index, &entry->node);
    list_init(&entry->by_use);
    list_init(&entry->unsettled);
    return entry;
}

uint64_t dns_verdicts_use(struct dns_verdicts *verdicts, const struct term *term)
{
    struct context *context = verdicts->context;
    struct entry *entry = find(verdicts, term);

    if (!entry && !(entry = create(verdicts, term)))
        return 0;

    /* To stand aside on old news gives no wrong machine, but a fallback might. */
    const bool needs_news =
        entry->verdict == VERDICT_AWAITED ||
        (entry->verdict != VERDICT_HAS && context->now_ms >= entry->used_ms + IDLE_MS);
    entry->used_ms = context->now_ms;
    list_remove(&entry->by_use);
    list_append(&verdicts->by_use, &entry->by_use);
    if (context->now_ms >= entry->renew_ms)
        ask(verdicts, entry);

    if (needs_news && entry->is_asked && context->now_ms >= verdicts->health.silent_until_ms)
        context_within(context, &entry->wait, context->config.settings->nss_wait_ms, on_silence,
                       verdicts);
    else if (needs_news && !timer_is_set(&entry->wait))
        go_without_news(verdicts, entry, server_works(verdicts));
    return timer_is_set(&entry->wait) ? entry->wait.due_ms : 0;
}

bool dns_verdicts_stand_aside(enum dns_verdict verdict)
{
    return verdict == VERDICT_HAS || verdict == VERDICT_MAY_HAVE;
}

enum dns_verdict dns_verdicts_get(const struct dns_verdicts *verdicts, const struct term *term,
                                  uint64_t *renew_ms)
{
    const struct entry *entry = find(verdicts, term);
    const bool is_known = entry && !timer_is_set(&entry->wait);

    *renew_ms = is_known ? entry->renew_ms : 0;
    return is_known ? entry->verdict : VERDICT_AWAITED;
}
