#include "nameserver/core/belief/presence.h"

#include "nameserver/core/base/report.h"
#include "nameserver/core/base/times.h"
#include "nameserver/core/picture/site.h"
#include "nameserver/core/store/ways.h"

const char *presence_word(enum presence presence)
{
    static const char *const words[] = {
        [PRESENCE_UNKNOWN] = "unknown", [PRESENCE_UP] = "up", [PRESENCE_DOWN] = "down"};

    return words[presence];
}

int64_t presence_since_ms(const struct node *node)
{
    if (node->presence == PRESENCE_DOWN)
        return node->went_down_ms;
    return node->came_back_ms > node->names[0].since_ms && node->came_back_ms != 0
               ? node->came_back_ms
               : node->names[0].since_ms;
}

/* A hub watches each node in the site. Of any other we know only what we have heard ourselves. */
static enum presence presence_of(const struct store *store, const struct node *node)
{
    const struct record *record = node->record;
    bool has_failed = false;

    if (node->state != NODE_UP)
        return PRESENCE_DOWN;
    if (record && record->is_inside && record->head.state == RECORD_UP)
        return PRESENCE_UP;
    NODES_EACH_ADDRESS (address, node) {
        if (store->context->now_ms < address->fresh_until_ms)
            return PRESENCE_UP;
        has_failed |= address->reach == REACH_DOWN;
    }
    if (node->presence == PRESENCE_DOWN || (has_failed && !ways_has_open(node)))
        return PRESENCE_DOWN;
    return PRESENCE_UNKNOWN;
}

static void set_presence(struct node *node, enum presence presence, int64_t now_ms)
{
    const struct record *record = node->record;

    if (presence == PRESENCE_DOWN)
        node->went_down_ms = record && record->head.state != RECORD_UP
                                 ? (int64_t)record->head.down_ms + record->offset_ms
                                 : now_ms;
    /* A restart of the daemon does not count as a time off. */
    else if (node->presence == PRESENCE_DOWN && now_ms > node->went_down_ms + RESTART_MS)
        node->came_back_ms = now_ms;
    node->presence = presence;
}

static bool is_machine(const struct use *use)
{
    return nodes_is_official(use) && use->node->kind != NODE_LINE;
}

static bool has_a_namesake_up(const struct store *store, const struct term *name,
                              const struct node *node)
{
    struct use use;

    NODES_EACH_USE (use, &store->nodes, name)
        if (is_machine(&use) && use.node != node && use.node->presence == PRESENCE_UP)
            return true;
    return false;
}

static void report(const struct store *store, const struct term *name, const struct node *node)
{
    struct ways ways;

    ways_find(store, node, name, &ways);

    const struct address *best = ways_best(store, &ways);
    report_text(store->context, presence_word(node->presence), best ? best->addr : ADDR_NONE,
                node->names[0].text);
}

void presence_review(const struct store *store, const struct term *term)
{
    struct use use;

    NODES_EACH_USE (use, &store->nodes, term) {
        const enum presence presence =
            is_machine(&use) ? presence_of(store, use.node) : use.node->presence;

        if (presence == use.node->presence)
            continue;
        set_presence(use.node, presence, (int64_t)store->context->now_ms);
        /* A host without a record is heard only now and then, so its silence is no news. */
        if (presence == use.node->reported || (presence == PRESENCE_UNKNOWN && !use.node->record))
            continue;
        use.node->reported = presence;
        /* After a reset the machine is a new node, and is up before the old one is found dead. */
        if (presence == PRESENCE_UP || use.node->state == NODE_LEAVING ||
            !has_a_namesake_up(store, term, use.node))
            report(store, term, use.node);
    }
}
