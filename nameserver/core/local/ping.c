#include "nameserver/core/local/ping.h"

#include "nameserver/core/belief/presence.h"
#include "nameserver/core/store/ways.h"

static bool is_ours(const struct store *store, const struct term *term)
{
    if (!term_is_name(term))
        return own_has_addr(&store->own, term_addr(term));
    return name_equal(term->name, store->own.name) ||
           (identity_number_of(&store->identity, term->name) < store->identity.kept.count &&
            !identity_yields(&store->identity, term->name));
}

/* A generated alias does not count: web1 may stand for web only until the host web1 is up. */
static bool is_machines_own(const struct term *term, const struct use *use)
{
    return use->node->kind != NODE_LINE && (use->name ? !use->name->yields : !term_is_name(term));
}

static bool is_on_a_line(const struct store *store, const struct term *term)
{
    struct host line;
    struct use use;

    INDEX_EACH (posting, &store->lines.index, term)
        if (lines_read(posting, term, &line))
            return true;
    NODES_EACH_USE (use, &store->nodes, term)
        if (use.node->kind == NODE_LINE)
            return true;
    return hosts_mentions(store->hosts, term);
}

static bool is_a_device(const struct store *store, const struct term *term)
{
    struct verdict verdict;

    devices_verdict(&store->devices, term, &verdict);
    return verdict.outcome == OUTCOME_DONE;
}

/* Returns how long ago it was heard at an address that a lookup would give now. */
static uint64_t ping_node(struct reachability *reachability, const struct node *node,
                          const struct term *term)
{
    const struct store *store = reachability->store;
    uint64_t least_ms = LOCAL_NEVER_HEARD;
    struct ways ways;

    ways_find(store, node, term, &ways);
    for (size_t i = 0; i < ways.count; i++)
        if (!ways_is_needless(store, &ways, ways.items[i]))
            reachability_ping(reachability, ways.items[i]);
    if (!ways_keep_best(store, &ways) || (term_is_name(term) && selection_is_outnamed(store, node)))
        return least_ms;
    for (size_t i = 0; i < ways.count; i++) {
        const uint64_t age_ms = store->context->now_ms - ways.items[i]->heard_ms;

        if (ways_is_usable(store, ways.items[i]) && age_ms < least_ms)
            least_ms = age_ms;
    }
    return least_ms;
}

/* This goes past the selection, which ignores a machine whose name our hosts file has. */
void ping_give(struct reachability *reachability, const struct host *question, struct frames *out)
{
    const struct store *store = reachability->store;
    const struct term term = term_of_question(question);
    const struct node *machine = NULL;
    uint64_t least_ms = LOCAL_NEVER_HEARD;
    struct use use;

    if (is_ours(store, &term)) {
        frames_add_note(out, LOCAL_DETAIL, 0, "own", presence_word(PRESENCE_UP));
        return;
    }
    NODES_EACH_USE (use, &store->nodes, &term) {
        if (!is_machines_own(&term, &use))
            continue;

        const uint64_t age_ms = ping_node(reachability, use.node, &term);
        if (age_ms < least_ms)
            least_ms = age_ms;
        if (!machine || use.node->presence == PRESENCE_UP)
            machine = use.node;
    }
    if (machine)
        frames_add_note(out, LOCAL_DETAIL, (uint32_t)least_ms, "host",
                        presence_word(machine->presence));
    else if (is_on_a_line(store, &term))
        frames_add_note(out, LOCAL_DETAIL, LOCAL_NEVER_HEARD, "line", "line");
    else if (is_a_device(store, &term))
        frames_add_note(out, LOCAL_DETAIL, LOCAL_NEVER_HEARD, "device", "device");
}
