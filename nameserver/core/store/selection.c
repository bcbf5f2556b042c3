#include "nameserver/core/store/selection.h"

#include <string.h>

#include "nameserver/core/base/times.h"
#include "nameserver/core/store/ways.h"

enum {
    /* More than two trips through a LAN, each of which makes the rival look that much younger. */
    TIE_MS = 50
};

bool selection_is_learnable(const struct store *store, const char *name)
{
    const struct term term = term_of_name(name);

    return !name_is_reserved(name) && !hosts_mentions(store->hosts, &term);
}

/* A claim to our own name never resolves, but counts so that it can be reported. */
bool selection_ignores(const struct store *store, const char *name)
{
    return !selection_is_learnable(store, name) && !name_equal(name, store->own.name);
}

/* Whether our hosts file has the node's name at one of its addresses, and so means that machine. */
static bool is_in_hosts_file(const struct store *store, const struct node *node)
{
    const struct term term = term_of_name(node->names[0].text);
    struct hosts_line *lines[ANSWER_MAX_ADDRS];
    const size_t count = hosts_find(store->hosts, &term, lines);

    for (size_t i = 0; i < count; i++)
        if (nodes_find_address(node, lines[i]->addr))
            return true;
    return false;
}

/* A correct line for a node takes over its official name, but leaves it its aliases. */
static bool is_ignored(const struct store *store, const struct term *term, const struct node *node)
{
    const char *name = node->names[0].text;

    return selection_ignores(store, name) &&
           !(term_is_name(term) && !name_is_reserved(name) && is_in_hosts_file(store, node));
}

static struct host learnable_part(const struct store *store, const struct host *entry)
{
    struct host part = {.addr = entry->addr};

    for (uint32_t i = 0; i < entry->name_count; i++)
        if (i == 0 || selection_is_learnable(store, entry->names[i]))
            memcpy(part.names[part.name_count++], entry->names[i], NAME_SIZE);
    return part;
}

struct host selection_entry(const struct store *store, const struct address *address)
{
    const struct host entry = nodes_entry(address);

    return learnable_part(store, &entry);
}

static bool is_confirmed(const struct store *store, const struct node *node)
{
    NODES_EACH_ADDRESS (address, node)
        if (address->primary && ways_is_usable(store, address))
            return true;
    return false;
}

static bool is_earlier(int64_t a_ms, const struct node *a, int64_t b_ms, const struct node *b)
{
    return a_ms != b_ms ? a_ms < b_ms : a->ordinal < b->ordinal;
}

bool selection_is_outnamed(const struct store *store, const struct node *node)
{
    const struct node_name *name = &node->names[0];
    const struct term term = term_of_name(name->text);
    const bool is_foreign = domain_is_foreign(&store->domain, node->domain);
    struct use use;

    if (name->yields || name->contest.is_conflict || name_equal(name->text, store->own.name))
        return true;
    NODES_EACH_USE (use, &store->nodes, &term) {
        if (!nodes_is_official(&use) || use.node->kind == NODE_LINE || use.name->yields)
            continue;
        if (is_foreign != domain_is_foreign(&store->domain, use.node->domain)
                ? is_foreign
                : is_earlier(use.name->since_ms, use.node, name->since_ms, node) &&
                      is_confirmed(store, use.node))
            return true;
    }
    return false;
}

bool selection_has_live_owner(const struct store *store, const struct host *entry,
                              const struct node *except)
{
    const struct term name = term_of_name(entry->names[0]);
    const struct term addr = term_of_addr(entry->addr);
    struct use use;

    NODES_EACH_USE (use, &store->nodes, &name)
        if (nodes_is_official(&use) && use.node != except && use.node->kind != NODE_LINE &&
            ways_has_open(use.node))
            return true;
    NODES_EACH_USE (use, &store->nodes, &addr)
        if (use.node != except && use.node->kind != NODE_LINE && ways_is_open(use.address) &&
            (use.address->declared || !nodes_is_aside(use.address)))
            return true;
    return false;
}

bool selection_is_outranked(const struct store *store, const struct host *line,
                            const struct node *holder)
{
    /* A node's own addresses are among its lines if its record had no room for them. */
    const bool is_overflow = holder && name_equal(line->names[0], holder->names[0].text) &&
                             !nodes_find_address(holder, line->addr);

    return name_equal(line->names[0], store->own.name) || own_has_addr(&store->own, line->addr) ||
           selection_has_live_owner(store, line, is_overflow ? holder : NULL);
}

/* The candidates. */

static bool is_a_word_from_our_domain(const struct candidate *candidate)
{
    return candidate->title >= TITLE_CONFIGURED && !candidate->is_foreign;
}

static bool precedes(const struct candidate *a, const struct candidate *b)
{
    if (is_a_word_from_our_domain(a) != is_a_word_from_our_domain(b))
        return is_a_word_from_our_domain(a);
    if (a->title != b->title)
        return a->title > b->title;
    return is_earlier(a->since_ms, a->node, b->since_ms, b->node);
}

static bool is_before(const struct candidate *a, const struct candidate *b)
{
    if ((a->reason == REASON_SELECTED) != (b->reason == REASON_SELECTED))
        return a->reason == REASON_SELECTED;
    return precedes(a, b);
}

static void add_candidate(struct selection *selection, const struct candidate *candidate)
{
    size_t at = selection->candidate_count;

    if (at < SELECTION_MAX_CANDIDATES)
        selection->candidate_count++;
    else if (!is_before(candidate, &selection->candidates[--at]))
        return;
    for (; at > 0 && is_before(candidate, &selection->candidates[at - 1]); at--)
        selection->candidates[at] = selection->candidates[at - 1];
    selection->candidates[at] = *candidate;
}

static struct candidate candidate_of(const struct store *store, const struct term *term,
                                     const struct use *use)
{
    struct node *node = use->node;
    struct candidate candidate = {.node = node, .since_ms = node->names[0].since_ms};

    if (!term_is_name(term)) {
        candidate.title = TITLE_OWN;
        candidate.contest = &use->address->contest;
        /* An address leads to one machine, so whoever is known to be there goes first. */
        candidate.since_ms =
            ways_is_usable(store, use->address) && !use->address->contest.is_conflict
                ? (int64_t)use->address->contest.claimed_ms
                : INT64_MAX;
    } else if (use->name) {
        candidate.title = nodes_is_official(use) ? TITLE_OWN : TITLE_CONFIGURED;
        candidate.contest = &use->name->contest;
        candidate.scope = use->name->scope;
        candidate.since_ms = use->name->since_ms;
    }
    candidate.is_foreign = term_is_name(term) && domain_is_foreign(&store->domain, node->domain);
    if (node->kind == NODE_LINE) {
        candidate.title = candidate.title == TITLE_OWN ? TITLE_LINE : TITLE_ALIAS;
        candidate.contest = NULL;
    }
    return candidate;
}

static enum reason find_flaw(const struct store *store, const struct term *term,
                             const struct use *use, const struct address *best)
{
    if (!best)
        return use->node->state == NODE_DOWN ? REASON_DOWN : REASON_NO_ADDRESS;
    if (!ways_is_open(best))
        return REASON_DOWN;
    if (use->name && use->name->yields)
        return REASON_YIELDS;
    if (!term_is_name(term) && ways_is_ambiguous(store, best))
        return REASON_AMBIGUOUS;
    if (use->node->kind != NODE_LINE)
        return REASON_SELECTED;

    const struct host line = nodes_entry(best);
    return selection_is_outranked(store, &line, NULL) ? REASON_OUTRANKED : REASON_SELECTED;
}

/* A node may have an alias on several addresses, and is a candidate once. */
static bool is_first_use(const struct term *term, const struct use *use)
{
    if (use->name || !term_is_name(term))
        return true;
    NODES_EACH_ADDRESS (address, use->node)
        if (nodes_has_alias(address, term->name))
            return address == use->address && !nodes_find_name(use->node, term->name);
    return false;
}

static void add_nodes(const struct store *store, const struct term *term,
                      struct selection *selection)
{
    struct use use;

    NODES_EACH_USE (use, &store->nodes, term) {
        if (!is_first_use(term, &use) || is_ignored(store, term, use.node))
            continue;

        struct candidate candidate = candidate_of(store, term, &use);
        struct ways ways;

        /* Its namesake in our own domain may be the next that we hear. */
        if (candidate.is_foreign && store->context->now_ms < store->context->started_ms + YOUTH_MS)
            continue;
        ways_find(store, use.node, term, &ways);
        selection->must_ask |= ways.may_have_more;
        candidate.address = term_is_name(term) || use.address->reach == REACH_BARRED
                                ? ways_best(store, &ways)
                                : use.address;
        /* Another site may use our numbers, and its host must not keep ours waiting. */
        if (use.node->is_beyond_peer && candidate.address && candidate.address->heard_ms == 0 &&
            own_net_of(&store->own, candidate.address->addr))
            candidate.since_ms = INT64_MAX;
        candidate.reason = find_flaw(store, term, &use, candidate.address);
        add_candidate(selection, &candidate);
    }
}

/* Shared lines. */

/* From best to worst: confirmed, still to be probed, down, and none. */
static int rank_of_way(const struct store *store, const struct address *address)
{
    if (!address)
        return 0;
    return ways_is_usable(store, address) ? 3 : 1 + ways_is_open(address);
}

/* Beyond a peer the line's numbers may mean another network, unless we reach the holder on it. */
static struct address *way_beside(const struct store *store, const struct node *holder,
                                  const struct host *line)
{
    struct address *best = NULL;

    NODES_EACH_ADDRESS (address, holder)
        if (nodes_is_beside(address, line->addr) &&
            rank_of_way(store, address) > rank_of_way(store, best))
            best = address;
    return best;
}

/* The address by which the holder vouches for the line, or may once it is probed. */
static struct address *way_to_holder(const struct store *store, struct node *holder,
                                     const struct host *line)
{
    const struct term name = term_of_name(holder->names[0].text);
    bool is_misplaced = false;
    struct ways ways;

    if (holder->is_beyond_peer)
        return way_beside(store, holder, line);
    ways_find(store, holder, &name, &ways);
    for (size_t i = 0; i < ways.count; i++) {
        struct address *way = ways.items[i];
        const struct ifaddress *net = own_link_on(&store->own, way->net);

        if (!net || !ways_is_usable(store, way))
            continue;
        if (own_is_in_place(&store->own, line->addr, way->via, net))
            return way;
        is_misplaced = true;
    }
    return is_misplaced ? NULL : ways_best(store, &ways);
}

static struct candidate line_candidate(const struct store *store, const struct term *term,
                                       const struct line_list *list, const struct host *line)
{
    const bool is_first = !term_is_name(term) || name_equal(line->names[0], term->name);
    struct candidate best = {.title = is_first ? TITLE_LINE : TITLE_ALIAS, .is_shared_line = true};

    LIST_EACH (item, &list->holders) {
        struct node *holder = OWNER_OF(item, struct holder, link)->node;
        struct address *way =
            holder->state == NODE_DOWN ? NULL : way_to_holder(store, holder, line);

        if (!best.node || rank_of_way(store, way) > rank_of_way(store, best.address)) {
            best.node = holder;
            best.address = way;
        }
        if (way && ways_is_usable(store, way))
            break;
    }
    best.since_ms = INT64_MAX - rank_of_way(store, best.address);
    if (selection_is_outranked(store, line, best.node))
        best.reason = REASON_OUTRANKED;
    else if (!best.address || !ways_is_open(best.address))
        best.reason = best.address ? REASON_DOWN : REASON_NO_ADDRESS;
    return best;
}

static bool may_use_line(const struct store *store, const struct host *line)
{
    return selection_is_learnable(store, line->names[0]) &&
           own_sees_as_host(&store->own, line->addr) &&
           own_serves_family(&store->own, addr_family(line->addr));
}

/* The best line of each family, IPv4 first, and the candidate of the better of the two. */
struct best_lines {
    struct candidate candidates[SELECTION_MAX_LINES];
    struct host lines[SELECTION_MAX_LINES];
};

/* Between equals, an address on our own network goes first, and then the lower. */
static bool is_better_line(const struct store *store, const struct candidate *candidate,
                           const struct host *line, const struct candidate *other,
                           const struct host *others)
{
    if (is_before(candidate, other) != is_before(other, candidate))
        return is_before(candidate, other);

    const bool near = own_net_of(&store->own, line->addr);
    if (near != (own_net_of(&store->own, others->addr) != NULL))
        return near;
    return memcmp(line->addr.bytes, others->addr.bytes, ADDR_SIZE) < 0;
}

static void find_lines(const struct store *store, const struct term *term, struct best_lines *best)
{
    struct host line;

    INDEX_EACH (posting, &store->lines.index, term) {
        if (!lines_read(posting, term, &line) || !may_use_line(store, &line))
            continue;

        const struct candidate candidate = line_candidate(store, term, posting->owner, &line);
        const size_t at = addr_family(line.addr) == FAMILY_IPV6;
        if (!best->candidates[at].node ||
            is_better_line(store, &candidate, &line, &best->candidates[at], &best->lines[at])) {
            best->candidates[at] = candidate;
            best->lines[at] = line;
        }
    }
    if (best->candidates[1].node &&
        (!best->candidates[0].node || best->candidates[0].reason != REASON_SELECTED)) {
        best->candidates[0] = best->candidates[1];
        best->lines[0] = best->lines[1];
        best->candidates[1].node = NULL;
    }
}

size_t selection_find_lines(const struct store *store, const struct term *name,
                            struct host lines[SELECTION_MAX_LINES])
{
    struct best_lines best = {0};
    size_t count = 0;

    find_lines(store, name, &best);
    for (size_t i = 0; i < SELECTION_MAX_LINES; i++)
        if (best.candidates[i].node && best.candidates[i].reason == REASON_SELECTED)
            lines[count++] = learnable_part(store, &best.lines[i]);
    return count;
}

/* The winner. */

/* A generated alias never stands in for a host of that name, not even while that is off. */
static bool has_owner(const struct selection *selection)
{
    for (size_t i = 0; i < selection->candidate_count; i++)
        if (selection->candidates[i].title == TITLE_OWN)
            return true;
    return false;
}

/* Nor does db.staging.example stand in for the db of our own domain. */
static bool is_claimed_in_our_domain(const struct selection *selection)
{
    for (size_t i = 0; i < selection->candidate_count; i++)
        if (is_a_word_from_our_domain(&selection->candidates[i]))
            return true;
    return false;
}

static void pick_winner(const struct store *store, const struct term *term,
                        struct selection *selection)
{
    for (size_t i = 0; i < selection->candidate_count; i++) {
        struct candidate *candidate = &selection->candidates[i];
        const bool is_official = term_is_name(term) && candidate->title == TITLE_OWN;

        if (candidate->reason != REASON_SELECTED)
            return;
        if (candidate->is_foreign && is_claimed_in_our_domain(selection))
            candidate->reason = REASON_OTHER_DOMAIN;
        else if (selection->winner)
            candidate->reason = candidate->title < selection->winner->title ? REASON_LESSER_TITLE
                                                                            : REASON_SHORTER_TENURE;
        else if (candidate->title == TITLE_ALIAS && has_owner(selection))
            candidate->reason = REASON_LESSER_TITLE;
        else if (!is_official && !candidate->is_shared_line && candidate->node->kind != NODE_LINE &&
                 selection_is_outnamed(store, candidate->node))
            candidate->reason = REASON_OUTNAMED;
        else
            selection->winner = candidate;
    }
}

/* Half of an answer's life ahead: any earlier, and a new answer would not make it last longer. */
static void note_renewal(struct selection *selection, const struct address *address)
{
    uint64_t renew_ms = CORE_NEVER;

    if (address->reach == REACH_STALE)
        renew_ms = 0;
    else if (address->reach == REACH_REACHABLE)
        renew_ms = address->fresh_until_ms - ANSWER_FRESH_MS / 2;
    else if (address->reach == REACH_PROBING && address->fresh_until_ms != 0)
        renew_ms = address->fresh_until_ms;
    if (renew_ms < selection->renew_ms)
        selection->renew_ms = renew_ms;
}

/* `families` are those of its addresses that are not link-local. */
static enum fallback fallback_of(const struct store *store, const struct term *term,
                                 const struct candidate *winner, unsigned families)
{
    if (winner->node->kind == NODE_LINE)
        return FALLBACK_LINE;
    if (winner->title == TITLE_ALIAS)
        return FALLBACK_ALIAS;
    if (domain_is_foreign(&store->domain, winner->node->domain))
        return FALLBACK_OTHER_DOMAIN;
    if (!term_is_name(term))
        return FALLBACK_NONE;
    if (families == 0)
        return FALLBACK_LINK_LOCAL;
    return families == FAMILY_IPV6 && winner->node->has_ipv4 ? FALLBACK_IPV6 : FALLBACK_NONE;
}

static void answer_from_node(const struct store *store, const struct term *term,
                             struct selection *selection)
{
    unsigned families = 0; /* of what we give, or else of what we wait for */
    struct ways ways;

    ways_find(store, selection->winner->node, term, &ways);

    const bool is_ready = ways_keep_best(store, &ways);
    for (size_t i = 0; i < ways.count; i++) {
        const struct address *address = ways.items[i];
        const bool is_given = is_ready && ways_is_usable(store, address);

        if ((is_given || !is_ready) && !addr_is_link_local(address->addr))
            families |= addr_family(address->addr);
        if (is_ready)
            note_renewal(selection, address);
        if (is_given) {
            struct host entry = selection_entry(store, address);

            if (term_is_name(term))
                host_put_name(&entry, term->name);
            host_add_to_answer(&entry, &selection->answer);
        }
    }
    selection->fallback = fallback_of(store, term, selection->winner, families);
}

static void answer_from_lines(const struct store *store, const struct best_lines *best,
                              struct selection *selection)
{
    const bool gives_both = store->context->config.settings->ipv6 == IPV6_YES;

    selection->fallback = FALLBACK_LINE;
    for (size_t i = 0; i < (gives_both ? 2 : 1); i++) {
        const struct candidate *candidate = &best->candidates[i];

        if (!candidate->node || candidate->reason != REASON_SELECTED ||
            !ways_is_usable(store, candidate->address))
            return;

        const struct host line = learnable_part(store, &best->lines[i]);
        host_add_to_answer(&line, &selection->answer);
        note_renewal(selection, candidate->address);
    }
}

/* While the winner is unconfirmed so are its rivals, so that one round of probes settles it all. */
static bool could_win(const struct selection *selection, const struct candidate *candidate)
{
    if (candidate->reason == REASON_DOWN)
        return candidate->node->state == NODE_UP &&
               (!selection->winner || precedes(candidate, selection->winner));
    return candidate == selection->winner ||
           (selection->result == SELECTED_PENDING && (candidate->reason == REASON_SHORTER_TENURE ||
                                                      candidate->reason == REASON_LESSER_TITLE));
}

static void list_addresses(const struct store *store, const struct term *term,
                           struct selection *selection)
{
    for (size_t i = 0; i < selection->candidate_count; i++) {
        const struct candidate *candidate = &selection->candidates[i];
        const struct term name = term_of_name(candidate->node->names[0].text);
        struct ways ways;

        if (!could_win(selection, candidate))
            continue;
        if (candidate->is_shared_line && candidate->node->is_beyond_peer)
            ways = (struct ways){.count = 1, .items = {candidate->address}};
        else
            ways_find(store, candidate->node, candidate->is_shared_line ? &name : term, &ways);
        for (size_t n = 0; n < ways.count && selection->address_count < ANSWER_MAX_ADDRS; n++)
            if (!ways_is_needless(store, &ways, ways.items[n]))
                selection->addresses[selection->address_count++] = ways.items[n];
    }
}

void selection_select(const struct store *store, const struct term *term,
                      struct selection *selection)
{
    struct best_lines lines;

    lines.candidates[0].node = lines.candidates[1].node = NULL;
    selection->term = *term;
    selection->result = SELECTED_NOTHING;
    selection->winner = NULL;
    selection->fallback = FALLBACK_NONE;
    selection->answer.addr_count = 0;
    selection->answer.full_name[0] = '\0';
    selection->renew_ms = CORE_NEVER;
    selection->must_ask = false;
    selection->candidate_count = 0;
    selection->address_count = 0;
    if (term_is_name(term) && selection_ignores(store, term->name))
        return;

    add_nodes(store, term, selection);
    if (store->lines.are_trusted)
        find_lines(store, term, &lines);
    if (lines.candidates[0].node)
        add_candidate(selection, &lines.candidates[0]);
    pick_winner(store, term, selection);
    if (selection->winner && selection->winner->is_shared_line)
        answer_from_lines(store, &lines, selection);
    else if (selection->winner)
        answer_from_node(store, term, selection);
    if (selection->winner)
        selection->result = selection->answer.addr_count > 0 ? SELECTED_ANSWER : SELECTED_PENDING;
    list_addresses(store, term, selection);
}

/*
 * Each side measures the other's age with an error, so near a tie both could yield, or neither.
 * The higher id therefore yields at a tie, and takes that back if the lower has yielded too.
 */
bool selection_beats_us(const struct store *store, size_t number, const struct candidate *rival)
{
    const struct node_identity *ours = &store->identity.kept;
    const struct node_name *theirs = nodes_find_name(rival->node, ours->names[number].name);
    const enum title title = number == 0 ? TITLE_OWN : TITLE_CONFIGURED;
    const int64_t lead_ms = (int64_t)ours->names[number].since_ms - rival->since_ms;
    const bool is_tie = lead_ms > -TIE_MS && lead_ms < TIE_MS;

    if (rival->title != title)
        return rival->title > title;
    if (!theirs->has_tenure)
        return false;
    if (ours->id > rival->node->id)
        return is_tie ? !theirs->yields : lead_ms > 0;
    return lead_ms > 0 || (is_tie && ours->names[number].yields && !theirs->yields);
}
