#include "nameserver/core/belief/neighbours.h"

#include <string.h>

#include "nameserver/core/base/times.h"
#include "nameserver/core/store/ways.h"

enum {
    /* From card to card, or one that cannot hear us would pass for a host of 1989 in between. */
    UNPROVEN_MS = OVERDUE_MS,
    LEAVING_MS = 2 * RESTART_MS,
    WATCH_SLACK_MS = 1000, /* smaller gains can come from delays in transit */
};

/* Whether its card is newer than any record of its node that has come. */
static bool is_ahead_of_its_record(const struct neighbours *neighbours,
                                   const struct neighbour *neighbour)
{
    const struct node *node = nodes_find(neighbours->nodes, neighbour->id);

    return node && node->record && node->record->head.state == RECORD_UP && !node->has_all_told &&
           node->serial == neighbour->serial;
}

/* A card that no record has followed was a twin's, which has since drawn another id. */
static void forget(const struct neighbours *neighbours, struct neighbour *neighbour)
{
    if (is_ahead_of_its_record(neighbours, neighbour))
        records_restore(neighbours->records, nodes_find(neighbours->nodes, neighbour->id));
    links_remove_neighbour(neighbours->links, neighbour);
}

static void expire(void *module, struct timer *timer)
{
    forget(module, OWNER_OF(timer, struct neighbour, timer));
}

static struct neighbour *find_or_add(struct neighbours *neighbours, struct link *link, uint64_t id,
                                     struct addr source)
{
    struct neighbour *neighbour = links_find_neighbour(neighbours->links, link, id, source);

    if (neighbour)
        return neighbour;
    neighbour = links_add_neighbour(neighbours->links, link, id, source);
    if (neighbour)
        context_after(neighbours->context, &neighbour->timer, UNPROVEN_MS, expire, neighbours);
    else
        picture_note_shortage(neighbours->picture);
    return neighbour;
}

void neighbours_open(struct neighbours *neighbours, struct link *link)
{
    if (link->is_open)
        return;
    link->is_open = neighbours->links->have_changed = true;
    cards_advertise(neighbours->cards, link);
    if (addr_family(link->local) == FAMILY_IPV4 ||
        !own_serves_family(&neighbours->claims->store->own, FAMILY_IPV4))
        announce_opening(neighbours->claims->announce);
}

/* Until the link is open, nothing but an echo shows that a key holder is on it. */
static bool is_proven(struct neighbours *neighbours, struct link *link, const struct node *node,
                      const struct evidence *evidence)
{
    if (evidence->asked_ms != 0)
        neighbours_open(neighbours, link);
    return link->is_open && proof_holds(neighbours->proof, node, evidence);
}

/* All that a recording can bring about is our own card. */
static struct neighbour *challenge(struct neighbours *neighbours, struct link *link, uint64_t id,
                                   struct addr source, uint64_t its_challenge)
{
    struct neighbour *neighbour = find_or_add(neighbours, link, id, source);

    if (!neighbour)
        return NULL;
    if (neighbour->state == NEIGHBOUR_UNPROVEN) {
        context_after(neighbours->context, &neighbour->timer, UNPROVEN_MS, expire, neighbours);
        link->hub_is_outdated |= link->membership.ticket == 0;
        neighbours->links->have_changed |= link->hub_is_outdated;
    }
    neighbour->challenge = its_challenge;
    neighbour->must_echo = true;
    cards_reply(neighbours->cards, neighbour);
    return neighbour;
}

bool neighbours_hear_stamp(struct neighbours *neighbours, struct link *link,
                           const struct stamp *stamp, const struct datagram *datagram,
                           bool *has_echoed)
{
    const struct evidence evidence =
        proof_weigh(neighbours->proof, datagram, stamp->clock_ms, &stamp->echo, 1);
    struct node *node = nodes_find(neighbours->nodes, stamp->sender.id);
    struct neighbour *neighbour =
        links_find_neighbour(neighbours->links, link, stamp->sender.id, datagram->peer);

    if (!is_proven(neighbours, link, node, &evidence)) {
        challenge(neighbours, link, stamp->sender.id, datagram->peer, stamp->challenge);
        return false;
    }
    if (node)
        proof_note(neighbours->proof, node, &evidence);
    if (neighbour)
        neighbour->challenge = stamp->challenge;
    *has_echoed = evidence.asked_ms != 0;
    return true;
}

/* It may be a recording, or have overtaken the card. Whoever is there has time to restart. */
static void hear_rumoured_goodbye(struct neighbours *neighbours, const struct card *card,
                                  struct addr source)
{
    const struct term name = term_of_name(card->entries[0].names[0]);
    struct use use;

    NODES_EACH_USE (use, neighbours->nodes, &name)
        if (nodes_is_official(&use) &&
            (use.node->id == card->sender.id || nodes_find_address(use.node, source)))
            NODES_EACH_ADDRESS (address, use.node)
                if (ways_is_open(address) && address->heard_ms != 0)
                    reachability_check(neighbours->reachability, address,
                                       RESTART_MS - ROUND_MS - TRY_GAP_MS);
}

static void hear_goodbye(struct neighbours *neighbours, struct link *link, struct node *node,
                         const struct card *card, struct addr source)
{
    struct neighbour *neighbour = links_find_neighbour(neighbours->links, link, node->id, source);

    if (neighbour) {
        links_set_state(neighbours->links, neighbour, NEIGHBOUR_LEAVING, card->serial);
        context_after(neighbours->context, &neighbour->timer, LEAVING_MS, expire, neighbours);
    }
    node->serial = card->serial;
    node->has_all_told = false;
    lifetime_set_leaving(neighbours->lifetime, node, (int64_t)neighbours->context->now_ms);
    if (node->record)
        records_mark_down(neighbours->records, node, RECORD_LEFT, card->serial,
                          &(struct arrival){link, node->id, source, .was_broadcast = true});
}

/* Release 0.2 has a serial for each link, so only its clock orders its cards. */
static bool is_overtaken(const struct node *node, const struct card *card,
                         const struct evidence *evidence)
{
    const bool is_latest = card->clock_ms >= node->clock_ms;

    if (proof_goes_back(node, evidence))
        return false;
    if (card->membership.segment == 0 || node->kind != NODE_CURRENT)
        return !is_latest;
    /* The card that we took for newer may have been a twin's. */
    return card->serial < node->serial &&
           !(is_latest && node->record && node->record->head.state == RECORD_UP &&
             node->record->head.serial == card->serial);
}

/*
 * Over IPv4 a node speaks from one address on a link. A twin has spoken under another id, and so
 * has a peer before it booted.
 */
static void drop_former_selves(struct neighbours *neighbours, const struct neighbour *neighbour)
{
    struct neighbour *former = links_find_id(neighbours->links, neighbour->link, neighbour->id);

    if (neighbour->link->peer) {
        LIST_EACH (item, &neighbour->link->neighbours)
            if (NEIGHBOUR_OF(item) != neighbour)
                links_remove_neighbour(neighbours->links, NEIGHBOUR_OF(item));
        return;
    }
    if (former && former != neighbour && addr_family(neighbour->source) == FAMILY_IPV4)
        links_remove_neighbour(neighbours->links, former);

    former = links_find_source(neighbours->links, neighbour->source, neighbour);
    if (former && former->link == neighbour->link && is_ahead_of_its_record(neighbours, former))
        forget(neighbours, former);
}

static bool is_same_place(const struct membership *a, const struct membership *b)
{
    return a->segment == b->segment && a->ticket == b->ticket && a->hub_id == b->hub_id &&
           a->hub_ticket == b->hub_ticket && a->indirect == b->indirect;
}

/* It has given up on our hub, or has news from another. A newcomer has not met ours yet. */
static bool casts_doubt_on_our_hub(const struct neighbours *neighbours,
                                   const struct neighbour *neighbour, const struct card *card)
{
    const struct link *link = neighbour->link;
    /* Hosts that start together differ in both for a while. */
    const bool is_settled =
        link->is_in_sync && neighbours->context->now_ms >= link->joined_ms + HOLD_MOST_MS;

    return link->hub && link->hub != neighbour && card->membership.ticket != 0 &&
           card->membership.hub_id != link->hub->id &&
           (neighbour->membership.hub_id == link->hub->id ||
            (is_settled && card->site_hash != site_hash(neighbours->site, link)));
}

static void file_card(struct neighbours *neighbours, struct neighbour *neighbour,
                      const struct card *card, bool has_echoed)
{
    struct links *links = neighbours->links;
    struct link *link = neighbour->link;
    const int64_t watched_from_ms = (int64_t)neighbours->context->now_ms - card->watched_ms;
    /* It has taken us for one before our card came, and we may not hear it take that back. */
    const struct addr v3_host =
        own_has_addr(&neighbours->claims->store->own, card->v3_host) ? ADDR_NONE : card->v3_host;

    drop_former_selves(neighbours, neighbour);
    if (has_echoed)
        neighbour->unanswered = 0;
    links_set_state(links, neighbour,
                    has_echoed || neighbour->state == NEIGHBOUR_ANSWERS ? NEIGHBOUR_ANSWERS
                                                                        : NEIGHBOUR_HEARD,
                    card->serial);
    context_after(neighbours->context, &neighbour->timer, LAPSE_MS, expire, neighbours);
    if (casts_doubt_on_our_hub(neighbours, neighbour, card)) {
        link->sync_due_ms = neighbours->context->now_ms;
        links->have_changed = true;
    }
    if (!is_same_place(&neighbour->membership, &card->membership) ||
        !addr_equal(neighbour->v3_host, v3_host)) {
        links_note_neighbour(links, neighbour);
        neighbour->membership = card->membership;
        neighbour->v3_host = v3_host;
        links_note_neighbour(links, neighbour);
    }
    neighbour->site_hash = card->site_hash;

    /* Adopt a longer watch only if we can sync with its host, or if that keeps us in doubt anyway.
     */
    if (watched_from_ms + WATCH_SLACK_MS < link->watched_from_ms &&
        (neighbour->state == NEIGHBOUR_ANSWERS || card->membership.segment == 0)) {
        link->watched_from_ms = watched_from_ms;
        links->have_changed = true;
    }
    if (link->hub == neighbour)
        sync_hear_hash(neighbours->sync, link, card->site_hash);
}

static bool needs_our_card(const struct neighbours *neighbours, const struct neighbour *neighbour,
                           const struct card *card, bool is_for_us)
{
    const struct site *site = neighbours->site;

    if (card->solicits || neighbour->must_echo)
        return true;
    if (card->membership.segment == 0)
        return card->challenge != 0;
    return (card->wants_echo && is_for_us) ||
           (site->self && card->membership.hub_id == site->self->id &&
            card->site_hash != site_hash(site, neighbour->link));
}

static void take_card(struct neighbours *neighbours, struct neighbour *neighbour,
                      const struct card *card, bool has_echoed, bool was_broadcast)
{
    const bool may_not_know_us = !links_is_present(neighbour) && !has_echoed;

    file_card(neighbours, neighbour, card, has_echoed);
    neighbour->challenge = card->challenge;
    neighbour->must_echo =
        neighbour->state != NEIGHBOUR_ANSWERS && hubs_would_prefer(neighbours->hubs, neighbour);
    if (may_not_know_us ||
        needs_our_card(neighbours, neighbour, card, has_echoed || !was_broadcast))
        cards_reply(neighbours->cards, neighbour);
    v3_hosts_forget(neighbours->v3_hosts, neighbour->source);
}

static struct node *add_node(struct neighbours *neighbours, const struct card *card)
{
    struct node_name names[HOST_MAX_NAMES];
    const size_t count =
        claims_names_of(neighbours->claims, &card->sender, card->entries, card->entry_count, names);

    return lifetime_begin(neighbours->lifetime, card->sender.id, NODE_RELEASE_0_2, names, count);
}

static void take_word(struct neighbours *neighbours, struct node *node, const struct card *card)
{
    const struct record *record = node->record;

    node->kind = card->membership.segment != 0 ? NODE_CURRENT : NODE_RELEASE_0_2;
    lifetime_set_up(neighbours->lifetime, node);
    if (record && record->head.state == RECORD_UP && record->head.serial == card->serial &&
        !(node->has_all_told && node->serial == card->serial))
        records_restore(neighbours->records, node);
}

static void hear_rumour(struct neighbours *neighbours, struct link *link, const struct card *card,
                        struct addr source)
{
    if (card->leaving) {
        if (!card->nameless)
            hear_rumoured_goodbye(neighbours, card, source);
        return;
    }

    struct neighbour *neighbour =
        challenge(neighbours, link, card->sender.id, source, card->challenge);
    /* So that we do not take a lower ticket than an elder has. */
    if (neighbour && neighbour->state == NEIGHBOUR_UNPROVEN)
        neighbour->membership.ticket = card->membership.ticket;
    /* The next card of a host that we know will most likely show its age by its clock. */
    if (neighbour && card->nameless && nodes_find(neighbours->nodes, card->sender.id))
        neighbour->must_echo = false;
}

void neighbours_hear(struct neighbours *neighbours, struct link *link, const struct card *card,
                     const struct datagram *datagram)
{
    const struct addr source = datagram->peer;
    const struct evidence evidence =
        proof_weigh(neighbours->proof, datagram, card->clock_ms, card->echoes, card->echo_count);
    struct node *node = nodes_find(neighbours->nodes, card->sender.id);
    const bool is_believed = is_proven(neighbours, link, node, &evidence) && !card->nameless;

    links_note_delay(neighbours->links, link, datagram->waited_ms);
    if (!is_believed || (card->leaving && !node)) {
        hear_rumour(neighbours, link, card, source);
        return;
    }
    if (!node && !(node = add_node(neighbours, card)))
        return;

    const bool goes_back = proof_goes_back(node, &evidence);
    const bool overtaken = is_overtaken(node, card, &evidence);
    proof_note(neighbours->proof, node, &evidence);
    if (card->leaving) {
        if (!overtaken)
            hear_goodbye(neighbours, link, node, card, source);
        return;
    }

    struct neighbour *neighbour = find_or_add(neighbours, link, node->id, source);
    enum card_novelty novelty = overtaken ? CARD_OVERTAKEN : CARD_NEWS;
    if (!overtaken && !goes_back && neighbour && neighbour->serial == card->serial)
        novelty = CARD_REPEATED;
    if (neighbour)
        take_card(neighbours, neighbour, card, evidence.asked_ms != 0, datagram->broadcast);
    if (!overtaken)
        take_word(neighbours, node, card);
    /* A peer's addresses come in its record, and are probed like any far host's. */
    if (node->state == NODE_UP && !link->peer)
        claims_hear_card(neighbours->claims, node, card, source,
                         own_speaker_on(&neighbours->claims->store->own, link->net), novelty);
}

bool neighbours_know(const struct neighbours *neighbours, struct addr source)
{
    const struct neighbour *neighbour = links_find_source(neighbours->links, source, NULL);

    return neighbour && (neighbour->state == NEIGHBOUR_UNPROVEN ||
                         claims_speaker_at(neighbours->claims, source) ||
                         links_find_source(neighbours->links, source, neighbour));
}
