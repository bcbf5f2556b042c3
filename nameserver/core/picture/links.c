#include "nameserver/core/picture/links.h"

#include <limits.h>
#include <stdlib.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/times.h"

enum {
    TURN_EACH_MS = 10,
    TURN_MOST_MS = 2500, /* or a flood of made-up neighbours would silence us */
};

void links_init(struct links *links, struct context *context)
{
    *links = (struct links){.context = context, .have_changed = true};
    map_init(&links->by_id, &context->seed);
    map_init(&links->by_source, &context->seed);
}

bool links_is_present(const struct neighbour *neighbour)
{
    return neighbour->state == NEIGHBOUR_HEARD || neighbour->state == NEIGHBOUR_ANSWERS;
}

/* It is younger than our hub, relies on that or on nobody, and tells of no older host. */
static bool is_a_plain_member(const struct neighbour *neighbour)
{
    const struct membership *theirs = &neighbour->membership;
    const struct link *link = neighbour->link;

    return link->hub && link->membership.ticket != 0 && !link->membership.indirect &&
           !link->has_any_guest && theirs->ticket - 1 > link->hub->membership.ticket - 1 &&
           !theirs->indirect &&
           (theirs->hub_id == link->hub->id || theirs->hub_id == neighbour->id) &&
           theirs->segment != 0 && addr_is_none(neighbour->v3_host);
}

/* To look at all neighbours for each that comes or goes would cost a link their square. */
void links_note_neighbour(struct links *links, const struct neighbour *neighbour)
{
    if (!is_a_plain_member(neighbour))
        neighbour->link->hub_is_outdated = links->have_changed = true;
}

void links_set_state(struct links *links, struct neighbour *neighbour, enum neighbour_state state,
                     uint64_t serial)
{
    struct link *link = neighbour->link;

    if (links_is_present(neighbour)) {
        link->view -= card_share(neighbour->id, neighbour->serial);
        link->card_count--;
    }
    if (state != neighbour->state)
        links_note_neighbour(links, neighbour);
    neighbour->state = state;
    neighbour->serial = serial;
    if (links_is_present(neighbour)) {
        link->view += card_share(neighbour->id, serial);
        link->card_count++;
    }
}

struct neighbour *links_add_neighbour(struct links *links, struct link *link, uint64_t id,
                                      struct addr source)
{
    if (links->by_id.count == MAX_NEIGHBOURS) {
        context_count(links->context, COUNTER_LIMIT_CARDS);
        return NULL;
    }

    struct neighbour *neighbour = context_allocate(links->context, sizeof *neighbour);
    if (!neighbour)
        return NULL;
    neighbour->link = link;
    neighbour->id = id;
    neighbour->source = source;
    neighbour->by_id.term = term_of_number(id);
    neighbour->by_source.term = term_of_addr(source);
    map_insert(&links->by_id, &neighbour->by_id);
    map_insert(&links->by_source, &neighbour->by_source);
    list_init(&neighbour->owed);
    list_append(&link->neighbours, &neighbour->on_link);
    link->crowd++;
    return neighbour;
}

void links_remove_neighbour(struct links *links, struct neighbour *neighbour)
{
    struct link *link = neighbour->link;

    links_set_state(links, neighbour, NEIGHBOUR_UNPROVEN, 0);
    if (link->hub == neighbour)
        link->hub = NULL;
    link->crowd--;
    map_remove(&links->by_id, &neighbour->by_id);
    map_remove(&links->by_source, &neighbour->by_source);
    timer_stop(&links->context->timers, &neighbour->timer);
    list_remove(&neighbour->owed);
    list_remove(&neighbour->on_link);
    free(neighbour);
}

static void clear(struct links *links, struct link *link)
{
    LIST_EACH (item, &link->neighbours)
        links_remove_neighbour(links, NEIGHBOUR_OF(item));
    timer_stop(&links->context->timers, &link->advertisement);
    timer_stop(&links->context->timers, &link->reply);
    timer_stop(&links->context->timers, &link->update);
    if (link->peer)
        timer_stop(&links->context->timers, &link->peer->timer);
    ids_release(&link->unsent);
    links->have_changed = true;
}

static void set_up(struct links *links, struct link *link)
{
    *link = (struct link){
        .next = link->next,
        .number = ++links->last_number,
        .peer = link->peer,
        .net = link->net,
        .local = link->local,
        .broadcast = link->broadcast,
        .interface = link->interface,
        .is_open = !links->context->config.keyring,
        .joined_ms = links->context->now_ms,
        .watched_from_ms = (int64_t)links->context->now_ms,
        .membership.segment = context_random_id(links->context),
        .hub_is_outdated = true,
        .sync_due_ms = CORE_NEVER,
    };
    list_init(&link->neighbours);
    list_init(&link->owed);
    links->have_changed = true;
    if (!link->peer)
        return;
    *link->peer = (struct peer){link, link->peer->end, link->peer->is_named,
                                .sent = context_random_id(links->context)};
    link->local = ADDR_NONE;
    link->interface = 0;
    /* The tickets make the one who is named the hub. */
    link->membership.ticket = link->peer->is_named ? 2 : 1;
}

void links_start_over(struct links *links, struct link *link)
{
    clear(links, link);
    set_up(links, link);
}

static void remove_link(struct links *links, struct link **place)
{
    struct link *link = *place;

    clear(links, link);
    *place = link->next;
    links->peer_count -= link->peer != NULL;
    free(link->peer);
    free(link);
}

void links_remove(struct links *links, struct link *link)
{
    struct link **place = &links->first;

    while (*place != link)
        place = &(*place)->next;
    remove_link(links, place);
}

struct link *links_add_peer(struct links *links, struct endpoint end, bool is_named)
{
    struct link *link = context_allocate(links->context, sizeof *link);
    struct link **place = &links->first;

    if (!link || !(link->peer = context_allocate(links->context, sizeof *link->peer))) {
        free(link);
        return NULL;
    }
    link->peer->end = end;
    link->peer->is_named = is_named;
    link->net = network_of(ADDR_NONE, ADDR_SIZE * CHAR_BIT);
    set_up(links, link);
    while (*place)
        place = &(*place)->next;
    *place = link;
    links->peer_count++;
    return link;
}

void links_release(struct links *links)
{
    while (links->first)
        remove_link(links, &links->first);
    map_release(&links->by_id);
    map_release(&links->by_source);
}

struct link *links_find(const struct links *links, struct network net)
{
    LINKS_EACH (link, links)
        if (network_equal(link->net, net))
            return link;
    return NULL;
}

bool links_is_closed(const struct links *links, const struct ifaddress *net)
{
    const struct link *link = links_find(links, net->net);

    return link && !link->is_open;
}

bool links_is_ours(const struct link *link)
{
    return !link->hub && !(link->peer && link->peer->is_named);
}

uint64_t links_turn_ms(const struct link *link)
{
    return link->crowd < TURN_MOST_MS / TURN_EACH_MS ? link->crowd * TURN_EACH_MS : TURN_MOST_MS;
}

void links_note_delay(const struct links *links, struct link *link, uint64_t delay_ms)
{
    const uint64_t twice_ms = delay_ms < HOLD_MOST_MS / 2 ? 2 * delay_ms : HOLD_MOST_MS;
    const uint64_t turn_ms = links_turn_ms(link);

    if (delay_ms > TRY_GAP_MS)
        link->behind_until_ms = links->context->now_ms + (twice_ms > turn_ms ? twice_ms : turn_ms);
}

bool links_is_behind(const struct links *links, const struct link *link)
{
    return links->context->now_ms < link->behind_until_ms;
}

bool links_have_company(const struct links *links, uint32_t interface)
{
    LINKS_EACH (link, links)
        if (link->interface == interface && link->has_company)
            return true;
    return false;
}

bool links_follow(struct links *links, const struct own *own)
{
    struct link **place = &links->first;
    bool has_removed = false;

    while (*place) {
        const struct ifaddress *speaker = own_speaker_on(own, (*place)->net);

        if ((*place)->peer || (speaker && speaker->index == (*place)->interface)) {
            place = &(*place)->next;
        } else {
            remove_link(links, place);
            has_removed = true;
        }
    }

    links->lacks_one = false;
    links->have_changed = true;
    for (size_t i = 0; i < own->entry_count && !links->context->config.settings->protocol_1989;
         i++) {
        const struct ifaddress *speaker = own->entries[i].link;

        if (!own->entries[i].speaks)
            continue;

        struct link *link = links_find(links, speaker->net);
        if (!link && (link = *place = context_allocate(links->context, sizeof *link))) {
            link->net = speaker->net;
            link->interface = speaker->index;
            set_up(links, link);
            place = &link->next;
        }
        links->lacks_one |= !link;
        if (link) {
            link->local = speaker->addr;
            link->broadcast = speaker->broadcast;
        }
    }
    return has_removed;
}

struct neighbour *links_find_neighbour(const struct links *links, const struct link *link,
                                       uint64_t id, struct addr source)
{
    const struct term term = term_of_number(id);

    MAP_EACH (node, &links->by_id, &term) {
        struct neighbour *neighbour = OWNER_OF(node, struct neighbour, by_id);

        if (neighbour->link == link && addr_equal(neighbour->source, source))
            return neighbour;
    }
    return NULL;
}

struct neighbour *links_find_id(const struct links *links, const struct link *link, uint64_t id)
{
    const struct term term = term_of_number(id);

    MAP_EACH (node, &links->by_id, &term) {
        struct neighbour *neighbour = OWNER_OF(node, struct neighbour, by_id);

        if (neighbour->link == link && neighbour->state != NEIGHBOUR_UNPROVEN)
            return neighbour;
    }
    return NULL;
}

struct neighbour *links_find_source(const struct links *links, struct addr source,
                                    const struct neighbour *other)
{
    const struct term term = term_of_addr(source);

    MAP_EACH (node, &links->by_source, &term) {
        struct neighbour *neighbour = OWNER_OF(node, struct neighbour, by_source);

        if (neighbour != other && neighbour->state != NEIGHBOUR_LEAVING &&
            addr_equal(neighbour->source, source))
            return neighbour;
    }
    return NULL;
}

void links_find_older_host(struct link *link)
{
    link->older_host = ADDR_NONE;
    LIST_EACH (item, &link->neighbours) {
        const struct neighbour *neighbour = NEIGHBOUR_OF(item);

        if (!links_is_present(neighbour))
            continue;
        link->older_host =
            neighbour->membership.segment == 0 ? neighbour->source : neighbour->v3_host;
        if (!addr_is_none(link->older_host))
            return;
    }
}

void links_note_node(struct links *links, uint64_t id)
{
    LINKS_EACH (link, links) {
        const struct neighbour *neighbour = links_find_id(links, link, id);

        if (link->hub && link->hub->membership.hub_id == id)
            link->hub_is_outdated = links->have_changed = true;
        else if (neighbour)
            links_note_neighbour(links, neighbour);
    }
}
