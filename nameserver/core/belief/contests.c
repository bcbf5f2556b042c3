#include "nameserver/core/belief/contests.h"

#include "nameserver/core/base/report.h"
#include "nameserver/core/base/times.h"
#include "nameserver/core/store/ways.h"

enum {
    /* For a holder to be heard again, even if a gateway is being restarted too. */
    BENEFIT_MS = 3000,
    /* A node that has a hub is checked by that first, which spares it everybody else's probes. */
    HUBS_TURN_MS = ROUND_MS + 2 * TRY_GAP_MS,
};

static void note_our_names(void *module, struct timer *timer)
{
    (void)timer;
    store_note_names(((struct contests *)module)->store);
}

void contests_init(struct contests *contests, struct store *store, struct queries *queries,
                   struct reachability *reachability, const struct watch *watch)
{
    *contests = (struct contests){.context = store->context,
                                  .store = store,
                                  .queries = queries,
                                  .reachability = reachability,
                                  .watch = watch};
    context_after(contests->context, &contests->benefit, BENEFIT_MS, note_our_names, contests);
}

static bool is_a_party(const struct candidate *candidate)
{
    return candidate->contest && candidate->address && ways_is_open(candidate->address);
}

static uint64_t heard_ms(const struct term *term, const struct candidate *party)
{
    uint64_t latest_ms = party->address->heard_ms;

    NODES_EACH_ADDRESS (address, party->node)
        if (term_is_name(term) && address->heard_ms > latest_ms)
            latest_ms = address->heard_ms;
    return latest_ms;
}

static uint64_t later_of(uint64_t a_ms, uint64_t b_ms)
{
    return a_ms > b_ms ? a_ms : b_ms;
}

/* Whether it has been heard after that time. If not, or if that is long ago, it is checked. */
static bool has_answered(struct contests *contests, const struct term *term,
                         const struct candidate *party, uint64_t since_ms, uint64_t delay_ms)
{
    const bool has = heard_ms(term, party) > since_ms;

    if (!has || party->address->reach == REACH_STALE) {
        reachability_check(contests->reachability, party->address, has ? 0 : delay_ms);
        if (!has)
            reachability_check_node(contests->reachability, party->node, delay_ms);
    }
    return has;
}

/* Between other hosts. */

static const char *name_of(const struct candidate *candidate)
{
    return candidate->node->names[0].text;
}

/* By which a reader can find the host: not a link-local address, if it has another here. */
static struct addr place_of(const struct candidate *candidate)
{
    NODES_EACH_ADDRESS (address, candidate->node)
        if (candidate->address->addr.zone != 0 && address->near && address->addr.zone == 0)
            return address->addr;
    return candidate->address->addr;
}

static bool are_rivals(const struct term *term, const struct candidate *a,
                       const struct candidate *b)
{
    const struct address *x = a->address;
    const struct address *y = b->address;

    if (a->node == b->node || !is_a_party(a) || a->title != b->title ||
        a->is_foreign != b->is_foreign || scope_overlaps(&a->scope, &b->scope) ||
        (x->origin == ORIGIN_UNHEARD && y->origin == ORIGIN_UNHEARD))
        return false;
    if (!term_is_name(term))
        return addr_equal(x->addr, y->addr) && !nodes_is_aside(x) && !nodes_is_aside(y);
    /* One contest is enough for twins on one address, and for clones with the same aliases. */
    if (a->title == TITLE_OWN ? addr_equal(x->addr, y->addr) : name_equal(name_of(a), name_of(b)))
        return false;
    /* A guessed node may be the IPv4 side of one that we know only by IPv6 so far. */
    return addr_family(x->addr) == addr_family(y->addr) || !a->node->has_ipv4 ||
           !b->node->has_ipv4 || (a->node->kind > NODE_VERSION_3 && b->node->kind > NODE_VERSION_3);
}

static uint64_t turn_ms(const struct contests *contests, const struct node *node)
{
    return node->record && node->record->is_inside && !node->is_beyond_peer &&
                   !watch_covers(contests->watch, node)
               ? HUBS_TURN_MS
               : VOLLEY_MS;
}

/* Two nodes that we have guessed at may be one host. If so it answers for both, and they merge. */
static void ask_if_one_host(struct contests *contests, const struct candidate *holder,
                            const struct candidate *claimant)
{
    const struct query query = {.about.addr = claimant->address->addr};

    if (holder->node->kind == NODE_VERSION_3 && claimant->node->kind == NODE_VERSION_3 &&
        holder->address->near && claimant->title == TITLE_OWN &&
        !addr_equal(holder->address->addr, query.about.addr) &&
        !claimant->contest->was_put_to_holder)
        queries_ask(contests->queries, &query, holder->address->via);
    claimant->contest->was_put_to_holder = true;
}

static bool are_both_alive(struct contests *contests, const struct term *term,
                           const struct candidate *holder, const struct candidate *claimant)
{
    struct contest *contest = claimant->contest;
    const uint64_t began_ms = later_of(holder->contest->claimed_ms, contest->claimed_ms);

    ask_if_one_host(contests, holder, claimant);
    if (!has_answered(contests, term, holder, began_ms, turn_ms(contests, holder->node)))
        return false;
    if (contest->defended_ms <= began_ms)
        contest->defended_ms = heard_ms(term, holder);
    return has_answered(contests, term, claimant, contest->defended_ms, VOLLEY_MS);
}

static void report_conflict(struct contests *contests, const struct term *term,
                            const struct candidate *holder, const struct candidate *claimant)
{
    struct context *context = contests->context;
    const struct addr addr = term_is_name(term) ? place_of(claimant) : claimant->address->addr;
    const struct addr_text where = addr_format(addr);

    context_count(context, COUNTER_CONFLICTS);
    if (!holder)
        report_news(context, CORE_WARNING, "conflict", addr,
                    "conflict: %s yields the name %s to a host that has had it for longer",
                    where.text, term->name);
    else if (claimant->title == TITLE_CONFIGURED)
        report_news(context, CORE_WARNING, "conflict", addr,
                    "conflict: both %s and %s claim the alias %s; staying with the first",
                    name_of(holder), name_of(claimant), term->name);
    else if (term_is_name(term))
        report_news(context, CORE_WARNING, "conflict", addr,
                    "conflict: both %s and %s claim the name %s; staying with the first",
                    addr_format(place_of(holder)).text, where.text, name_of(claimant));
    else if (name_equal(name_of(holder), name_of(claimant)))
        report_news(context, CORE_WARNING, "conflict", addr,
                    "conflict: two hosts named %s both claim the address %s", name_of(holder),
                    where.text);
    else
        report_news(context, CORE_WARNING, "conflict", addr,
                    "conflict: both %s and %s claim the address %s; staying with the first",
                    name_of(holder), name_of(claimant), where.text);
}

static void judge(struct contests *contests, const struct term *term,
                  const struct candidate *winner, const struct candidate *claimant)
{
    struct contest *contest = claimant->contest;
    const struct candidate *holder =
        is_a_party(claimant) && winner && are_rivals(term, winner, claimant) ? winner : NULL;
    bool is_conflict = false;

    if (claimant->reason == REASON_YIELDS)
        is_conflict = holder || claimant->address->origin != ORIGIN_UNHEARD;
    else if (holder)
        is_conflict = are_both_alive(contests, term, holder, claimant) || contest->is_conflict;
    if (!holder)
        contest->defended_ms = 0;
    if (is_conflict == contest->is_conflict)
        return;

    contest->is_conflict = is_conflict;
    nodes_note(&contests->store->nodes, claimant->node);
    if (is_conflict)
        report_conflict(contests, term, holder, claimant);
    else if (claimant == winner)
        report_news(contests->context, CORE_NOTICE, "settled", claimant->address->addr,
                    "%s is now at %s, undisputed", name_of(claimant),
                    addr_format(place_of(claimant)).text);
}

/* Each earlier claimant is checked at once too, or a row of dead ones would take a round each. */
static void judge_all(struct contests *contests, const struct term *term,
                      const struct selection *selection)
{
    uint64_t last_claim_ms = 0;

    for (size_t i = selection->candidate_count; i-- > 0;) {
        const struct candidate *claimant = &selection->candidates[i];

        if (!claimant->contest)
            continue;
        judge(contests, term, selection->winner, claimant);
        if (claimant->reason != REASON_SHORTER_TENURE ||
            !are_rivals(term, selection->winner, claimant))
            continue;
        if (claimant->contest->claimed_ms < last_claim_ms && !claimant->contest->is_conflict)
            has_answered(contests, term, claimant, last_claim_ms, VOLLEY_MS);
        last_claim_ms = later_of(last_claim_ms, claimant->contest->claimed_ms);
    }
}

/* Between another host and us. We are known to be alive, so `defended_ms` marks a conflict. */

static bool is_new_conflict(struct contests *contests, const struct candidate *rival)
{
    if (rival->contest->defended_ms != 0)
        return false;
    rival->contest->defended_ms = contests->context->now_ms;
    context_count(contests->context, COUNTER_CONFLICTS);
    return true;
}

static void report_rival(struct contests *contests, const char *name, const struct candidate *rival)
{
    const struct addr addr = place_of(rival);

    if (name_equal(name, contests->store->own.name))
        report_news(contests->context, CORE_WARNING, "conflict", addr,
                    "conflict: %s also claims our name %s (rename one of the two hosts)",
                    addr_format(addr).text, name);
    else
        report_news(contests->context, CORE_WARNING, "conflict", addr,
                    "conflict: %s at %s also claims our alias %s (take it from one of the two)",
                    name_of(rival), addr_format(addr).text, name);
}

static void set_senior(struct contests *contests, size_t number, struct addr senior, bool is_open)
{
    struct identity *identity = &contests->store->identity;
    const char *name = identity->kept.names[number].name;
    const bool yielded = identity->kept.names[number].yields;
    const bool knew_none = addr_is_none(identity->yields_to[number]);

    if (addr_is_none(senior) && yielded &&
        (is_open || (knew_none && timer_is_set(&contests->benefit))))
        return;
    identity->yields_to[number] = senior;
    if (yielded && addr_is_none(senior))
        report_news(contests->context, CORE_NOTICE, "settled", ADDR_NONE,
                    "the name %s is free, and now leads to us", name);
    else if (knew_none && !addr_is_none(senior))
        report_news(
            contests->context, CORE_WARNING, "conflict", senior,
            "conflict: %s has had the name %s for longer, so it leads there until that host "
            "gives it up",
            addr_format(senior).text, name);
    if (yielded == addr_is_none(senior)) {
        identity_set_yields(identity, number, !yielded);
        contests->yields_have_changed = true;
    }
}

/* Routes can come back without any record changing. */
static void retry_later(struct contests *contests, const struct candidate *rival)
{
    struct address *address = rival->address;

    if (!rival->node->record || rival->node->state != NODE_UP || !address)
        return;
    if (contests->context->now_ms >= address->round.due_ms + ANSWER_FRESH_MS)
        reachability_check(contests->reachability, address, 0);
    context_within(contests->context, &contests->retry, ANSWER_FRESH_MS, note_our_names, contests);
}

/* We yield only to a rival that we can reach. */
static void defend_name(struct contests *contests, size_t number, const struct term *term,
                        const struct selection *selection)
{
    const struct node_identity *ours = &contests->store->identity.kept;
    struct addr senior = ADDR_NONE;
    bool is_open = false;

    for (size_t i = 0; i < selection->candidate_count; i++) {
        const struct candidate *rival = &selection->candidates[i];

        if (!rival->contest || rival->is_foreign ||
            scope_overlaps(&rival->scope, &contests->store->identity.scopes[number]) ||
            (number == 0 && rival->title != TITLE_OWN))
            continue;
        if (!is_a_party(rival)) {
            rival->contest->defended_ms = 0;
            retry_later(contests, rival);
            continue;
        }

        const bool beats_us = selection_beats_us(contests->store, number, rival);
        if (!has_answered(contests, term, rival,
                          later_of(rival->contest->claimed_ms, ours->names[number].since_ms), 1)) {
            is_open |= beats_us;
            continue;
        }
        if (is_new_conflict(contests, rival))
            report_rival(contests, ours->names[number].name, rival);
        if (beats_us && addr_is_none(senior))
            senior = place_of(rival);
    }
    set_senior(contests, number, senior, is_open);
}

/* Our own address cannot be probed, but the rival's next card or answer will tell. */
static void defend_address(struct contests *contests, const struct selection *selection)
{
    for (size_t i = 0; i < selection->candidate_count; i++) {
        const struct candidate *rival = &selection->candidates[i];

        if (!is_a_party(rival) || !rival->address->near)
            continue;
        if (rival->address->heard_ms <=
            later_of(rival->contest->claimed_ms, contests->store->own.settled_ms)) {
            if (rival->node->kind != NODE_CURRENT)
                reachability_check(contests->reachability, rival->address, VOLLEY_MS);
        } else if (is_new_conflict(contests, rival)) {
            report_news(contests->context, CORE_WARNING, "conflict", rival->address->addr,
                        "conflict: %s, heard from %s, also claims our address %s", name_of(rival),
                        addr_format(rival->address->via).text,
                        addr_format(rival->address->addr).text);
        }
    }
}

/* A generated alias would lead to us whenever the host of that name is off, so it goes for good. */
static void give_up_alias(struct contests *contests, const struct term *term,
                          const struct selection *selection)
{
    struct store *store = contests->store;

    for (size_t i = 0; i < selection->candidate_count; i++) {
        const struct candidate *rival = &selection->candidates[i];

        if ((rival->title == TITLE_OWN || rival->title == TITLE_LINE) && rival->address &&
            rival->reason != REASON_OUTRANKED &&
            aliases_yield(&store->aliases, store->own.name, term->name))
            report_news(contests->context, CORE_NOTICE, "changed", rival->address->addr,
                        "giving up the alias %s, which is the name of %s", term->name,
                        rival->is_shared_line ? "a host in a shared hosts file"
                                              : addr_format(place_of(rival)).text);
    }
}

void contests_review(struct contests *contests, const struct term *term,
                     const struct selection *selection)
{
    const struct store *store = contests->store;
    const size_t number = term_is_name(term) ? identity_number_of(&store->identity, term->name)
                                             : store->identity.kept.count;

    if (number < store->identity.kept.count) {
        defend_name(contests, number, term, selection);
    } else if (selection->candidate_count == 0) {
        return;
    } else if (term_is_name(term) && own_has_name(&store->own, term->name)) {
        give_up_alias(contests, term, selection);
    } else if (!term_is_name(term) && own_serves_addr(&store->own, term_addr(term))) {
        defend_address(contests, selection);
    } else {
        judge_all(contests, term, selection);
    }
}

/* For listings. */

/* The holder is shown by its address beside the loser's, not by the one that was heard last. */
static struct host nearest_entry(const struct store *store, const struct candidate *holder,
                                 struct addr beside)
{
    const struct address *nearest = holder->address;

    NODES_EACH_ADDRESS (address, holder->node)
        if (address->origin != ORIGIN_UNHEARD && !nodes_is_aside(address) &&
            addr_nearness(address->addr, beside) > addr_nearness(nearest->addr, beside))
            nearest = address;
    return selection_entry(store, nearest);
}

static struct host our_nearest_entry(const struct own *own, struct addr beside)
{
    const struct own_entry *nearest = own->entries;

    for (size_t i = 1; i < own->entry_count; i++)
        if (addr_nearness(own->entries[i].host.addr, beside) >
            addr_nearness(nearest->host.addr, beside))
            nearest = &own->entries[i];
    return nearest->host;
}

static bool is_ours(const struct store *store, const struct term *term)
{
    return term_is_name(term)
               ? identity_number_of(&store->identity, term->name) < store->identity.kept.count
               : own_serves_addr(&store->own, term_addr(term));
}

static bool is_in_conflict_over(const struct store *store, const struct node *node,
                                const struct host *entry, struct term term, struct host *holder)
{
    const bool ours = is_ours(store, &term);
    struct selection selection;

    selection_select(store, &term, &selection);

    const struct candidate *winner = selection.winner;
    for (size_t i = 0; i < selection.candidate_count; i++) {
        const struct candidate *party = &selection.candidates[i];

        if (!is_a_party(party) ||
            !(ours ? party->contest->defended_ms != 0 && (!node || party->node == node)
                   : party->contest->is_conflict &&
                         (party->node == node ||
                          (winner && winner->node == node && winner->title == party->title))))
            continue;
        if (ours && !(term_is_name(&term) && identity_yields(&store->identity, term.name)))
            *holder = our_nearest_entry(&store->own, entry->addr);
        else if (winner && winner->node != node && !winner->is_shared_line)
            *holder = nearest_entry(store, winner, entry->addr);
        return true;
    }
    return false;
}

bool contests_involve(const struct store *store, const struct node *node, struct host *entry,
                      struct host *holder)
{
    const size_t count = node ? node->name_count : store->identity.kept.count;

    *holder = *entry;
    if (store->own.entry_count == 0)
        return false;
    if (is_in_conflict_over(store, node, entry, term_of_addr(entry->addr), holder))
        return true;
    for (size_t i = 0; i < count; i++) {
        const char *name = node ? node->names[i].text : store->identity.kept.names[i].name;

        if (!is_in_conflict_over(store, node, entry, term_of_name(name), holder))
            continue;
        if (node || !store->identity.kept.names[i].yields)
            host_put_name(entry, name);
        return true;
    }
    return false;
}
