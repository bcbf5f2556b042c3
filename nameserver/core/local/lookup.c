#include "nameserver/core/local/lookup.h"

#include "nameserver/core/belief/disputes.h"
#include "nameserver/core/publish.h"
#include "nameserver/core/state.h"
#include "nameserver/core/store/resolve.h"
#include "proto/base/addr.h"

static enum outcome search(struct core *core, const struct request *request, struct waiter *waiter)
{
    if (!waiter || core->own.entry_count == 0 ||
        lookups_start(core, &request->question, request->pace, request->uid, waiter))
        return OUTCOME_NOT_FOUND;
    return OUTCOME_BUSY;
}

static bool could_be_ours(const struct core *core, const struct term *term)
{
    if (term_is_name(term))
        return !name_is_localhost(term->name);
    return resolve_could_learn(core, term) &&
           (addr_is_private(term_addr(term)) || own_net_of(&core->own, term_addr(term)));
}

static enum outcome find_for_switch(struct core *core, const struct request *request,
                                    struct waiter *waiter, struct answer *answer)
{
    const struct term term = term_of_question(&request->question);
    struct verdict verdict;

    resolve_verdict(core, &term, &verdict);
    *answer = verdict.answer;
    if (!verdict.known) {
        if (!could_be_ours(core, &term))
            return OUTCOME_NOT_OURS;
        return search(core, request, resolve_could_learn(core, &term) ? waiter : NULL);
    }

    /* What has grown old is given at once all the same, and asked for in the background. */
    if (waiter && core->now_ms >= verdict.until_ms) {
        if (verdict.outcome == OUTCOME_DONE)
            checks_after_use(core, &term);
        else if (lookups_start(core, &request->question, PACE_SWITCH, request->uid, NULL))
            misses_remember(core, &term);
    }
    return verdict.outcome;
}

enum outcome requests_find(struct core *core, const struct request *request, struct waiter *waiter,
                           struct answer *answer)
{
    const struct term term = term_of_question(&request->question);

    if (request->pace == PACE_SWITCH)
        return find_for_switch(core, request, waiter, answer);
    if (!resolve_answer(core, &term, answer))
        return search(core, request, resolve_could_learn(core, &term) ? waiter : NULL);
    checks_after_use(core, &term);
    return OUTCOME_DONE;
}

enum outcome requests_delete(struct core *core, const struct host *question)
{
    const struct term term = term_of_question(question);
    struct hosts_line *lines[ANSWER_MAX_ADDRS];
    struct entries entries;
    size_t deleted = 0;

    for (size_t i = 0, count = hosts_find(core->hosts, &term, lines); i < count; i++) {
        struct host host;

        if (!resolve_line(core, lines[i], &host) || !term_leads_to(&term, &host))
            continue;
        lines[i]->deleted = true;
        report_entry(core, "removed", &host);
        publish_host(core, &host);
        deleted++;
    }

    /* The newest first, so that no rival inherits the name on the way. */
    learned_find(core, &term, &entries);
    deleted += entries.count;
    while (entries.count > 0)
        disputes_remove(core, entries.items[--entries.count]);

    misses_cancel(core, &term);
    publish_term(core, &term);
    return deleted > 0 ? OUTCOME_DONE : OUTCOME_NOT_FOUND;
}
