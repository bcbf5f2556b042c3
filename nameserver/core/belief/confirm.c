#include "nameserver/core/belief/confirm.h"

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/report.h"
#include "nameserver/core/belief/disputes.h"
#include "nameserver/core/store/reach.h"

enum {
    /* With a fifth lost each way, a live host stays silent one time in 450. */
    REQUESTS = 6,
    /* So that a dozing Wi-Fi station has time to answer, and a move is settled within a second. */
    GAP_MS = 150,
    RESTART_MS = 2000,     /* for an upgrade on a slow machine */
    RETRY_MS = 30000,      /* between the checks that no program has asked for */
    LIFETIME_MS = 3600000, /* after it was last heard, so that "down" can be told from "unknown" */
};

static void step(void *module, struct timer *timer);
static void rest(struct confirm *confirm, struct entry *entry);

static void start(struct confirm *confirm, struct entry *entry, struct check check,
                  uint64_t delay_ms)
{
    struct context *context = confirm->store->context;

    entry->check = check;
    entry->check.running = true;
    entry->check.end_ms = context->now_ms + delay_ms + (uint64_t)REQUESTS * GAP_MS;
    context_after(context, &entry->timer, delay_ms, step, confirm);
}

static void expire(void *module, struct timer *timer)
{
    const struct confirm *confirm = module;

    disputes_remove(confirm->store, OWNER_OF(timer, struct entry, timer));
}

/* Either side may have gone since, and a dispute across a gateway brings no announcements. */
static void reopen_dispute(void *module, struct timer *timer)
{
    struct confirm *confirm = module;
    struct entry *entry = OWNER_OF(timer, struct entry, timer);
    struct entries rivals;

    if (!disputes_is_open(confirm->store, entry)) {
        rest(confirm, entry);
        return;
    }
    disputes_find_rivals_of(confirm->store, entry, &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        confirm_doubt(confirm, rivals.items[i]);
    start(confirm, entry, (struct check){.doubted = true}, 2 * CONFIRM_VOLLEY_MS);
}

static void end_probation(void *module, struct timer *timer)
{
    rest(module, OWNER_OF(timer, struct entry, timer));
}

static void rest(struct confirm *confirm, struct entry *entry)
{
    struct context *context = confirm->store->context;
    const uint64_t expiry_ms = entry->heard_ms + LIFETIME_MS;
    const uint64_t review_ms = entry->fresh_until_ms > context->now_ms ? entry->fresh_until_ms
                                                                       : context->now_ms + RETRY_MS;

    entry->check = (struct check){0};
    changes_note_host(&confirm->store->changes, &entry->host);
    if (context->now_ms < entry->usable_from_ms)
        timer_set(&context->timers, &entry->timer, entry->usable_from_ms, end_probation, confirm);
    else if (disputes_is_open(confirm->store, entry) && review_ms < expiry_ms)
        timer_set(&context->timers, &entry->timer, review_ms, reopen_dispute, confirm);
    else
        timer_set(&context->timers, &entry->timer, expiry_ms, expire, confirm);
}

static bool awaits_verdict(const struct entry *entry)
{
    return learned_is_blocked(entry) && !entry->conflict;
}

static bool was_asked_for(const struct entry *entry, const struct term *term)
{
    return !term_is_name(term) || entry->check.name == learned_name_number(entry, term->name) + 1;
}

/*
 * Its terms become misses, but for a name that another host may have and we did not ask for. If the
 * host has turned up elsewhere, that may have been after we did.
 */
static void mark_down(struct confirm *confirm, struct entry *entry)
{
    struct store *store = confirm->store;
    const bool has_moved = picture_has_elsewhere(confirm->picture, &entry->host);
    struct term terms[TERM_MAX_PER_HOST];

    entry->down = true;
    report_entry(store->context, "down", &entry->host);
    for (size_t i = 0, count = term_list(terms, &entry->host); i < count; i++)
        if ((was_asked_for(entry, &terms[i]) && !has_moved) ||
            !picture_has_term(confirm->picture, &terms[i]))
            misses_remember(&store->misses, &terms[i]);
    disputes_after_loss(store, &entry->host);
}

static bool has_a_successor(const struct store *store, const struct entry *entry)
{
    struct entries rivals;

    disputes_find_rivals_of(store, entry, &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        if (learned_is_blocked(rivals.items[i]) && !learned_is_blocked(entry))
            return true;
    return false;
}

static void conclude(struct confirm *confirm, struct entry *entry)
{
    if (!entry->check.answered)
        learned_doubt_ipv6(&confirm->store->learned, entry,
                           entry->check.end_ms - (uint64_t)REQUESTS * GAP_MS);
    if (entry->check.doubted ||
        (!entry->check.answered && has_a_successor(confirm->store, entry))) {
        disputes_remove(confirm->store, entry);
        return;
    }

    if (awaits_verdict(entry) && entry->fresh_until_ms != 0)
        disputes_judge(confirm->store, entry);
    else if (!entry->check.answered && !entry->down)
        mark_down(confirm, entry);
    rest(confirm, entry);
}

static bool may_start(struct confirm *confirm, const struct entry *entry)
{
    struct context *context = confirm->store->context;

    if (rate_allows_party(&confirm->rates, rate_party(entry->via), RATE_CHECKS, RATE_PARTIES,
                          context->now_ms))
        return true;
    context_count(context, COUNTER_LIMIT_CHECKS);
    return false;
}

/*
 * Asking by name finds a host that has moved, or the owner of a name that we have on hearsay;
 * asking by address tests this very entry. A neighbour is first asked alone, which spares the
 * others a broadcast.
 */
static bool send_request(struct confirm *confirm, const struct entry *entry)
{
    const struct check *check = &entry->check;
    const bool neighbour = entry->firsthand && own_net_of(&confirm->store->own, entry->via);
    struct question question = {0};

    if (check->name > 0 && check->name <= entry->host.name_count && check->sent % 2 == neighbour) {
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
    struct check *check = &entry->check;

    if (check->sent == REQUESTS) {
        conclude(confirm, entry);
    } else if ((check->sent > 0 || may_start(confirm, entry)) && send_request(confirm, entry)) {
        check->sent++;
        timer_set(&confirm->store->context->timers, timer,
                  check->end_ms - (uint64_t)(REQUESTS - check->sent) * GAP_MS, step, confirm);
    } else {
        /* Silence proves nothing when we could not ask. */
        rest(confirm, entry);
    }
}

/* A check that is under way may be asking for the address alone, and the host may have moved. */
static void join_check(struct confirm *confirm, struct entry *entry, const struct term *term)
{
    const uint8_t name = (uint8_t)(learned_name_number(entry, term->name) + 1);
    struct question question = {0};

    if (entry->check.name != 0)
        return;
    entry->check.name = name;
    host_add_name(&question.about, text_span(term->name));
    questions_ask(confirm->questions, &question, ADDR_NONE);
}

uint64_t confirm_all_stale(struct confirm *confirm, const struct term *term)
{
    const uint64_t now_ms = confirm->store->context->now_ms;
    uint64_t settled_ms = 0;
    struct entries entries;

    learned_find(&confirm->store->learned, term, &entries);
    for (size_t i = 0; i < entries.count; i++) {
        struct entry *entry = entries.items[i];

        if (entry->down || now_ms < entry->fresh_until_ms)
            continue;
        confirm_entry(confirm, entry);
        if (entry->check.end_ms > settled_ms)
            settled_ms = entry->check.end_ms;
    }
    return settled_ms;
}

uint64_t confirm_for_use(struct confirm *confirm, const struct term *term)
{
    struct store *store = confirm->store;
    uint64_t settled_ms = store->context->now_ms;
    bool name_is_asked = !term_is_name(term);
    struct entries entries;

    reach_select(store, term, &entries);
    for (size_t i = 0; i < entries.count; i++) {
        struct entry *entry = entries.items[i];

        if (store->context->now_ms >= entry->renew_after_ms && !entry->check.running) {
            const size_t name = name_is_asked ? 0 : learned_name_number(entry, term->name) + 1;

            start(confirm, entry, (struct check){.name = (uint8_t)name}, 0);
            name_is_asked = true;
        } else if (!name_is_asked && store->context->now_ms >= entry->fresh_until_ms) {
            join_check(confirm, entry, term);
            name_is_asked = true;
        }
        if (store->context->now_ms >= entry->renew_after_ms) {
            entry->renew_after_ms = entry->fresh_until_ms;
            changes_note_host(&store->changes, &entry->host);
        }
        if (entry->check.end_ms > settled_ms)
            settled_ms = entry->check.end_ms;
        if (entry->usable_from_ms > settled_ms)
            settled_ms = entry->usable_from_ms;
    }
    if (entries.count > 0 && store->context->now_ms >= entries.items[0]->fresh_until_ms)
        confirm_all_stale(confirm, term);
    return settled_ms;
}

void confirm_entry(struct confirm *confirm, struct entry *entry)
{
    if (!entry->check.running)
        start(confirm, entry, (struct check){0}, 0);
}

void confirm_doubt(struct confirm *confirm, struct entry *entry)
{
    /* A program may be waiting for the end of a check that has had no answer so far. */
    if (entry->check.running && !entry->check.answered)
        entry->check.doubted = true;
    else if (!entry->check.doubted)
        start(confirm, entry, (struct check){.doubted = true}, CONFIRM_VOLLEY_MS);
}

/* If we are to inherit the name, we give up sooner, so that the others have heard when they do. */
static uint64_t restart_wait_ms(const struct entry *entry)
{
    return RESTART_MS - (entry->against_us ? GAP_MS : 0);
}

/* Nobody asks: a daemon that comes back sends its card. */
void confirm_farewell(struct confirm *confirm, struct entry *entry)
{
    struct context *context = confirm->store->context;
    const uint64_t wait_ms = restart_wait_ms(entry);

    learned_make_stale(&confirm->store->learned, entry);
    entry->check =
        (struct check){.running = true, .sent = REQUESTS, .end_ms = context->now_ms + wait_ms};
    context_after(context, &entry->timer, wait_ms, step, confirm);
}

void confirm_rumoured_farewell(struct confirm *confirm, struct entry *entry)
{
    if (!entry->check.running || entry->check.answered)
        start(confirm, entry, (struct check){0},
              restart_wait_ms(entry) - (uint64_t)REQUESTS * GAP_MS);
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

void confirm_after_contact(struct confirm *confirm, struct addr source)
{
    const uint64_t now_ms = confirm->store->context->now_ms;
    const struct term term = term_of_addr(source);
    struct entries entries;

    learned_find(&confirm->store->learned, &term, &entries);
    for (size_t i = 0; i < entries.count; i++) {
        struct entry *entry = entries.items[i];

        if (entry->down && now_ms >= entry->recheck_after_ms) {
            entry->recheck_after_ms = now_ms + RETRY_MS;
            confirm_entry(confirm, entry);
        }
    }
}
