#include "nameserver/core/local/host_list.h"

#include "nameserver/core/belief/presence.h"
#include "nameserver/core/store/resolve.h"
#include "nameserver/core/store/ways.h"

/* The name, the aliases, the addresses, and DETAIL. */
_Static_assert(NODE_MAX_NAMES + ANSWER_MAX_ADDRS + 1 <= FRAMES_MAX - FRAMES_BATCH,
               "a row must fit one batch");

static void add_name(struct frames *out, size_t number, const char *name, const struct scope *scope)
{
    frames_add_value(out, scope_floats(scope) ? scope->addrs[0] : ADDR_NONE,
                     number == 0 ? "name" : "alias", name);
}

static void add_address(struct frames *out, struct addr addr, bool is_given)
{
    frames_add_value(out, addr, "address", is_given ? "given" : "");
}

static void add_state(const struct store *store, const char *source, const char *state,
                      int64_t since_ms, struct frames *out)
{
    const int64_t age_ms = (int64_t)store->context->now_ms - since_ms;

    frames_add_note(out, LOCAL_DETAIL, age_ms > 0 ? (uint32_t)(age_ms / 1000) : 0, source, state);
}

/* This host. */

static bool is_among(const struct candidates *found, struct addr addr)
{
    for (size_t i = 0; i < found->count; i++)
        if (addr_equal(found->hosts[i].addr, addr))
            return true;
    return false;
}

static bool step_own(const struct store *store, struct listing *listing, struct frames *out)
{
    const struct node_identity *ours = &store->identity.kept;
    const struct term name = term_of_name(store->own.name);
    struct candidates given;

    if (listing->position++ > 0 || ours->count == 0)
        return false;
    for (size_t i = 0; i < ours->count; i++)
        if (i == 0 || !ours->names[i].yields)
            add_name(out, i, ours->names[i].name, &store->identity.scopes[i]);
    resolve_own(store, &name, NULL, &given);
    for (size_t i = 0; i < store->own.entry_count && i < ANSWER_MAX_ADDRS; i++) {
        const struct own_entry *entry = &store->own.entries[i];
        const bool is_given = is_among(&given, entry->host.addr);

        if (is_given || own_rank_of(entry->link) <= OWN_PRIMARY)
            add_address(out, entry->host.addr, is_given);
    }
    add_state(store, "own", ours->names[0].yields ? "conflict" : presence_word(PRESENCE_UP),
              (int64_t)ours->names[0].since_ms, out);
    return true;
}

/* Other machines. */

/* Each boot makes a new node, and the old ones are kept for a while. */
static bool is_replaced(const struct store *store, const struct node *node)
{
    const struct term name = term_of_name(node->names[0].text);
    struct use use;

    if (node->presence == PRESENCE_UP)
        return false;
    NODES_EACH_USE (use, &store->nodes, &name)
        if (nodes_is_official(&use) && use.node->kind != NODE_LINE &&
            (use.node->presence == PRESENCE_UP || use.node->ordinal > node->ordinal))
            return true;
    return name_equal(name.name, store->own.name);
}

/* Whether, without a probe, we have no reason to think that it leads to another machine or none. */
static bool is_safe_to_give(const struct store *store, const struct address *address)
{
    const struct term term = term_of_addr(address->addr);
    struct use use;

    if (ways_is_usable(store, address))
        return true;
    NODES_EACH_USE (use, &store->nodes, &term)
        if (use.node != address->node && use.node->kind != NODE_LINE && ways_is_open(use.address))
            return false;
    return !own_has_addr(&store->own, address->addr) &&
           (address->reach != REACH_DOWN || address->heard_ms != 0);
}

/* Our own name leads to us here even if we yield it, but the list is to be the site's view. */
static bool has_lost_its_name(const struct store *store, const struct node *node)
{
    if (name_equal(node->names[0].text, store->own.name))
        return node->names[0].yields || !identity_yields(&store->identity, store->own.name);
    return selection_is_outnamed(store, node);
}

static const char *state_of(const struct store *store, const struct node *node,
                            const struct ways *ways)
{
    const struct address *best = ways_best(store, ways);

    if (node->presence != PRESENCE_UP)
        return presence_word(node->presence);
    if (has_lost_its_name(store, node))
        return "conflict";
    return best && ways_is_open(best) ? presence_word(PRESENCE_UP) : "unreachable";
}

static void add_machine(const struct store *store, const struct node *node, struct frames *out)
{
    const struct term name = term_of_name(node->names[0].text);
    struct ways ways;

    for (size_t i = 0; i < node->name_count; i++)
        if (i == 0 || !node->names[i].yields)
            add_name(out, i, node->names[i].text, &node->names[i].scope);
    ways_find(store, node, &name, &ways);
    for (size_t i = 0; i < ways.count; i++) {
        const struct address *address = ways.items[i];
        const bool is_best = ways_is_best(store, &ways, address);

        if (is_best || !addr_is_link_local(address->addr))
            add_address(out, address->addr, is_best && is_safe_to_give(store, address));
    }
    add_state(store, "host", state_of(store, node, &ways), presence_since_ms(node), out);
}

/* Shared lines. */

static bool is_a_machines_name(const struct store *store, const struct term *name)
{
    struct use use;

    NODES_EACH_USE (use, &store->nodes, name)
        if (use.name && use.node->kind != NODE_LINE)
            return true;
    return identity_number_of(&store->identity, name->name) < store->identity.kept.count;
}

/* One row for all the lines that begin with the name. */
static void add_lines(const struct store *store, const struct term *name, const struct host *lines,
                      size_t count, struct frames *out)
{
    const size_t before = out->count;

    if (is_a_machines_name(store, name))
        return;
    for (size_t i = 0; i < count; i++) {
        if (!name_equal(lines[i].names[0], name->name))
            continue;
        for (uint32_t n = 0, names = out->count == before ? lines[i].name_count : 0; n < names; n++)
            add_name(out, n, lines[i].names[n], &(struct scope){0});
        add_address(out, lines[i].addr, true);
    }
    if (out->count > before)
        frames_add_note(out, LOCAL_DETAIL, 0, "line", "line");
}

static bool step_own_lines(const struct store *store, struct listing *listing, struct frames *out)
{
    struct candidates shared;
    size_t first = 0;

    if (listing->position >= store->hosts->line_count)
        return false;

    const struct hosts_line *line = store->hosts->lines[listing->position++];
    const struct term name = term_of_name(line->names[0]);
    resolve_shared(store, &name, &shared);
    while (first < shared.count && !name_equal(shared.hosts[first].names[0], name.name))
        first++;
    if (first < shared.count && addr_equal(shared.hosts[first].addr, line->addr))
        add_lines(store, &name, shared.hosts, shared.count, out);
    return true;
}

/* Many lists may have a line for the name, and any one of them will do to stand for all. */
static bool is_first_line(const struct store *store, const struct term *name,
                          const struct line_list *list, struct addr addr)
{
    struct host line;

    INDEX_EACH (posting, &store->lines.index, name)
        if (lines_read(posting, name, &line) && name_equal(line.names[0], name->name))
            return posting->owner == list && addr_equal(line.addr, addr);
    return false;
}

static bool step_others_lines(const struct store *store, struct listing *listing,
                              struct frames *out)
{
    struct host lines[SELECTION_MAX_LINES];
    const struct line_list *list = lines_next(&store->lines, true, &listing->position, &lines[0]);

    if (!list)
        return false;

    const struct term name = term_of_name(lines[0].names[0]);
    if (is_first_line(store, &name, list, lines[0].addr))
        add_lines(store, &name, lines, selection_find_lines(store, &name, lines), out);
    return true;
}

/* An older host's lines are in no list. We know only those that it has answered with. */
static void add_answered_line(const struct store *store, const struct node *node,
                              struct frames *out)
{
    const struct term name = term_of_name(node->names[0].text);
    struct host lines[SELECTION_MAX_LINES];
    struct selection selection;

    selection_select(store, &name, &selection);
    if (!selection.winner || selection.winner->node != node ||
        selection_find_lines(store, &name, lines) > 0)
        return;
    lines[0] = selection_entry(store, selection.winner->address);
    add_lines(store, &name, lines, 1, out);
}

static bool step_nodes(const struct store *store, struct listing *listing, struct frames *out)
{
    const struct node *node = nodes_after(&store->nodes, listing->id);

    if (!node)
        return false;
    listing->id = node->id;
    if (node->kind == NODE_LINE)
        add_answered_line(store, node, out);
    else if (node->name_count > 0 && (node->record || node->addresses) &&
             !name_is_reserved(node->names[0].text) && !is_replaced(store, node))
        add_machine(store, node, out);
    return true;
}

bool host_list_next(const struct store *store, struct listing *listing, struct frames *out)
{
    /* Each adds a row or passes one over, and returns false at the end of its section. */
    static bool (*const steps[])(const struct store *, struct listing *, struct frames *) = {
        step_own, step_nodes, step_own_lines, step_others_lines};
    const size_t before = out->count;

    while (out->count == before && listing->section < sizeof steps / sizeof *steps) {
        if (steps[listing->section](store, listing, out))
            continue;
        listing->section++;
        listing->position = 0;
    }
    return out->count > before;
}
