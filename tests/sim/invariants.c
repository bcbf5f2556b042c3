#include "tests/sim/invariants.h"

#include "nameserver/core/parts.h"
#include "tests/support/must.h"

enum {
    MAX_CHECKED_NODES = 64 /* a flood would take the square of its size */
};

static void check_address(const struct core *core, const struct node *node,
                          const struct address *address)
{
    const bool may_be_fresh = address->reach == REACH_REACHABLE || address->reach == REACH_PROBING;

    MUST(address->node == node);
    MUST(nodes_find_address(node, address->addr) == address);
    /* Each state that must end has a timer, and only an address that was heard is given. */
    MUST(timer_is_set(&address->timer) == may_be_fresh || address->reach == REACH_DOWN);
    MUST(may_be_fresh || address->fresh_until_ms <= core->context.now_ms);
    MUST(address->fresh_until_ms == 0 || address->heard_ms != 0);
    MUST(!may_be_fresh || node->state == NODE_UP);
    MUST(!address->declared || node->record);
}

static void check_node(const struct core *core, const struct node *node)
{
    size_t count = 0;

    NODES_EACH_ADDRESS (address, node) {
        check_address(core, node, address);
        count++;
    }
    MUST(count == node->address_count);
    MUST((node == core->site.self) == (node->id == core->store.identity.kept.id));
    MUST(node == core->site.self || (node->name_count > 0 && timer_is_set(&node->timer)));
    MUST(!node->record || node->record->head.id == node->id);
}

static void check_link(const struct core *core, const struct link *link)
{
    const struct ids *all = &core->store.nodes.by_id;
    uint64_t hash = 0;
    uint64_t view = 0;
    uint32_t crowd = 0;

    for (size_t i = 0; i < all->count; i++) {
        const struct record *record = ((const struct node *)all->slots[i].item)->record;

        if (record && site_has(record, link)) {
            MUST(record->is_inside);
            hash +=
                record->head.state == RECORD_UP ? card_share(record->head.id, record->version) : 0;
        }
    }
    LIST_EACH (item, &link->neighbours) {
        const struct neighbour *neighbour = NEIGHBOUR_OF(item);

        MUST(timer_is_set(&neighbour->timer));
        view += links_is_present(neighbour) ? card_share(neighbour->id, neighbour->serial) : 0;
        crowd++;
    }
    MUST(hash == site_hash(&core->site, link));
    MUST(view == link->view && crowd == link->crowd);
    MUST(!link->hub || link->hub->state == NEIGHBOUR_ANSWERS);
    MUST(link->peer
             ? timer_is_set(&link->peer->timer)
             : own_speaker_on(&core->store.own, link->net) && timer_is_set(&link->advertisement));
    MUST(link->is_open || link->card_count == 0);
    MUST(!link->hub_is_outdated);
}

void invariants_check(const struct core *core)
{
    const struct nodes *nodes = &core->store.nodes;
    size_t bytes = 0;

    MUST(core->store.changes.count == 0 && !core->links.have_changed && !core->site.is_outdated);
    MUST(nodes->bytes <= MAX_NODES_BYTES && nodes->protected_bytes <= MAX_PROTECTED_BYTES);
    if (nodes->by_id.count > MAX_CHECKED_NODES)
        return;
    for (size_t i = 0; i < nodes->by_id.count; i++) {
        const struct node *node = nodes->by_id.slots[i].item;

        MUST(i == 0 || nodes->by_id.slots[i - 1].id < node->id);
        check_node(core, node);
        bytes += node->bytes;
    }
    MUST(bytes == nodes->bytes);
    LINKS_EACH (link, &core->links)
        check_link(core, link);
}

size_t invariants_count_nodes(const struct core *core)
{
    return core->store.nodes.by_id.count;
}
