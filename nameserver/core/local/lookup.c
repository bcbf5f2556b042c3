#include "nameserver/core/local/lookup.h"

#include "nameserver/core/base/report.h"
#include "nameserver/core/belief/disputes.h"
#include "nameserver/core/store/resolve.h"
#include "proto/base/addr.h"

static enum outcome search(const struct lookups *lookups, const struct lookup *lookup,
                           struct waiter *waiter)
{
    if (!waiter || lookups->store->own.entry_count == 0)
        return OUTCOME_NOT_FOUND;

    const struct term term = term_of_question(&lookup->question);
    const uint64_t until_ms =
        searches_start(lookups->searches, &lookup->question, lookup->pace, lookup->uid);
    if (until_ms == 0)
        return OUTCOME_BUSY;
    waiters_add(lookups->waiters, waiter, &term, until_ms);
    return OUTCOME_NOT_FOUND;
}

static bool could_be_ours(const struct lookups *lookups, const struct term *term)
{
    if (term_is_name(term))
        return !name_is_localhost(term->name);
    return resolve_could_learn(lookups->store, term) &&
           (addr_is_private(term_addr(term)) || own_net_of(&lookups->store->own, term_addr(term)));
}

static enum outcome find_for_switch(const struct lookups *lookups, const struct lookup *lookup,
                                    struct waiter *waiter, struct answer *answer)
{
    const struct term term = term_of_question(&lookup->question);
    struct verdict verdict;

    resolve_verdict(lookups->store, &term, &verdict);
    *answer = verdict.answer;
    if (!verdict.known) {
        if (!could_be_ours(lookups, &term))
            return OUTCOME_NOT_OURS;
        return search(lookups, lookup, resolve_could_learn(lookups->store, &term) ? waiter : NULL);
    }

    /* What has grown old is given at once all the same, and asked for in the background. */
    if (waiter && lookups->store->context->now_ms >= verdict.until_ms) {
        if (verdict.outcome == OUTCOME_DONE)
            confirm_after_use(lookups->confirm, &term);
        else if (searches_start(lookups->searches, &lookup->question, PACE_SWITCH, lookup->uid) !=
                 0)
            misses_remember(&lookups->store->misses, &term);
    }
    return verdict.outcome;
}

enum outcome lookup_find(const struct lookups *lookups, const struct lookup *lookup,
                         struct waiter *waiter, struct answer *answer)
{
    const struct term term = term_of_question(&lookup->question);

    if (lookup->pace == PACE_SWITCH)
        return find_for_switch(lookups, lookup, waiter, answer);
    if (!resolve_answer(lookups->store, &term, answer))
        return search(lookups, lookup, resolve_could_learn(lookups->store, &term) ? waiter : NULL);
    confirm_after_use(lookups->confirm, &term);
    return OUTCOME_DONE;
}

enum outcome lookup_delete(struct store *store, const struct host *question)
{
    const struct term term = term_of_question(question);
    struct hosts_line *lines[ANSWER_MAX_ADDRS];
    struct entries entries;
    size_t deleted = 0;

    for (size_t i = 0, count = hosts_find(store->hosts, &term, lines); i < count; i++) {
        struct host host;

        if (!resolve_line(store, lines[i], &host) || !term_leads_to(&term, &host))
            continue;
        lines[i]->deleted = true;
        report_entry(store->context, "removed", &host);
        changes_note_host(&store->changes, &host);
        deleted++;
    }

    /* The newest first, so that no rival inherits the name on the way. */
    learned_find(&store->learned, &term, &entries);
    deleted += entries.count;
    while (entries.count > 0)
        disputes_remove(store, entries.items[--entries.count]);

    misses_cancel(&store->misses, &term);
    changes_note(&store->changes, &term);
    return deleted > 0 ? OUTCOME_DONE : OUTCOME_NOT_FOUND;
}
