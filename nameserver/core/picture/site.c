#include "nameserver/core/picture/site.h"

#include <stdlib.h>
#include <string.h>

struct segment {
    struct map_node by_id;
    uint64_t id;
    struct list members;
    unsigned site;  /* 0 if we cannot reach it */
    unsigned depth; /* in gateways from here, when we last could */
    bool is_peering;
    bool is_beyond_peer; /* it is one of peers, or we reach it by one */
    struct list queue;
};

void site_init(struct site *site, struct context *context, struct nodes *nodes, struct lines *lines,
               struct links *links)
{
    *site = (struct site){.context = context, .nodes = nodes, .lines = lines, .links = links};
    map_init(&site->segments, &context->seed);
    list_init(&site->doubting);
}

uint64_t site_guest_segment(uint64_t hub_id, uint64_t hubs_segment)
{
    return card_share(hub_id, hubs_segment) | 1;
}

static struct segment *find_segment(const struct site *site, uint64_t id)
{
    const struct term term = term_of_number(id);
    struct map_node *node = map_find(&site->segments, &term);

    return node ? OWNER_OF(node, struct segment, by_id) : NULL;
}

const struct list *site_members(const struct site *site, uint64_t segment)
{
    const struct segment *found = find_segment(site, segment);

    return found ? &found->members : NULL;
}

static struct segment *find_or_add_segment(struct site *site, uint64_t id)
{
    struct segment *segment = find_segment(site, id);

    if (segment || !(segment = context_allocate(site->context, sizeof *segment)))
        return segment;
    segment->by_id.term = term_of_number(id);
    segment->id = id;
    segment->depth = DISTANCE_UNKNOWN - 1;
    list_init(&segment->members);
    map_insert(&site->segments, &segment->by_id);
    LINKS_EACH (link, site->links)
        site->is_outdated |= link->membership.segment == id;
    return segment;
}

static void free_record(struct site *site, struct record *record)
{
    for (size_t i = 0; i < record->attachment_count; i++) {
        struct segment *segment = record->attachments[i].segment;

        list_remove(&record->attachments[i].member);
        if (list_is_empty(&segment->members)) {
            site->is_outdated |= segment->site != 0;
            map_remove(&site->segments, &segment->by_id);
            free(segment);
        }
    }
    list_remove(&record->doubting);
    free(record);
}

void site_release(struct site *site)
{
    for (size_t i = 0; i < site->nodes->by_id.count; i++) {
        struct node *node = site->nodes->by_id.slots[i].item;

        if (node->record)
            free_record(site, node->record);
    }
    map_release(&site->segments);
}

bool site_is_attached(const struct record *record, uint64_t segment)
{
    for (size_t i = 0; i < record->attachment_count; i++)
        if (record->attachments[i].segment->id == segment)
            return true;
    return false;
}

/* The index of its first attachment in that site, or their count. */
static size_t first_in(const struct record *record, unsigned site)
{
    size_t at = 0;

    while (at < record->attachment_count && record->attachments[at].segment->site != site)
        at++;
    return at;
}

bool site_has(const struct record *record, const struct link *link)
{
    return link->site != 0 && first_in(record, link->site) < record->attachment_count;
}

static uint64_t share_of(const struct record *record)
{
    return record->head.state == RECORD_UP ? card_share(record->head.id, record->version) : 0;
}

/* Adds that to the hash of each site that has the record. Returns whether any has. */
static bool add_share(struct site *site, const struct record *record, uint64_t share)
{
    bool is_inside = false;

    for (size_t i = 0; i < record->attachment_count; i++) {
        const unsigned number = record->attachments[i].segment->site;

        if (number != 0 && first_in(record, number) == i) {
            site->hashes[number] += share;
            is_inside = true;
        }
    }
    return is_inside;
}

static bool is_beyond_peer(const struct record *record)
{
    for (size_t i = 0; i < record->attachment_count; i++)
        if (record->attachments[i].segment->site != 0 &&
            !record->attachments[i].segment->is_beyond_peer)
            return false;
    return true;
}

void site_measure(const struct site *site, struct node *node)
{
    const struct record *record = node->record;

    /* One that is cut off stays what it was. */
    if (record->is_inside && node->is_beyond_peer != is_beyond_peer(record)) {
        node->is_beyond_peer = !node->is_beyond_peer;
        nodes_note(site->nodes, node);
    }
    NODES_EACH_ADDRESS (address, node) {
        if (!address->declared)
            continue;

        const uint8_t distance =
            address->attachment < record->attachment_count
                ? (uint8_t)(record->attachments[address->attachment].segment->depth + 1)
                : DISTANCE_ISOLATED;
        if (distance != address->distance && node->address_count > 1)
            nodes_note_renewal(site->nodes, address);
        address->distance = distance;
    }
}

static void enter(struct site *site, struct node *node)
{
    struct record *record = node->record;
    const bool is_inside = add_share(site, record, share_of(record));

    if (is_inside != record->is_inside) {
        record->since_ms = site->context->now_ms;
        nodes_note_names(site->nodes, node);
    }
    record->is_inside = is_inside;
    if (node == site->self || (is_inside && record->head.state == RECORD_UP))
        nodes_protect(site->nodes, node);
    else if (addr_is_none(node->sponsor))
        nodes_unprotect(site->nodes, node);
}

static bool is_a_gateway(const struct record *record)
{
    return record && record->head.state == RECORD_UP && record->forwards &&
           record->attachment_count > 1;
}

/* Whether it may join segments that this host does not join itself. */
static bool leads_further(const struct record *record)
{
    for (size_t i = 0; is_a_gateway(record) && i < record->attachment_count; i++) {
        const struct segment *segment = record->attachments[i].segment;

        if (segment->depth != 0 || segment->site == 0 ||
            segment->site != record->attachments[0].segment->site)
            return true;
    }
    return false;
}

/* Whether the change can bring other nodes into the site, or cut them off. */
static bool changes_the_ways(const struct record *old, const struct record *new)
{
    if (!is_a_gateway(old) || !is_a_gateway(new))
        return is_a_gateway(old) || is_a_gateway(new);
    for (size_t i = 0; i < new->attachment_count; i++)
        if (!site_is_attached(old, new->attachments[i].segment->id))
            return true;
    return old->attachment_count != new->attachment_count;
}

static uint8_t *body_of(struct record *record)
{
    return (uint8_t *)&record->attachments[record->attachment_count];
}

static struct record *make_record(struct site *site, struct node *node,
                                  const struct record_view *view, const struct record_body *body,
                                  size_t size)
{
    struct record *record = context_allocate(site->context, size);

    if (!record)
        return NULL;
    list_init(&record->doubting);
    for (size_t i = 0; i < body->attachment_count; i++) {
        struct attachment *attachment = &record->attachments[i];
        const uint8_t doubt = body->attachments[i].doubt;
        struct segment *segment = find_or_add_segment(site, body->attachments[i].segment);

        if (!segment) {
            free_record(site, record);
            return NULL;
        }
        segment->is_peering = body->attachments[i].is_peering;
        *attachment = (struct attachment){.segment = segment, .node = node};
        list_append(&segment->members, &attachment->member);
        record->attachment_count = i + 1;
        /* A cause that a later release may add is still a doubt. */
        if (doubt > record->doubt)
            record->doubt = doubt < DOUBT_OFF ? (enum doubt_cause)doubt : DOUBT_TOO_MUCH;
    }
    record->head = view->head;
    record->offset_ms = (int64_t)site->context->now_ms - (int64_t)view->head.clock_ms;
    record->version = record_version(view);
    record->forwards = body->forwards;
    record->since_ms = site->context->now_ms;
    record->size = view->size;
    memcpy(body_of(record), view->bytes, view->size);
    return record;
}

static void replace(struct site *site, struct node *node, struct record *record)
{
    struct record *old = node->record;

    site->has_changed = true;
    site->is_outdated |= changes_the_ways(old, record) &&
                         (node == site->self || leads_further(old) || leads_further(record));
    node->record = record;
    if (!old)
        return;
    if (record) {
        site->sheds |= old->forwards && !record->forwards;
        record->is_inside = old->is_inside;
    }
    add_share(site, old, -share_of(old));
    free_record(site, old);
}

bool site_put(struct site *site, struct node *node, const struct record_view *view,
              const struct record_body *body)
{
    const size_t size =
        sizeof(struct record) + body->attachment_count * sizeof(struct attachment) + view->size;
    struct record *record = make_record(site, node, view, body, size);

    if (!record)
        return false;
    replace(site, node, record);
    if (record->doubt != DOUBT_NONE && record->head.state == RECORD_UP && node != site->self)
        list_append(&site->doubting, &record->doubting);
    nodes_set_record_bytes(site->nodes, node,
                           size + body->attachment_count * sizeof(struct segment));
    enter(site, node);
    return true;
}

void site_remove(struct site *site, struct node *node)
{
    if (node->record)
        replace(site, node, NULL);
    nodes_remove(site->nodes, node);
}

/* A walk through the segments, and where it stands. */
struct walk {
    unsigned site;
    unsigned depth;
    bool is_beyond_peer;
    struct list queue;
};

static void reach(struct walk *walk, struct segment *segment)
{
    if (segment->site != 0)
        return;
    segment->site = walk->site;
    segment->depth = walk->depth < DISTANCE_UNKNOWN - 1 ? walk->depth : DISTANCE_UNKNOWN - 1;
    segment->is_beyond_peer = walk->is_beyond_peer || segment->is_peering;
    list_append(&walk->queue, &segment->queue);
}

static void pass_through(struct walk *walk, const struct record *record)
{
    for (size_t i = 0; is_a_gateway(record) && i < record->attachment_count; i++)
        reach(walk, record->attachments[i].segment);
}

/* Breadth first, so that each segment gets its least depth. */
static void explore(const struct site *site, struct segment *start, unsigned number)
{
    struct walk walk = {.site = number};

    list_init(&walk.queue);
    reach(&walk, start);
    if (site->self && site->self->record && site_is_attached(site->self->record, start->id))
        pass_through(&walk, site->self->record);
    while (!list_is_empty(&walk.queue)) {
        const struct segment *segment = OWNER_OF(list_shift(&walk.queue), struct segment, queue);

        walk.depth = segment->depth + 1;
        walk.is_beyond_peer = segment->is_beyond_peer;
        LIST_EACH (item, &segment->members)
            pass_through(&walk, OWNER_OF(item, struct attachment, member)->node->record);
    }
}

static void number_segments(struct site *site)
{
    unsigned count = 0;

    for (struct map_node *node = NULL; (node = map_walk(&site->segments, node));)
        OWNER_OF(node, struct segment, by_id)->site = 0;
    LINKS_EACH (link, site->links) {
        struct segment *segment = find_segment(site, link->membership.segment);

        if (segment && segment->site == 0) {
            site->hashes[++count] = 0;
            explore(site, segment, count);
        }
        link->site = segment ? segment->site : 0;
    }
}

void site_update(struct site *site)
{
    const struct ids *all = &site->nodes->by_id;
    const bool sheds = site->sheds;

    site->sheds = false;
    if (!site->is_outdated)
        return;
    number_segments(site);
    for (size_t i = all->count; i-- > 0;) {
        struct node *node = all->slots[i].item;

        if (!node->record)
            continue;

        const bool was_inside = node->record->is_inside;
        enter(site, node);
        if (sheds && was_inside && !node->record->is_inside && node != site->self)
            site_remove(site, node);
        else
            site_measure(site, node);
    }
    site->is_outdated = false;
    site->has_changed = true;
}

struct record_view site_view(const struct site *site, const struct record *record)
{
    struct record_view view = {
        .head = record->head,
        .bytes = (const uint8_t *)&record->attachments[record->attachment_count],
        .size = record->size,
    };

    view.head.clock_ms = (uint64_t)((int64_t)site->context->now_ms - record->offset_ms);
    return view;
}

int64_t site_down_ms(const struct site *site, const struct record *record)
{
    const int64_t down_ms = (int64_t)record->head.down_ms + record->offset_ms;

    return down_ms < (int64_t)site->context->now_ms ? down_ms : (int64_t)site->context->now_ms;
}

const struct node *site_holder_of(const struct line_list *list)
{
    LIST_EACH (item, &list->holders) {
        const struct node *node = OWNER_OF(item, struct holder, link)->node;

        if (node->state == NODE_UP && node->record->is_inside)
            return node;
    }
    return NULL;
}

uint64_t site_hash(const struct site *site, const struct link *link)
{
    return site->hashes[link->site];
}

void site_hash_buckets(const struct site *site, const struct link *link,
                       uint32_t buckets[UPDATE_BUCKETS])
{
    memset(buckets, 0, UPDATE_BUCKETS * sizeof *buckets);
    for (size_t i = 0; i < site->nodes->by_id.count; i++) {
        const struct node *node = site->nodes->by_id.slots[i].item;

        if (node->record && site_has(node->record, link))
            buckets[update_bucket_of(node->id)] += (uint32_t)share_of(node->record);
    }
}
