#include "nameserver/core/local/lookup.h"

#include <string.h>

#include "nameserver/core/base/report.h"
#include "nameserver/core/base/times.h"
#include "nameserver/core/belief/own_record.h"
#include "nameserver/core/belief/reachability.h"
#include "nameserver/core/local/dns_fallbacks.h"
#include "nameserver/core/store/deference.h"

static uint64_t later_of(uint64_t a_ms, uint64_t b_ms)
{
    return a_ms > b_ms ? a_ms : b_ms;
}

static bool lan_could_know(const struct store *store, const struct term *term)
{
    return store->own.entry_count > 0 && resolve_could_learn(store, term) &&
           !(term_is_name(term) && strchr(term->name, '.'));
}

static bool could_be_ours(const struct store *store, const struct term *term)
{
    if (term_is_name(term))
        return !name_is_reserved(term->name);
    /* Any IPv6 address that could be found is on a card, or was given for a name. */
    return addr_family(term_addr(term)) == FAMILY_IPV4 && resolve_could_learn(store, term) &&
           (addr_is_private(term_addr(term)) || own_net_of(&store->own, term_addr(term)));
}

/* Returns when the switch should stop waiting, which may be now; or 0 if over a limit. */
static uint64_t search_briefly(const struct lookups *lookups, const struct lookup *lookup,
                               const struct selection *selection)
{
    const struct context *context = lookups->context;

    if (!picture_is_whole(lookups->picture) || selection->must_ask)
        return searches_start(lookups->searches, &lookup->question, PACE_SWITCH, lookup->uid);
    /* With a key, no host can have been there all along without a word. */
    if (context->config.keyring)
        return context->now_ms;
    return later_of(context->now_ms,
                    searches_start(lookups->searches, &lookup->question, PACE_GLANCE, lookup->uid));
}

static enum outcome search_for_switch(const struct lookups *lookups, const struct lookup *lookup,
                                      const struct selection *selection, struct waiter *waiter)
{
    const struct term term = term_of_question(&lookup->question);
    const uint64_t youth_end_ms = lookups->context->started_ms + YOUTH_MS;

    if (!could_be_ours(lookups->store, &term))
        return OUTCOME_NOT_OURS;
    /* Only a record tells of a wildcard, so a search finds none. */
    if (!waiter || !lan_could_know(lookups->store, &term) ||
        (lookup->is_below && lookups->context->now_ms >= youth_end_ms))
        return OUTCOME_NOT_FOUND;

    uint64_t until_ms = search_briefly(lookups, lookup, selection);
    if (until_ms == 0)
        return OUTCOME_BUSY;
    /* Most dotted names are DNS's, so one waits only for a daemon that has just started. */
    if (term_is_dotted(&lookup->term) && until_ms > youth_end_ms)
        until_ms = youth_end_ms;
    if (until_ms > lookups->context->now_ms)
        waiters_add(lookups->waiters, waiter, &lookup->term, until_ms);
    return OUTCOME_NOT_FOUND;
}

/* A network where we are alone may be a private one, whose numbers mean another machine there. */
static int suitability(const struct lookups *lookups, struct addr ours, struct addr asker)
{
    const struct ifaddress *link = own_home_of(&lookups->store->own, ours);
    const struct ifaddress *facing = own_net_of(&lookups->store->own, asker);

    if (link && facing && link->index == facing->index)
        return 2;
    return link && links_have_company(lookups->links, link->index);
}

static void keep_most_suitable(const struct lookups *lookups, struct addr asker,
                               struct candidates *ours)
{
    size_t kept = 0;
    int best = 0;

    for (size_t i = 0; i < ours->count; i++) {
        const int score = suitability(lookups, ours->hosts[i].addr, asker);

        if (score > best) {
            best = score;
            kept = 0;
        }
        if (score == best)
            ours->hosts[kept++] = ours->hosts[i];
    }
    ours->count = kept;
}

/* False unless the term is our own, or our hosts file mentions it. The answer may be empty. */
static bool find_for_others(const struct lookups *lookups, const struct lookup *lookup,
                            struct answer *answer)
{
    const struct term term = term_of_question(&lookup->question);
    struct candidates found;

    resolve_own(lookups->store, &term, NULL, &found);
    if (found.count > 0)
        keep_most_suitable(lookups, lookup->asker, &found);
    else if (hosts_mentions(lookups->store->hosts, &term))
        resolve_shared(lookups->store, &term, &found);
    else
        return false;

    *answer = (struct answer){0};
    for (size_t i = 0; i < found.count; i++)
        host_add_to_answer(&found.hosts[i], answer);
    return true;
}

/*
 * A program wants the term, so whatever could change its verdict is confirmed. Returns when that
 * will be over.
 */
static uint64_t use(const struct lookups *lookups, const struct term *term, struct verdict *verdict,
                    struct selection *selection)
{
    struct store *store = lookups->store;

    resolve_verdict(store, term, verdict, selection);
    if (lines_has_unused(&store->lines, &selection->term))
        lines_set_used(&store->lines, &selection->term, true);
    if (!verdict->known && reachability_try_again(lookups->reachability, selection))
        resolve_verdict(store, term, verdict, selection);
    if (verdict->known && lookups->context->now_ms < verdict->until_ms)
        return lookups->context->now_ms;
    return reachability_for_use(lookups->reachability, selection);
}

static enum outcome find_for_switch(const struct lookups *lookups, const struct lookup *lookup,
                                    struct waiter *waiter, struct answer *answer)
{
    const struct term term = lookup->term;
    struct selection selection;
    struct verdict verdict;
    uint64_t settled_ms = 0;

    if (lookup->for_others &&
        (!term_is_dotted(&term) || resolve_answer(lookups->store, &term, answer)) &&
        find_for_others(lookups, lookup, answer))
        return answer->addr_count > 0 ? OUTCOME_DONE : OUTCOME_NOT_FOUND;

    if (waiter)
        settled_ms = use(lookups, &term, &verdict, &selection);
    else
        resolve_verdict(lookups->store, &term, &verdict, &selection);
    *answer = verdict.answer;
    if (!verdict.known)
        return search_for_switch(lookups, lookup, &selection, waiter);
    if (!waiter || lookups->context->now_ms < verdict.until_ms)
        return verdict.outcome;

    /* An answer or a miss that is growing old is given at once, and renewed in the background. */
    if (verdict.pending)
        waiters_add(lookups->waiters, waiter, &term, settled_ms + 1);
    else if (verdict.outcome != OUTCOME_DONE && search_briefly(lookups, lookup, &selection) != 0)
        misses_remember(&lookups->store->misses, &selection.term);
    return verdict.outcome;
}

/* Returns when to give up on DNS, or 0 if it is not asked. */
static uint64_t fall_back_on_dns(const struct lookups *lookups, const struct host *question,
                                 const struct station *station)
{
    const struct store *store = lookups->store;
    const struct core_config *config = &lookups->context->config;
    const struct term term = term_of_question(question);

    if (!config->settings->ask_dns || !config->io->ask_dns ||
        (term_is_name(&term) ? name_is_reserved(term.name) : !addr_is_unicast(question->addr)))
        return 0;
    return dns_fallbacks_start(lookups->dns_fallbacks, question,
                               lan_could_know(store, &term) ? config->settings->nss_wait_ms + 1 : 0,
                               station);
}

static enum outcome find_on_schedule(const struct lookups *lookups, const struct lookup *lookup,
                                     struct waiter *waiter, struct answer *answer)
{
    const struct term term = lookup->term;
    const bool found = resolve_answer(lookups->store, &term, answer);

    if (!waiter)
        return found || (lookup->of_1989 &&
                         dns_fallbacks_answer(lookups->dns_fallbacks, &term, answer))
                   ? OUTCOME_DONE
                   : OUTCOME_NOT_FOUND;

    struct selection selection;
    struct verdict verdict;
    uint64_t until_ms = use(lookups, &term, &verdict, &selection);
    if (found)
        return OUTCOME_DONE;
    if (verdict.outcome != OUTCOME_NOT_OURS && lan_could_know(lookups->store, &selection.term)) {
        const uint64_t end_ms =
            searches_start(lookups->searches, &lookup->question, PACE_SCHEDULE, lookup->uid);

        if (end_ms == 0)
            return OUTCOME_BUSY;
        until_ms = later_of(until_ms, end_ms);
    }

    const uint64_t dns_ms =
        lookup->of_1989 ? fall_back_on_dns(lookups, &lookup->question, NULL) : 0;
    if (later_of(until_ms, dns_ms) > lookups->context->now_ms) {
        waiters_add(lookups->waiters, waiter, &term, until_ms);
        waiters_grant_overtime(lookups->waiters, waiter, dns_ms);
    }
    return OUTCOME_NOT_FOUND;
}

static enum outcome find_at_pace(const struct lookups *lookups, const struct lookup *lookup,
                                 struct waiter *waiter, struct answer *answer)
{
    return lookup->pace == PACE_SWITCH ? find_for_switch(lookups, lookup, waiter, answer)
                                       : find_on_schedule(lookups, lookup, waiter, answer);
}

/* The answer that woke a program may have gone stale before its turn. That is no miss. */
static enum outcome find_after_waking(const struct lookups *lookups, const struct lookup *lookup,
                                      struct waiter *waiter, struct answer *answer)
{
    const struct term term = lookup->term;
    const enum outcome outcome = find_at_pace(lookups, lookup, NULL, answer);
    const uint64_t until_ms = waiter->until_ms;
    struct selection selection;
    struct verdict verdict;

    waiter->until_ms = 0;
    if (outcome != OUTCOME_NOT_FOUND || lookups->context->now_ms >= until_ms)
        return outcome;
    use(lookups, &term, &verdict, &selection);
    if (verdict.pending)
        waiters_add(lookups->waiters, waiter, &term, until_ms);
    return outcome;
}

static enum outcome find_on_lan(const struct lookups *lookups, const struct lookup *lookup,
                                struct waiter *waiter, struct answer *answer)
{
    if (waiter && waiter->until_ms != 0)
        return find_after_waking(lookups, lookup, waiter, answer);
    if (waiter && lookup->pace == PACE_SWITCH)
        waiter->kind = WAITERS_OF_SWITCH;
    else if (waiter)
        waiter->kind = lookup->of_1989 ? WAITERS_OF_1989 : WAITERS_OF_TODAY;
    return find_at_pace(lookups, lookup, waiter, answer);
}

/* Returns until when to wait. The hosts, DNS and the devices all get the same nss-wait. */
static uint64_t ask_devices(const struct lookups *lookups, const struct term *term,
                            const struct ruling *ruling, const struct verdict *verdict,
                            struct waiter *waiter)
{
    struct store *store = lookups->store;
    const struct term name = deference_device_term(store, term);

    /* An address has its name from what we know, while any search goes on in the background. */
    if (!term_is_name(term)) {
        waiters_remove(lookups->waiters, waiter);
        waiter->until_ms = 0;
        return 0;
    }
    /* With a key and a whole picture, there has been no search to record the miss. */
    if (!verdict->known && !waiters_is_waiting(waiter))
        misses_remember(&store->misses, term);
    if (ruling->defers && dns_verdicts_stand_aside(ruling->dns))
        return 0;
    return devices_use(&store->devices, &name,
                       ruling->defers && ruling->dns == VERDICT_AWAITED && !term_is_dotted(term));
}

/* DNS is checked while the LAN confirms a fallback, and if it has the term that wait is over. */
static enum outcome defer_to_dns(const struct lookups *lookups, const struct term *term,
                                 enum outcome on_lan, struct waiter *waiter, struct answer *answer)
{
    struct store *store = lookups->store;
    struct selection selection;
    struct verdict verdict;
    struct ruling ruling = deference_verdict(store, term, &verdict, &selection);
    uint64_t until_ms = 0;

    if (ruling.source == SOURCE_DEVICE && on_lan == OUTCOME_BUSY)
        return on_lan;
    if (waiter && ruling.defers) {
        until_ms = dns_verdicts_use(&store->dns_verdicts, term);
        ruling = deference_verdict(store, term, &verdict, &selection);
    }
    if (waiter && ruling.source == SOURCE_DEVICE) {
        until_ms = later_of(until_ms, ask_devices(lookups, term, &ruling, &verdict, waiter));
        ruling = deference_verdict(store, term, &verdict, &selection);
    }

    if (waiter && ruling.defers && verdict.outcome == OUTCOME_NOT_OURS) {
        waiters_remove(lookups->waiters, waiter);
        waiter->until_ms = 0;
    } else if (until_ms != 0 && !waiters_is_waiting(waiter)) {
        waiters_add(lookups->waiters, waiter, term, until_ms);
    } else if (until_ms != 0 && ruling.source == SOURCE_DEVICE) {
        waiters_grant_overtime(lookups->waiters, waiter, until_ms);
    }
    if (!ruling.defers && verdict.outcome != OUTCOME_DONE)
        return on_lan;
    *answer = verdict.answer;
    return verdict.outcome;
}

bool lookup_prepare(const struct lookups *lookups, struct lookup *lookup)
{
    struct dotted dotted;

    lookup->term = term_of_question(&lookup->question);
    if (lookup->dotted[0] == '\0')
        return true;
    if (!domain_use(&lookups->store->domain, lookup->dotted, &dotted))
        return false;
    lookup->term = term_of_dotted(lookup->dotted);
    lookup->is_below = dotted.is_below;
    lookup->question = (struct host){0};
    return host_add_name(&lookup->question, text_span(dotted.name));
}

enum outcome lookup_find(const struct lookups *lookups, const struct lookup *asked,
                         struct waiter *waiter, struct answer *answer)
{
    struct lookup lookup = *asked;

    if (!lookup_prepare(lookups, &lookup)) {
        if (waiter)
            waiter->until_ms = 0;
        return OUTCOME_NOT_OURS;
    }

    const enum outcome on_lan = find_on_lan(lookups, &lookup, waiter, answer);
    if (lookup.pace != PACE_SWITCH || lookup.for_others)
        return on_lan;
    return defer_to_dns(lookups, &lookup.term, on_lan, waiter, answer);
}

void lookup_for_station(const struct lookups *lookups, const struct host *question,
                        const struct station *station)
{
    const struct term term = term_of_question(question);
    struct selection selection;
    struct verdict verdict;
    struct answer answer;

    if (hosts_mentions(lookups->store->hosts, &term) ||
        resolve_answer(lookups->store, &term, &answer) ||
        fall_back_on_dns(lookups, question, station) == 0)
        return;

    /* An owner answers the station alone, so we must ask for ourselves. */
    use(lookups, &term, &verdict, &selection);
    if (lan_could_know(lookups->store, &term))
        searches_start(lookups->searches, question, PACE_SWITCH, LOOKUP_NO_USER);
}

static bool is_listed_for(const struct address *address, const struct use *use)
{
    return address->origin != ORIGIN_UNHEARD && (use->name || address == use->address);
}

/* A record is the site's, so of a node that has one we can only forget that we have heard it. */
static bool forget_one(const struct lookups *lookups, const struct term *term)
{
    struct use use;

    NODES_EACH_USE (use, &lookups->store->nodes, term) {
        NODES_EACH_ADDRESS (address, use.node) {
            if (!is_listed_for(address, &use))
                continue;
            if (use.node->record)
                reachability_forget(lookups->reachability, address);
            else if (use.node->address_count > 1)
                nodes_remove_address(&lookups->store->nodes, address);
            else
                site_remove(lookups->site, use.node);
            return true;
        }
    }
    return false;
}

enum outcome lookup_delete(const struct lookups *lookups, const struct host *question)
{
    struct store *store = lookups->store;
    const struct term term = term_of_question(question);
    struct hosts_line *lines[ANSWER_MAX_ADDRS];
    size_t deleted = 0;

    for (size_t i = 0, count = hosts_find(store->hosts, &term, lines); i < count; i++) {
        struct host host;

        if (!resolve_line(store, lines[i], &host) || !term_leads_to(&term, &host))
            continue;
        lines[i]->deleted = true;
        report_entry(lookups->context, "removed", &host);
        changes_note_host(&store->changes, &host);
        deleted++;
    }

    if (deleted > 0)
        own_record_review_lines(lookups->own_record);

    while (forget_one(lookups, &term))
        deleted++;
    deleted += lines_set_used(&store->lines, &term, false);
    deleted += devices_delete(&store->devices, &term);
    misses_cancel(&store->misses, &term);
    changes_note(&store->changes, &term);
    return deleted > 0 ? OUTCOME_DONE : OUTCOME_NOT_FOUND;
}
