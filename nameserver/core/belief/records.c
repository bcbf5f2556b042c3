#include "nameserver/core/belief/records.h"

#include <string.h>

#include "nameserver/core/base/report.h"
#include "nameserver/core/base/times.h"
#include "nameserver/core/store/ways.h"

static size_t names_of(const struct record_body *body, int64_t offset_ms,
                       struct node_name names[NODE_MAX_NAMES])
{
    for (size_t i = 0; i < body->name_count; i++) {
        names[i] = (struct node_name){.since_ms = (int64_t)body->names[i].since_ms + offset_ms,
                                      .has_tenure = true,
                                      .yields = body->names[i].yields,
                                      .scope = body->names[i].scope};
        memcpy(names[i].text, body->names[i].text, NAME_SIZE);
    }
    return body->name_count;
}

/* Until the rest of its names have been fetched, the node keeps the aliases that it had. */
static bool set_names(struct records *records, struct node *node, struct record_body *body)
{
    const struct line_list *list = body->has_more_names ? node->holder.list : NULL;
    const bool is_fetched = list && lines_is_complete(list);
    const bool is_awaited = list && !is_fetched && lines_has_room_for(&records->store->lines, list);
    struct node_name names[NODE_MAX_NAMES];

    if (is_fetched)
        record_decode_names(body, list->bytes + list->names_at, list->name.size - list->names_at);

    size_t count = names_of(body, node->record->offset_ms, names);
    for (size_t i = 1; is_awaited && i < node->name_count && count < NODE_MAX_NAMES; i++)
        if (!record_has_name(body, node->names[i].text))
            names[count++] = node->names[i];
    return nodes_set_names(&records->store->nodes, node, names, count);
}

static bool declares(const struct record_body *body, struct addr addr)
{
    for (size_t i = 0; i < body->address_count; i++)
        if (addr_equal(body->addresses[i].host.addr, addr))
            return true;
    return false;
}

static bool is_on_a_current_card(const struct records *records, const struct address *address)
{
    const struct link *link = links_find(records->links, address->net);
    const struct neighbour *neighbour =
        links_find_neighbour(records->links, link, address->node->id, address->via);

    return neighbour && neighbour->serial >= address->node->serial;
}

/*
 * A link-local address is on cards alone, and the node may have left that link. If it has not, its
 * next card confirms the address. A probe for each new record would swamp a crowd that is starting.
 */
static void withdraw_the_rest(struct records *records, struct node *node,
                              const struct record_body *body)
{
    bool has_moved = false;

    for (struct address *address = node->addresses, *next; address; address = next) {
        next = address->next;
        if (!declares(body, address->addr) && !addr_is_link_local(address->addr)) {
            has_moved |= address->near;
            nodes_remove_address(&records->store->nodes, address);
        }
    }
    NODES_EACH_ADDRESS (address, node) {
        if (!addr_is_link_local(address->addr) || !ways_is_open(address) ||
            is_on_a_current_card(records, address))
            continue;
        reachability_make_stale(records->reachability, address);
        if (has_moved)
            reachability_check(records->reachability, address, FIRST_GAP_MS + TRY_GAP_MS);
    }
}

static bool set_addresses(struct records *records, struct node *node,
                          const struct record_body *body)
{
    withdraw_the_rest(records, node, body);
    for (size_t i = 0; i < body->address_count; i++) {
        const struct record_address *told = &body->addresses[i];

        if (addr_is_link_local(told->host.addr))
            continue;

        struct address *address = nodes_put_address(&records->store->nodes, node, &told->host);
        if (!address)
            return false;
        address->declared = true;
        address->primary = !told->secondary;
        address->preferred = told->preferred;
        address->is_in_dns = told->is_in_dns;
        address->position = (uint8_t)i;
        address->attachment = told->attachment;
        address->prefix_length = told->prefix_length;
        reachability_open(records->reachability, address);
        if (address->reach == REACH_DOWN)
            reachability_make_stale(records->reachability, address);
    }
    return true;
}

/* False if memory is short. */
static bool apply(struct records *records, struct node *node, struct record_body *body)
{
    const struct record *record = node->record;

    node->serial = record->head.serial;
    node->has_ipv4 = body->has_ipv4;
    nodes_set_domain(&records->store->nodes, node, body->domain);
    node->has_other_lines = body->partial || record->doubt == DOUBT_TOO_MUCH;
    node->has_all_told = set_names(records, node, body) &&
                         nodes_set_full_name(&records->store->nodes, node, body->full_name) &&
                         set_addresses(records, node, body);
    site_measure(records->site, node);
    nodes_note(&records->store->nodes, node);
    return node->has_all_told;
}

void records_restore(struct records *records, struct node *node)
{
    const struct record_view view = site_view(records->site, node->record);
    struct record_body body;

    if (record_decode_body(&body, view.bytes, view.size))
        apply(records, node, &body);
}

void records_hear_piece(struct records *records, const struct piece *piece)
{
    const struct line_list *list = lines_find(&records->store->lines, piece->checksum);

    if (!list || !lines_is_complete(list) || list->names_at == list->name.size)
        return;
    LIST_EACH (item, &list->holders) {
        struct node *node = OWNER_OF(item, struct holder, link)->node;

        if (node->has_all_told && node->record->head.state == RECORD_UP)
            records_restore(records, node);
    }
}

/* Up is the hub's word, but what we have heard ourselves since then counts for more. */
static void follow_state(struct records *records, struct node *node, bool is_new)
{
    const int64_t now_ms = (int64_t)records->context->now_ms;
    const struct record *record = node->record;

    if (record->head.state == RECORD_UP) {
        lifetime_set_up(records->lifetime, node);
        claims_absorb(records->claims, node);
        return;
    }

    const int64_t down_ms = site_down_ms(records->site, record);
    if (node->heard_ms != 0 && (int64_t)node->heard_ms > down_ms + VOLLEY_MS)
        return;
    if (record->head.state == RECORD_LEFT)
        lifetime_set_leaving(records->lifetime, node, down_ms);
    /* A mark that comes late is from a hub that was cut off. The node has time to refute it. */
    else if (!is_new && down_ms + RESTART_MS < now_ms)
        lifetime_set_leaving(records->lifetime, node, now_ms);
    else
        lifetime_set_down(records->lifetime, node);
}

/* A line that its holder has answered with may be one that it has just dropped. */
static void doubt_lines_from(struct records *records, const struct node *holder)
{
    const struct ids *all = &records->store->nodes.by_id;

    for (size_t i = 0; i < all->count; i++) {
        const struct node *node = all->slots[i].item;

        if (node->kind == NODE_LINE && node->addresses &&
            nodes_find_address(holder, node->addresses->via))
            reachability_make_stale(records->reachability, node->addresses);
    }
}

static bool hold_lines(struct records *records, struct node *node, struct lines_name name,
                       struct addr source)
{
    struct lines *lines = &records->store->lines;
    const struct line_list *held = node->holder.list;

    if ((held ? held->name.checksum : 0) == name.checksum)
        return true;
    if (held)
        doubt_lines_from(records, node);
    lines_note_list(lines, held);
    lines_let_go(lines, &node->holder);
    return lines_hold(lines, &node->holder, name, source);
}

/* False if memory is short. */
static bool take(struct records *records, struct node *node, const struct record_view *view,
                 struct record_body *body, const struct arrival *arrival)
{
    /* One that is marked down repeats the last live body, which is news only of a new node. */
    const bool is_new = !node->record && node->heard_ms == 0;
    const bool is_latest = view->head.serial >= node->serial || node->has_all_told;

    if (!site_put(records->site, node, view, body))
        return false;
    node->kind = NODE_CURRENT;
    links_note_node(records->links, node->id);
    updates_spread(records->updates, node, arrival);
    if (!hold_lines(records, node, body->lines, arrival->source))
        return false;
    if (!is_latest)
        return true;
    if ((is_new || view->head.state == RECORD_UP) && !apply(records, node, body))
        return false;
    if (view->head.state != RECORD_UP && (is_new || view->head.state == RECORD_LEFT))
        node->serial = view->head.serial - (view->head.state == RECORD_SILENT);
    follow_state(records, node, is_new);
    return true;
}

bool records_hear(struct records *records, const struct record_view *view,
                  const struct arrival *arrival)
{
    struct node *node = nodes_find(&records->store->nodes, view->head.id);
    const uint64_t held = node && node->record ? node->record->version : 0;
    const uint64_t version = record_version(view);
    struct node_name names[NODE_MAX_NAMES];
    struct record_body body;

    if (version == held && arrival->was_broadcast)
        updates_cancel(arrival->link, node);
    if (version <= held)
        return version == held;
    if (!record_decode_body(&body, view->bytes, view->size)) {
        report_drop(records->context, COUNTER_DROPPED_MALFORMED, arrival->source);
        return true;
    }
    if (!node)
        node = lifetime_begin(records->lifetime, view->head.id, NODE_CURRENT, names,
                              names_of(&body, 0, names));
    if (node && take(records, node, view, &body, arrival))
        return true;

    /* Without the record our hash differs from the hub's, which will offer it again. */
    picture_note_shortage(records->picture);
    if (node)
        site_remove(records->site, node);
    return true;
}

void records_mark_down(struct records *records, struct node *node, enum record_state state,
                       uint64_t serial, const struct arrival *arrival)
{
    struct record_view view = site_view(records->site, node->record);

    if (view.head.state != RECORD_UP || view.head.serial == RECORD_MAX_SERIAL)
        return;
    view.head.serial = serial > view.head.serial ? serial : view.head.serial + 1;
    view.head.state = state;
    view.head.down_ms = view.head.clock_ms;
    records_hear(records, &view, arrival);
}
