#include "nameserver/core/belief/confirm.h"

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/report.h"
#include "nameserver/core/belief/disputes.h"
#include "nameserver/core/store/resolve.h"

enum {
    /* With a fifth lost each way, a live host stays silent one time in 450. */
    REQUESTS = 6,
    /* So that a move is settled in under a second, and a rename noticed and settled in two. */
    GAP_MS = 150,
    RETRY_MS = 30000,      /* between checks of a host that is down, however much it is used */
    LIFETIME_MS = 3600000, /* after it was last heard: a reboot, or a lunch break asleep */
};

static void step(void *module, struct timer *timer);
static void rest(struct confirm *confirm, struct entry *entry);

static void start(struct confirm *confirm, struct entry *entry, struct check check,
                  uint64_t delay_ms)
{
    entry->check = check;
    entry->check.running = true;
    context_after(confirm->store->context, &entry->timer, delay_ms, step, confirm);
}

static void expire(void *module, struct timer *timer)
{
    struct confirm *confirm = module;
    disputes_remove(confirm->store, OWNER_OF(timer, struct entry, timer));
}

/* Either side may have gone since, and a dispute across a gateway brings no announcements. */
static void reopen_dispute(void *module, struct timer *timer)
{
    struct confirm *confirm = module;
    struct entry *entry = OWNER_OF(timer, struct entry, timer);
    struct entries rivals;

    if (!learned_is_blocked(entry)) {
        rest(confirm, entry);
        return;
    }
    learned_find_rivals(&confirm->store->learned, &entry->host, &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        confirm_doubt(confirm, rivals.items[i]);
    start(confirm, entry, (struct check){.doubted = true}, 2 * CONFIRM_VOLLEY_MS);
}

static void rest(struct confirm *confirm, struct entry *entry)
{
    const uint64_t expiry_ms = entry->heard_ms + LIFETIME_MS;
    const uint64_t review_ms = entry->fresh_until_ms > confirm->store->context->now_ms
                                   ? entry->fresh_until_ms
                                   : confirm->store->context->now_ms + RETRY_MS;

    entry->check = (struct check){0};
    if (learned_is_blocked(entry) && review_ms < expiry_ms)
        timer_set(&confirm->store->context->timers, &entry->timer, review_ms, reopen_dispute,
                  confirm);
    else
        timer_set(&confirm->store->context->timers, &entry->timer, expiry_ms, expire, confirm);
}

static bool awaits_verdict(const struct entry *entry)
{
    return learned_is_blocked(entry) && !entry->conflict;
}

static void conclude(struct confirm *confirm, struct entry *entry)
{
    const struct check check = entry->check;

    if (check.doubted) {
        disputes_remove(confirm->store, entry);
        return;
    }

    if (awaits_verdict(entry)) {
        disputes_judge(confirm->store, entry);
    } else if (!check.answered && !entry->down) {
        entry->down = true;
        report_entry(confirm->store->context, "down", &entry->host);
        changes_note_host(&confirm->store->changes, &entry->host);
    }
    rest(confirm, entry);
}

static bool may_start(struct confirm *confirm, const struct entry *entry)
{
    if (rate_allows_party(&confirm->rates, rate_party(entry->via), RATE_CHECKS, RATE_PARTIES,
                          confirm->store->context->now_ms))
        return true;
    context_count(confirm->store->context, COUNTER_LIMIT_CHECKS);
    return false;
}

/*
 * Asking by name finds a host that has moved; asking by address tests this very entry. The first
 * request for an address goes to the host alone, since every neighbour may be checking it too.
 */
static bool send_request(struct confirm *confirm, struct entry *entry)
{
    const struct check *check = &entry->check;
    struct question question = {0};

    if (check->name > 0 && check->name <= entry->host.name_count && check->sent % 2 == 0) {
        host_add_name(&question.about, text_span(entry->host.names[check->name - 1]));
        return questions_ask(confirm->questions, &question, ADDR_NONE);
    }
    question.about.addr = entry->host.addr;
    return questions_ask(confirm->questions, &question, check->sent == 0 ? entry->via : ADDR_NONE);
}

static void step(void *module, struct timer *timer)
{
    struct confirm *confirm = module;
    struct entry *entry = OWNER_OF(timer, struct entry, timer);

    if (entry->check.sent == REQUESTS) {
        conclude(confirm, entry);
    } else if ((entry->check.sent > 0 || may_start(confirm, entry)) &&
               send_request(confirm, entry)) {
        entry->check.sent++;
        context_after(confirm->store->context, timer, GAP_MS, step, confirm);
    } else {
        /* Silence proves nothing when we could not ask. */
        rest(confirm, entry);
    }
}

/* 1 + the index of the term among the entry's names, or 0. */
static uint8_t name_number(const struct entry *entry, const struct term *term)
{
    for (uint8_t i = 0; i < entry->host.name_count; i++)
        if (name_equal(entry->host.names[i], term->name))
            return i + 1;
    return 0;
}

/* All of the host's addresses, so that one that was down and so not given can come back. */
void confirm_after_use(struct confirm *confirm, const struct term *term)
{
    struct entries entries;
    bool name_is_asked = false;

    resolve_learned(confirm->store, term, &entries);
    if (entries.count > 0 && term_is_name(term))
        learned_find_named(&confirm->store->learned, entries.items[0]->host.names[0], &entries);

    for (size_t i = 0; i < entries.count; i++) {
        struct entry *entry = entries.items[i];
        const struct check check = {.name = name_is_asked ? 0 : name_number(entry, term)};

        if (confirm->store->context->now_ms < entry->ask_after_ms || entry->name_taken)
            continue;
        if (!entry->check.running)
            start(confirm, entry, check, 0);
        name_is_asked |= check.name > 0;
        entry->ask_after_ms = confirm->store->context->now_ms + RETRY_MS;
        changes_note_host(&confirm->store->changes, &entry->host);
    }
}

void confirm_doubt(struct confirm *confirm, struct entry *entry)
{
    if (!entry->check.doubted)
        start(confirm, entry, (struct check){.doubted = true}, CONFIRM_VOLLEY_MS);
}

void confirm_after_hearing(struct confirm *confirm, struct entry *entry)
{
    /*
     * A challenger is asked to the end, as the sources of its answers may show that it is the
     * holder's other address. It starts after the holder's check, so as to end after it.
     */
    if (!awaits_verdict(entry))
        rest(confirm, entry);
    else if (!entry->check.running)
        start(confirm, entry, (struct check){0}, 2 * CONFIRM_VOLLEY_MS);
    entry->check.doubted = false;
    entry->check.answered = entry->check.running;
}
