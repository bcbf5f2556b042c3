#include "nameserver/core/belief/watch.h"

#include "nameserver/core/base/times.h"
#include "nameserver/core/store/ways.h"

enum {
    /* For any member but the next eldest, which should have been quicker. */
    LONG_OVERDUE_MS = LAPSE_MS - 10000,
    /* While the hub is overdue, to see whether our elders have become so too. */
    DEPUTY_GAP_MS = 5000,
    MAX_LOST_AT_ONCE = 64,
};

/* A look at all whom we watch. */
struct sweep {
    uint64_t next_ms;
    size_t lost_count;
    uint64_t lost[MAX_LOST_AT_ONCE];
};

static uint64_t guests_of(const struct watch *watch, const struct link *link)
{
    return site_guest_segment(watch->site->self->id, link->membership.segment);
}

bool watch_covers(const struct watch *watch, const struct node *node)
{
    if (!node->record || !watch->site->self)
        return false;
    LINKS_EACH (link, watch->links)
        if ((link->hub ? link->hub->id == node->id
                       : site_is_attached(node->record, link->membership.segment)) ||
            site_is_attached(node->record, guests_of(watch, link)))
            return true;
    return false;
}

static bool has_primary(const struct node *node, enum reach reach)
{
    NODES_EACH_ADDRESS (address, node)
        if (address->primary && address->reach == reach)
            return true;
    return false;
}

static void look_at(struct watch *watch, const struct link *link, const struct node *node,
                    uint64_t overdue_ms, struct sweep *sweep)
{
    const uint64_t now_ms = watch->context->now_ms;

    if (!node || node == watch->site->self || !node->record ||
        node->record->head.state != RECORD_UP)
        return;

    const uint64_t heard_ms =
        node->heard_ms > node->record->since_ms ? node->heard_ms : node->record->since_ms;
    const bool is_overdue = now_ms >= heard_ms + overdue_ms;
    const bool may_answer = has_primary(node, REACH_STALE) || has_primary(node, REACH_REACHABLE) ||
                            has_primary(node, REACH_PROBING);
    uint64_t next_ms = heard_ms + overdue_ms;

    /*
     * A node that we have just heard has not died, whatever has become of our probes. A peer behind
     * NAT never gets them.
     */
    if (!may_answer && (is_overdue || (!link->peer && has_primary(node, REACH_DOWN) &&
                                       now_ms > heard_ms + ROUND_MS / 2))) {
        if (sweep->lost_count < MAX_LOST_AT_ONCE)
            sweep->lost[sweep->lost_count++] = node->id;
        next_ms = now_ms + TRY_GAP_MS;
    } else if (is_overdue) {
        reachability_check_node(watch->reachability, node, 0);
        next_ms = now_ms + ROUND_MS + TRY_GAP_MS;
    }
    if (next_ms < sweep->next_ms)
        sweep->next_ms = next_ms;
}

/* A member that we do not hear has a period after we take over, to become another's guest. */
static void look_at_segment(struct watch *watch, const struct link *link, uint64_t segment,
                            struct sweep *sweep)
{
    const struct list *members = site_members(watch->site, segment);
    const uint64_t grace_ms = link->hub_since_ms + OVERDUE_MS;

    if (!members)
        return;
    LIST_EACH (item, members) {
        const struct node *node = OWNER_OF(item, struct attachment, member)->node;

        if (watch->context->now_ms >= grace_ms || links_find_id(watch->links, link, node->id))
            look_at(watch, link, node, OVERDUE_MS, sweep);
        else if (grace_ms < sweep->next_ms)
            sweep->next_ms = grace_ms;
    }
}

/*
 * Hosts are often switched off together. Whoever else is overdue is probed along with the hub, or
 * each of the dead would be our hub in turn, for a round of probes.
 */
static void look_at_hub(struct watch *watch, const struct link *link, struct sweep *sweep)
{
    const uint64_t now_ms = watch->context->now_ms;
    const struct node *hub = nodes_find(watch->nodes, link->hub->id);
    const bool is_deputy = hubs_is_deputy(watch->hubs, link);

    look_at(watch, link, hub, is_deputy ? OVERDUE_MS : LONG_OVERDUE_MS, sweep);
    if (!hub)
        return;

    const bool is_overdue = now_ms >= hub->heard_ms + OVERDUE_MS;
    const uint64_t next_ms = is_overdue ? now_ms + DEPUTY_GAP_MS : hub->heard_ms + OVERDUE_MS;
    if (next_ms < sweep->next_ms)
        sweep->next_ms = next_ms;
    if (!is_deputy || !is_overdue)
        return;
    LIST_EACH (item, &link->neighbours) {
        const struct node *node = nodes_find(watch->nodes, NEIGHBOUR_OF(item)->id);

        if (node && now_ms >= node->heard_ms + OVERDUE_MS)
            reachability_check_node(watch->reachability, node, 0);
    }
}

static void on_timer(void *module, struct timer *timer)
{
    struct watch *watch = module;
    struct sweep sweep = {.next_ms = CORE_NEVER};
    uint64_t last_segment = 0;

    LINKS_EACH (link, watch->links) {
        /* When a peer that we have named falls silent, it may as well be our tunnel that has. */
        if (!watch->site->self || !link->has_company || (link->peer && link->peer->is_named) ||
            link->membership.segment == last_segment)
            continue;
        last_segment = link->membership.segment;
        /* A member that joins after this is not overdue before then. */
        if (watch->context->now_ms + OVERDUE_MS < sweep.next_ms)
            sweep.next_ms = watch->context->now_ms + OVERDUE_MS;
        if (link->hub)
            look_at_hub(watch, link, &sweep);
        else
            look_at_segment(watch, link, link->membership.segment, &sweep);
        look_at_segment(watch, link, guests_of(watch, link), &sweep);
    }
    for (size_t i = 0; i < sweep.lost_count; i++) {
        struct node *node = nodes_find(watch->nodes, sweep.lost[i]);

        if (node)
            records_mark_down(watch->records, node, RECORD_SILENT, node->serial + 1,
                              &(struct arrival){0});
    }
    if (sweep.next_ms != CORE_NEVER)
        timer_set(&watch->context->timers, timer, sweep.next_ms, on_timer, watch);
}

void watch_review(struct watch *watch)
{
    context_within(watch->context, &watch->timer, 0, on_timer, watch);
}
