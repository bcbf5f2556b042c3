#include "nameserver/core/belief/hubs.h"

#include "nameserver/core/base/times.h"

enum {
    /* By then the neighbours' cards have come, and our second card is still to go. */
    TICKET_MS = FIRST_GAP_MS - 100,
    PATIENCE_MS = 45000, /* for which a newcomer that is behind goes without a hub */
};

/* No clocks are compared, so all hosts come to the same order. */
struct seniority {
    uint32_t ticket;
    uint64_t id;
};

/* A ticket of 0 wraps round, and comes last. */
static bool is_senior(struct seniority a, struct seniority b)
{
    return a.ticket != b.ticket ? a.ticket - 1 < b.ticket - 1 : a.id < b.id;
}

static struct seniority seniority_of(const struct neighbour *neighbour)
{
    return (struct seniority){neighbour->membership.ticket, neighbour->id};
}

static struct seniority our_seniority(const struct hubs *hubs, const struct link *link)
{
    return (struct seniority){link->membership.ticket, hubs->store->identity.kept.id};
}

static bool is_current(const struct neighbour *neighbour)
{
    return links_is_present(neighbour) && neighbour->membership.segment != 0;
}

/* Whether we have newer word than a card with that serial, that the node is not on the segment. */
static bool has_left(const struct hubs *hubs, uint64_t id, uint64_t serial, uint64_t segment)
{
    const struct node *node = nodes_find(&hubs->store->nodes, id);

    return node && (node->state != NODE_UP || (node->record && node->record->head.serial > serial &&
                                               node->record->head.state == RECORD_UP &&
                                               !site_is_attached(node->record, segment)));
}

static bool is_still_there(const struct hubs *hubs, const struct neighbour *neighbour)
{
    return !has_left(hubs, neighbour->id, neighbour->serial, neighbour->membership.segment);
}

/* Whether the member's hub is alive, but out of our reach. */
static bool names_a_hidden_hub(const struct hubs *hubs, const struct neighbour *member)
{
    const struct membership *theirs = &member->membership;

    if (member->link->peer || theirs->indirect || theirs->hub_ticket == 0 ||
        theirs->hub_id == member->id || theirs->hub_id == hubs->store->identity.kept.id)
        return false;

    const struct neighbour *hub = links_find_id(hubs->links, member->link, theirs->hub_id);
    return (!hub || (hub->state == NEIGHBOUR_HEARD && hub->unanswered > 1 &&
                     hub->membership.ticket == theirs->hub_ticket)) &&
           !has_left(hubs, theirs->hub_id, 0, theirs->segment);
}

struct choice {
    struct neighbour *hub;
    struct seniority eldest; /* that it is, or leads to */
    bool indirect;
};

static void consider(const struct hubs *hubs, struct neighbour *neighbour, struct choice *best)
{
    const struct membership *theirs = &neighbour->membership;
    const struct seniority hidden = {theirs->hub_ticket, theirs->hub_id};
    struct choice choice = {neighbour, seniority_of(neighbour), theirs->indirect};

    if (is_senior(hidden, choice.eldest) && !is_senior(best->eldest, hidden) &&
        names_a_hidden_hub(hubs, neighbour))
        choice = (struct choice){neighbour, hidden, true};
    /* At a tie the later wins: it is the same node, speaking from a new address. */
    if ((is_senior(choice.eldest, best->eldest) ||
         (best->hub && !is_senior(best->eldest, choice.eldest) &&
          !is_senior(seniority_of(best->hub), seniority_of(neighbour)))) &&
        is_still_there(hubs, neighbour))
        *best = choice;
}

static uint64_t segment_for(const struct hubs *hubs, const struct link *link,
                            const struct choice *choice)
{
    /* All who name us share one segment, so our record does not grow with their number. */
    if (link->peer && !link->peer->is_named)
        return site_guest_segment(hubs->store->identity.kept.id,
                                  hubs->context->config.settings->no_forward ? link->number : 0);
    if (!choice->hub)
        return link->membership.indirect ? context_random_id(hubs->context)
                                         : link->membership.segment;
    return choice->indirect ? site_guest_segment(choice->hub->id, choice->hub->membership.segment)
                            : choice->hub->membership.segment;
}

static void choose(struct hubs *hubs, struct link *link)
{
    struct choice best = {.eldest = our_seniority(hubs, link)};

    LIST_EACH (item, &link->neighbours)
        if (NEIGHBOUR_OF(item)->state == NEIGHBOUR_ANSWERS && is_current(NEIGHBOUR_OF(item)))
            consider(hubs, NEIGHBOUR_OF(item), &best);

    const uint64_t segment = segment_for(hubs, link, &best);
    const bool has_moved = segment != link->membership.segment;
    const struct seniority hub = best.hub ? seniority_of(best.hub) : best.eldest;

    hubs->has_changed |= has_moved || best.hub != link->hub;
    if (best.hub && (has_moved || (best.hub != link->hub && !link->is_in_sync))) {
        link->is_in_sync = false;
        link->hubs_hash = best.hub->site_hash;
        link->sync_due_ms = hubs->context->now_ms;
    }
    /* The others may not have noticed that the hub is gone, or may not hear the new one. */
    if (link->membership.hub_id != hub.id && link->membership.hub_ticket != 0) {
        link->hub_since_ms = hubs->context->now_ms;
        (best.hub ? cards_follow_up : cards_advertise)(hubs->cards, link);
    }
    link->hub = best.hub;
    link->membership =
        (struct membership){segment, link->membership.ticket, hub.id, hub.ticket, best.indirect};
    if (!has_moved)
        return;
    hubs->site->is_outdated = true;
    cards_follow_up(hubs->cards, link);
    if (best.indirect)
        cards_reply(hubs->cards, best.hub);
}

static void count_members(struct hubs *hubs, struct link *link)
{
    const uint64_t own_id = hubs->store->identity.kept.id;
    const uint64_t guests = site_guest_segment(own_id, link->membership.segment);

    const bool had_company = link->has_company;
    link->has_company = !addr_is_none(link->v3_host);
    link->has_members = false;
    link->has_guests = false;
    LIST_EACH (item, &link->neighbours) {
        const struct neighbour *neighbour = NEIGHBOUR_OF(item);

        link->has_company |= neighbour->state != NEIGHBOUR_UNPROVEN;
        if (!is_current(neighbour))
            continue;
        link->has_guests |= neighbour->membership.segment == guests;
        /* While we are new, we may be the hub only because the real one has not answered yet. */
        link->has_members |= neighbour->membership.hub_id == own_id ||
                             (links_is_ours(link) && (link->membership.ticket != 0 ||
                                                      neighbour->state == NEIGHBOUR_ANSWERS));
    }
    hubs->has_changed |= link->has_company != had_company;
}

/* A guest may not hear whoever passes on the news that its hub has left. Our card will alert it. */
static void warn_guests(struct hubs *hubs, struct link *link)
{
    link->has_any_guest = false;
    LIST_EACH (item, &link->neighbours) {
        struct neighbour *guest = NEIGHBOUR_OF(item);

        if (!is_current(guest) || !guest->membership.indirect)
            continue;
        link->has_any_guest = true;
        if (!link->membership.indirect &&
            has_left(hubs, guest->membership.hub_id, 0, link->membership.segment))
            cards_reply(hubs->cards, guest);
    }
}

static void on_ticket_time(void *module, struct timer *timer)
{
    const struct hubs *hubs = module;

    (void)timer;
    LINKS_EACH (link, hubs->links)
        link->hub_is_outdated |= link->membership.ticket == 0;
    hubs->links->have_changed = true;
}

/*
 * Alone we take none: we may only be waiting for a switch port, with elders behind it. Nor do we
 * before our hub has, or each of a crowd that starts together would be the eldest for a moment.
 */
static bool take_ticket(struct hubs *hubs, struct link *link)
{
    const uint64_t now_ms = hubs->context->now_ms;
    uint32_t last = 0;

    if (link->membership.ticket != 0 || link->crowd == 0 ||
        (link->hub && link->hub->membership.ticket == 0))
        return false;
    if (now_ms < link->joined_ms + TICKET_MS) {
        context_within(hubs->context, &hubs->tickets, link->joined_ms + TICKET_MS - now_ms,
                       on_ticket_time, hubs);
        return false;
    }
    LIST_EACH (item, &link->neighbours)
        if (NEIGHBOUR_OF(item)->membership.ticket > last)
            last = NEIGHBOUR_OF(item)->membership.ticket;
    link->membership.ticket = last < UINT32_MAX ? last + 1 : last;
    cards_follow_up(hubs->cards, link);
    return true;
}

/*
 * A newcomer that chose among the cards which it has read so far would choose again and again, and
 * each choice is a new record for all to read.
 */
static bool must_read_first(struct hubs *hubs, const struct link *link)
{
    const uint64_t age_ms = hubs->context->now_ms - link->joined_ms;

    if (link->membership.ticket != 0 || link->hub || link->crowd == 0)
        return false;
    if (age_ms < PATIENCE_MS && links_is_behind(hubs->links, link))
        context_within(hubs->context, &hubs->tickets, TRY_GAP_MS, on_ticket_time, hubs);
    else if (age_ms < HOLD_MOST_MS && context_has_unread(hubs->context))
        context_within(hubs->context, &hubs->tickets, 1, on_ticket_time, hubs);
    else
        return false;
    return true;
}

void hubs_update(struct hubs *hubs)
{
    LINKS_EACH (link, hubs->links) {
        if (!link->hub_is_outdated)
            continue;
        link->hub_is_outdated = false;
        links_find_older_host(link);
        if (must_read_first(hubs, link))
            continue;
        choose(hubs, link);
        if (take_ticket(hubs, link))
            choose(hubs, link);
        count_members(hubs, link);
        warn_guests(hubs, link);
    }
}

bool hubs_would_prefer(const struct hubs *hubs, const struct neighbour *neighbour)
{
    const struct link *link = neighbour->link;

    return is_current(neighbour) && is_senior(seniority_of(neighbour), our_seniority(hubs, link)) &&
           (!link->hub || !is_senior(seniority_of(link->hub), seniority_of(neighbour)));
}

static bool is_overdue(const struct hubs *hubs, const struct neighbour *neighbour)
{
    const struct node *node = nodes_find(&hubs->store->nodes, neighbour->id);

    return node && hubs->context->now_ms >= node->heard_ms + OVERDUE_MS;
}

bool hubs_is_deputy(const struct hubs *hubs, const struct link *link)
{
    LIST_EACH (item, &link->neighbours) {
        const struct neighbour *other = NEIGHBOUR_OF(item);

        if (other != link->hub && is_current(other) &&
            is_senior(seniority_of(other), our_seniority(hubs, link)) &&
            is_still_there(hubs, other) && !is_overdue(hubs, other))
            return false;
    }
    return true;
}

void hubs_draw_segments(struct hubs *hubs)
{
    LINKS_EACH (link, hubs->links) {
        if (link->hub || link->peer)
            continue;
        link->membership.segment = context_random_id(hubs->context);
        cards_advertise(hubs->cards, link);
        hubs->site->is_outdated = true;
        hubs->links->have_changed = true;
    }
}
