#include "nameserver/core/belief/confirm.h"

#include "nameserver/core/belief/disputes.h"
#include "nameserver/core/publish.h"
#include "nameserver/core/state.h"
#include "nameserver/core/store/resolve.h"

enum {
    /* With a fifth lost each way, a live host stays silent one time in 450. */
    REQUESTS = 6,
    /* So that a move is settled in under a second, and a rename noticed and settled in two. */
    GAP_MS = 150,
    RETRY_MS = 30000,      /* between checks of a host that is down, however much it is used */
    LIFETIME_MS = 3600000, /* after it was last heard: a reboot, or a lunch break asleep */
};

static void step(struct core *core, struct timer *timer);
static void rest(struct core *core, struct entry *entry);

static void start(struct core *core, struct entry *entry, struct check check, uint64_t delay_ms)
{
    entry->check = check;
    entry->check.running = true;
    state_after(core, &entry->timer, delay_ms, step);
}

static void expire(struct core *core, struct timer *timer)
{
    disputes_remove(core, OWNER_OF(timer, struct entry, timer));
}

/* Either side may have gone since, and a dispute across a gateway brings no announcements. */
static void reopen_dispute(struct core *core, struct timer *timer)
{
    struct entry *entry = OWNER_OF(timer, struct entry, timer);
    struct entries rivals;

    if (!learned_is_blocked(entry)) {
        rest(core, entry);
        return;
    }
    learned_find_rivals(core, &entry->host, &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        checks_doubt(core, rivals.items[i]);
    start(core, entry, (struct check){.doubted = true}, 2 * CHECKS_VOLLEY_MS);
}

static void rest(struct core *core, struct entry *entry)
{
    const uint64_t expiry_ms = entry->heard_ms + LIFETIME_MS;
    const uint64_t review_ms =
        entry->fresh_until_ms > core->now_ms ? entry->fresh_until_ms : core->now_ms + RETRY_MS;

    entry->check = (struct check){0};
    if (learned_is_blocked(entry) && review_ms < expiry_ms)
        timer_set(&core->timers, &entry->timer, review_ms, reopen_dispute);
    else
        timer_set(&core->timers, &entry->timer, expiry_ms, expire);
}

static bool awaits_verdict(const struct entry *entry)
{
    return learned_is_blocked(entry) && !entry->conflict;
}

static void conclude(struct core *core, struct entry *entry)
{
    const struct check check = entry->check;

    if (check.doubted) {
        disputes_remove(core, entry);
        return;
    }

    if (awaits_verdict(entry)) {
        disputes_judge(core, entry);
    } else if (!check.answered && !entry->down) {
        entry->down = true;
        report_entry(core, "down", &entry->host);
        publish_host(core, &entry->host);
    }
    rest(core, entry);
}

static bool may_start(struct core *core, const struct entry *entry)
{
    if (rate_allows_party(&core->checks.rates, entry->via, RATE_CHECKS, RATE_PARTIES, core->now_ms))
        return true;
    core_count(core, COUNTER_LIMIT_CHECKS);
    return false;
}

/*
 * Asking by name finds a host that has moved; asking by address tests this very entry. The first
 * request for an address goes to the host alone, since every neighbour may be checking it too.
 */
static bool send_request(struct core *core, struct entry *entry)
{
    const struct check *check = &entry->check;
    struct question question = {0};

    if (check->name > 0 && check->name <= entry->host.name_count && check->sent % 2 == 0) {
        host_add_name(&question.about, text_span(entry->host.names[check->name - 1]));
        return asks_send(core, &question, 0);
    }
    question.about.addr = entry->host.addr;
    return asks_send(core, &question, check->sent == 0 ? entry->via : 0);
}

static void step(struct core *core, struct timer *timer)
{
    struct entry *entry = OWNER_OF(timer, struct entry, timer);

    if (entry->check.sent == REQUESTS) {
        conclude(core, entry);
    } else if ((entry->check.sent > 0 || may_start(core, entry)) && send_request(core, entry)) {
        entry->check.sent++;
        state_after(core, timer, GAP_MS, step);
    } else {
        /* Silence proves nothing when we could not ask. */
        rest(core, entry);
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
void checks_after_use(struct core *core, const struct term *term)
{
    struct entries entries;
    bool name_is_asked = false;

    resolve_learned(core, term, &entries);
    if (entries.count > 0 && term_is_name(term))
        learned_find_named(core, entries.items[0]->host.names[0], &entries);

    for (size_t i = 0; i < entries.count; i++) {
        struct entry *entry = entries.items[i];
        const struct check check = {.name = name_is_asked ? 0 : name_number(entry, term)};

        if (core->now_ms < entry->ask_after_ms || entry->name_taken)
            continue;
        if (!entry->check.running)
            start(core, entry, check, 0);
        name_is_asked |= check.name > 0;
        entry->ask_after_ms = core->now_ms + RETRY_MS;
        publish_host(core, &entry->host);
    }
}

void checks_doubt(struct core *core, struct entry *entry)
{
    if (!entry->check.doubted)
        start(core, entry, (struct check){.doubted = true}, CHECKS_VOLLEY_MS);
}

void checks_after_hearing(struct core *core, struct entry *entry)
{
    /*
     * A challenger is asked to the end, as the sources of its answers may show that it is the
     * holder's other address. It starts after the holder's check, so as to end after it.
     */
    if (!awaits_verdict(entry))
        rest(core, entry);
    else if (!entry->check.running)
        start(core, entry, (struct check){0}, 2 * CHECKS_VOLLEY_MS);
    entry->check.doubted = false;
    entry->check.answered = entry->check.running;
}
