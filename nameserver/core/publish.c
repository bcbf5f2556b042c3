#include "nameserver/core/publish.h"

#include "nameserver/core/base/times.h"
#include "nameserver/core/belief/presence.h"
#include "nameserver/core/store/deference.h"

enum {
    TERMS_PER_SLICE = 512, /* a few milliseconds, when each one misses the cache */
    SLICE_GAP_MS = 1,      /* any gap lets the other events in */
};

void publish_release(struct publish *publish)
{
    hosts_free(publish->retired);
}

/* Whether a use of the term must come to us, although we have no verdict that says so. */
static bool needs_a_use(const struct store *store, const struct verdict *verdict,
                        const struct selection *selection)
{
    if (!verdict->known && (selection->address_count > 0 || selection->must_ask))
        return true;
    /* The table does not follow a line that nobody has used. */
    return (verdict->outcome == OUTCOME_NOT_FOUND ||
            (verdict->outcome == OUTCOME_DONE && selection->winner &&
             selection->winner->is_shared_line)) &&
           lines_has_unused(&store->lines, &selection->term);
}

static void tell_waiters(struct publish *publish, const struct term *term,
                         const struct verdict *verdict, const struct selection *selection)
{
    if (verdict->outcome != OUTCOME_NOT_FOUND) {
        misses_cancel(&publish->store->misses, term);
        searches_finish(publish->searches, term);
        waiters_wake(publish->waiters, term, WAITERS_ALL);
    } else if (verdict->pending && waiters_wait_for(publish->waiters, term)) {
        reachability_for_use(publish->reachability, selection);
    } else if (!verdict->pending && !searches_is_bursting(publish->searches, &selection->term)) {
        waiters_wake(publish->waiters, term, WAITERS_OF_SWITCH);
    }
}

static void publish_term(struct publish *publish, const struct term *term)
{
    const struct core_config *config = &publish->context->config;
    const struct verdict lapsed = {.known = true, .outcome = OUTCOME_NOT_FOUND};
    struct selection selection;
    struct verdict verdict;
    const enum source source = resolve_verdict(publish->store, term, &verdict, &selection);
    const bool has_lapsed = needs_a_use(publish->store, &verdict, &selection);

    tell_waiters(publish, term, &verdict, &selection);
    deference_apply(publish->store, term, source, &selection, &verdict);
    if (verdict.outcome != OUTCOME_NOT_FOUND)
        waiters_wake(publish->waiters, term, WAITERS_OF_SWITCH);
    config->io->publish(config->context, term, has_lapsed ? &lapsed : &verdict);
    if (term_is_dotted(term))
        return;
    domain_note(&publish->store->domain, term);
    contests_review(publish->contests, term, &selection);
    presence_review(publish->store, term);
}

static void set_absence(struct publish *publish, enum table_absence absence)
{
    const struct core_config *config = &publish->context->config;

    if (absence != publish->absence && config->io->publish_absence)
        config->io->publish_absence(config->context, absence);
    publish->absence = absence;
}

void publish_changes(struct publish *publish)
{
    const struct core_config *config = &publish->context->config;
    const bool is_whole = picture_is_whole(publish->picture) && !publish_is_behind(publish);
    struct term term;

    if (!is_whole)
        set_absence(publish, TABLE_OPEN);
    while (changes_take(&publish->store->changes, &term))
        publish_term(publish, &term);
    /* Without a key, even a whole picture leaves a broadcast to be sent. Nor does it show devices.
     */
    if (is_whole)
        set_absence(publish, config->keyring && !(config->settings->mdns & MDNS_ASK)
                                 ? TABLE_CONCLUSIVE
                                 : TABLE_LIKELY);
}

static void end_youth(void *module, struct timer *timer)
{
    (void)timer;
    nodes_note_all(&((struct publish *)module)->store->nodes);
}

void publish_all(struct publish *publish)
{
    struct context *context = publish->context;
    const struct core_config *config = &context->config;
    const uint64_t young_until_ms = context->started_ms + YOUTH_MS;

    if (context->now_ms < young_until_ms && publish->store->domain.id != 0)
        timer_set(&context->timers, &publish->youth, young_until_ms, end_youth, publish);
    if (config->io->publish_suffixes)
        config->io->publish_suffixes(config->context, &publish->store->domain.suffixes,
                                     young_until_ms);
    changes_note_map(&publish->store->changes, &publish->store->domain.in_use);
    store_note_all(publish->store);
    lines_note_all(&publish->store->lines, true);
    publish_hosts(publish, NULL);
}

/* Each term goes from its old verdict straight to its new one. False when all have. */
static bool publish_next_gone(struct publish *publish)
{
    struct term term;

    if (!publish->retired)
        return false;
    if (!hosts_next_term(publish->retired, &publish->retired_cursor, &term)) {
        hosts_free(publish->retired);
        publish->retired = NULL;
    } else if (!hosts_mentions(publish->store->hosts, &term)) {
        publish_term(publish, &term);
    }
    return true;
}

static void publish_slice(void *module, struct timer *timer)
{
    struct publish *publish = module;
    const struct store *store = publish->store;

    for (int i = 0; i < TERMS_PER_SLICE; i++) {
        struct term term;

        if (publish_next_gone(publish))
            continue;
        if (!hosts_next_term(store->hosts, &publish->cursor, &term))
            return;
        publish_term(publish, &term);
    }
    context_after(publish->context, timer, SLICE_GAP_MS, publish_slice, publish);
}

void publish_hosts(struct publish *publish, struct hosts *retired)
{
    if (retired) {
        while (publish_next_gone(publish))
            continue;
        publish->retired = retired;
        publish->retired_cursor = (struct hosts_cursor){0};
    }
    publish->cursor = (struct hosts_cursor){0};
    context_after(publish->context, &publish->next_slice, 0, publish_slice, publish);
}

bool publish_is_behind(const struct publish *publish)
{
    return timer_is_set(&publish->next_slice);
}
