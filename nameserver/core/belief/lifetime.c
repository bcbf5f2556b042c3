#include "nameserver/core/belief/lifetime.h"

#include "nameserver/core/base/times.h"

/* When we last had a reason to keep it. */
static int64_t last_use_ms(const struct lifetime *lifetime, const struct node *node)
{
    const struct record *record = node->record;
    int64_t last_ms = (int64_t)node->heard_ms;

    NODES_EACH_ADDRESS (address, node)
        if ((int64_t)address->heard_ms > last_ms)
            last_ms = (int64_t)address->heard_ms;
    if (!record)
        return last_ms != 0 ? last_ms : (int64_t)node->created_ms;

    int64_t record_ms = (int64_t)(record->is_inside ? lifetime->context->now_ms : record->since_ms);
    if (record->head.state != RECORD_UP)
        record_ms = site_down_ms(lifetime->site, record);
    return record_ms > last_ms ? record_ms : last_ms;
}

static void on_timer(void *module, struct timer *timer)
{
    struct lifetime *lifetime = module;
    struct node *node = OWNER_OF(timer, struct node, timer);
    const int64_t end_ms = last_use_ms(lifetime, node) + LIFETIME_MS;

    if (node->state == NODE_LEAVING)
        lifetime_set_down(lifetime, node);
    else if (end_ms > (int64_t)lifetime->context->now_ms)
        timer_set(&lifetime->context->timers, timer, (uint64_t)end_ms, on_timer, lifetime);
    else
        site_remove(lifetime->site, node);
}

struct node *lifetime_begin(struct lifetime *lifetime, uint64_t id, enum node_kind kind,
                            const struct node_name *names, size_t count)
{
    struct node *node =
        nodes_add(&lifetime->store->nodes, id != 0 ? id : context_random_id(lifetime->context),
                  kind, names, count);

    if (node)
        context_after(lifetime->context, &node->timer, LIFETIME_MS, on_timer, lifetime);
    return node;
}

static void set_state(struct lifetime *lifetime, struct node *node, enum node_state state,
                      uint64_t review_ms)
{
    node->state = state;
    NODES_EACH_ADDRESS (address, node)
        reachability_make_stale(lifetime->reachability, address);
    nodes_note(&lifetime->store->nodes, node);
    links_note_node(lifetime->links, node->id);
    context_after(lifetime->context, &node->timer, review_ms, on_timer, lifetime);
}

void lifetime_set_up(struct lifetime *lifetime, struct node *node)
{
    if (node->state != NODE_UP)
        set_state(lifetime, node, NODE_UP, LIFETIME_MS);
}

void lifetime_set_down(struct lifetime *lifetime, struct node *node)
{
    if (node->state != NODE_DOWN)
        set_state(lifetime, node, NODE_DOWN, RESTART_MS);
}

static bool has_a_name_of_ours(const struct identity *identity, const struct node *node)
{
    for (size_t i = 0; i < node->name_count; i++)
        if (identity_number_of(identity, node->names[i].text) < identity->kept.count)
            return true;
    return false;
}

void lifetime_set_leaving(struct lifetime *lifetime, struct node *node, int64_t at_ms)
{
    /* Its heir is one gap early, so that the new claim arrives before the others stop waiting. */
    const int64_t left_ms = at_ms + RESTART_MS - (int64_t)lifetime->context->now_ms -
                            (has_a_name_of_ours(&lifetime->store->identity, node) ? TRY_GAP_MS : 0);

    if (left_ms <= 0)
        lifetime_set_down(lifetime, node);
    else if (node->state == NODE_UP)
        set_state(lifetime, node, NODE_LEAVING, (uint64_t)left_ms);
}

void lifetime_evict(struct lifetime *lifetime)
{
    for (struct node *node; (node = nodes_next_to_evict(&lifetime->store->nodes));) {
        context_count(lifetime->context, COUNTER_LIMIT_LEARNED);
        if (node->record && node->record->is_inside && node->state == NODE_UP)
            picture_note_shortage(lifetime->picture);
        site_remove(lifetime->site, node);
    }
}
