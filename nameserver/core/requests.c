#include "nameserver/core/requests.h"

#include "nameserver/core/disputes.h"
#include "nameserver/core/publish.h"
#include "nameserver/core/resolve.h"
#include "nameserver/core/state.h"
#include "proto/addr.h"

static enum outcome search(struct core *core, const struct request *request, struct waiter *waiter)
{
    if (!waiter || core->own.entry_count == 0 ||
        lookups_start(core, &request->question, request->pace, request->uid, waiter))
        return OUTCOME_NOT_FOUND;
    return OUTCOME_BUSY;
}

static bool could_be_ours(const struct core *core, const struct key *key)
{
    if (key_is_name(key))
        return !name_is_localhost(key->name);
    return resolve_could_learn(core, key) &&
           (addr_is_private(key_addr(key)) || own_net_of(&core->own, key_addr(key)));
}

static enum outcome find_for_switch(struct core *core, const struct request *request,
                                    struct waiter *waiter, struct answer *answer)
{
    const struct key key = key_of_question(&request->question);
    struct verdict verdict;

    resolve_verdict(core, &key, &verdict);
    *answer = verdict.answer;
    if (!verdict.known) {
        if (!could_be_ours(core, &key))
            return OUTCOME_NOT_OURS;
        return search(core, request, resolve_could_learn(core, &key) ? waiter : NULL);
    }

    /* What has grown old is given at once all the same, and asked for in the background. */
    if (waiter && core->now_ms >= verdict.until_ms) {
        if (verdict.outcome == OUTCOME_DONE)
            checks_after_use(core, &key);
        else if (lookups_start(core, &request->question, PACE_SWITCH, request->uid, NULL))
            misses_remember(core, &key);
    }
    return verdict.outcome;
}

enum outcome requests_find(struct core *core, const struct request *request, struct waiter *waiter,
                           struct answer *answer)
{
    const struct key key = key_of_question(&request->question);

    if (request->pace == PACE_SWITCH)
        return find_for_switch(core, request, waiter, answer);
    if (!resolve_answer(core, &key, answer))
        return search(core, request, resolve_could_learn(core, &key) ? waiter : NULL);
    checks_after_use(core, &key);
    return OUTCOME_DONE;
}

enum outcome requests_delete(struct core *core, const struct host *question)
{
    const struct key key = key_of_question(question);
    struct hosts_line *lines[ANSWER_MAX_ADDRS];
    struct entries entries;
    size_t deleted = 0;

    for (size_t i = 0, count = hosts_find(core->hosts, &key, lines); i < count; i++) {
        struct host host;

        if (!resolve_line(core, lines[i], &host) || !key_leads_to(&key, &host))
            continue;
        lines[i]->deleted = true;
        report_entry(core, "removed", &host);
        publish_host(core, &host);
        deleted++;
    }

    /* The newest first, so that no rival inherits the name on the way. */
    learned_find(core, &key, &entries);
    deleted += entries.count;
    while (entries.count > 0)
        disputes_remove(core, entries.items[--entries.count]);

    misses_cancel(core, &key);
    publish_key(core, &key);
    return deleted > 0 ? OUTCOME_DONE : OUTCOME_NOT_FOUND;
}
