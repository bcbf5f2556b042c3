#include "nameserver/core/belief/neighbours.h"

#include "nameserver/core/base/report.h"
#include "nameserver/core/belief/disputes.h"

enum {
    OVERDUE_MS = 75000, /* one period of cards, and a margin */
    EXPIRY_MS = 150000,
    /* Far hosts give a name until its card is gone, and then take a second more to confirm it. */
    LEAVING_MS = 1200,
    /* For a host to answer a call, if a newcomer seems to have taken its place. */
    NOTICE_MS = 1500,
    UNPROVEN_MS = 2000, /* for the same, if we cannot believe its card yet */

    /* A card is new if its clock has kept pace with ours since one that met a challenge. */
    CLOCK_SLACK_MS = 1000,
    CLOCK_DRIFT_RATIO = 2000, /* 500 ppm, the most that NTP will slew */
};

static void expire(void *module, struct timer *timer)
{
    const struct neighbours *neighbours = module;
    struct neighbour *neighbour = OWNER_OF(timer, struct neighbour, timer);
    struct entries entries;

    learned_find_named(&neighbours->store->learned, neighbour->name, &entries);
    for (size_t i = 0; i < entries.count; i++)
        if (entries.items[i]->host_id == neighbour->id &&
            addr_equal(entries.items[i]->via, neighbour->source))
            learned_make_stale(&neighbours->store->learned, entries.items[i]);
    /* A newcomer that never had this card has been waiting for our view to match its own. */
    if (!neighbour->leaving && cards_anybody_disagrees(neighbours->cards, neighbour->segment))
        cards_reply(neighbours->cards, neighbour->segment);
    roster_remove(neighbours->roster, neighbour);
}

static void fall_overdue(void *module, struct timer *timer)
{
    const struct neighbours *neighbours = module;

    OWNER_OF(timer, struct neighbour, timer)->overdue = true;
    neighbours->roster->changed = true;
    context_after(neighbours->store->context, timer, EXPIRY_MS - OVERDUE_MS, expire, module);
}

static int64_t clamp(int64_t number, int64_t bound)
{
    if (number > bound)
        return bound;
    return number < -bound ? -bound : number;
}

/* If the card is no recording, *offset_ms is what to expect of the sender's next. */
static bool is_proven(const struct neighbours *neighbours, const struct dealer *dealer,
                      const struct card *card, uint64_t arrived_ms, int64_t *offset_ms)
{
    const uint64_t now_ms = neighbours->store->context->now_ms;
    const struct neighbour *known = roster_find_id(neighbours->roster, card->sender.id);

    *offset_ms = (int64_t)arrived_ms - (int64_t)card->clock_ms;
    if (!cards_must_prove(neighbours->cards) ||
        challenges_are_met(&dealer->challenges, &card->echoes, arrived_ms))
        return true;
    if (!known)
        return false;

    const int64_t delay_ms = *offset_ms - known->offset_ms;
    *offset_ms =
        known->offset_ms + clamp(delay_ms, (int64_t)(now_ms - known->heard_ms) / CLOCK_DRIFT_RATIO);
    return clamp(delay_ms, CLOCK_SLACK_MS) == delay_ms;
}

static bool card_has(const struct card *card, const struct entry *entry)
{
    for (size_t i = 0; i < card->entry_count; i++)
        if (addr_equal(addr_on_interface(card->entries[i].addr, entry->interface),
                       entry->host.addr) &&
            name_equal(card->entries[i].names[0], entry->host.names[0]))
            return true;
    return card->partial && name_equal(card->entries[0].names[0], entry->host.names[0]) &&
           !entry->near;
}

/* What the host's last card had and this one has not is gone, with no need to ask. */
static void withdraw_entries(struct neighbours *neighbours, const struct neighbour *neighbour,
                             const struct card *card)
{
    struct entries entries;

    learned_find_named(&neighbours->store->learned, neighbour->name, &entries);
    for (size_t i = 0; i < entries.count; i++) {
        struct entry *entry = entries.items[i];

        if (entry->host_id != neighbour->id || !addr_equal(entry->via, neighbour->source))
            continue;
        if (card->leaving && neighbour->shares_address)
            learned_make_stale(&neighbours->store->learned, entry);
        else if (card->leaving)
            confirm_farewell(neighbours->claims->confirm, entry);
        else if (!card_has(card, entry))
            disputes_remove(neighbours->store, entry);
    }
}

/* A host can answer us, and leave, before its card has come. */
static void hear_goodbye_without_card(struct neighbours *neighbours, const struct card *card,
                                      struct addr source)
{
    struct entries entries;

    learned_find_named(&neighbours->store->learned, card->entries[0].names[0], &entries);
    for (size_t i = 0; i < entries.count; i++)
        if (addr_equal(entries.items[i]->via, source) && !entries.items[i]->down)
            confirm_rumoured_farewell(neighbours->claims->confirm, entries.items[i]);
}

/* Over IPv6 a host that speaks from a new address has a second card, beside the outdated one. */
static void drop_former_card(struct roster *roster, const struct segment *segment,
                             const struct entry *entry, struct addr source)
{
    struct neighbour *former = roster_find(roster, segment, entry->host_id, entry->via);

    if (former && addr_family(source) == FAMILY_IPV6 && !addr_equal(former->source, source))
        roster_remove(roster, former);
}

/* A host that is new on this network may have come from another of ours, without a goodbye. */
static void withdraw_entries_elsewhere(struct neighbours *neighbours, const struct segment *segment,
                                       const struct card *card, struct addr source)
{
    struct entries entries;

    learned_find_named(&neighbours->store->learned, card->entries[0].names[0], &entries);
    for (size_t i = 0; i < entries.count && !card->partial; i++) {
        struct entry *entry = entries.items[i];

        if (entry->host_id == card->sender.id && entry->host.addr.zone == 0 &&
            addr_family(entry->host.addr) == addr_family(source) && !card_has(card, entry)) {
            drop_former_card(neighbours->roster, segment, entry, source);
            learned_make_host_stale(&neighbours->store->learned, entry);
            disputes_remove(neighbours->store, entry);
        }
    }
}

/* Its serials are by its own clock, so they show which of two cards is the newer. */
static bool has_card_as_new(const struct roster *roster, const struct entry *entry,
                            const struct card *card)
{
    const struct segment *segment = roster_segment(roster, entry->net);
    const struct neighbour *there =
        segment ? roster_find(roster, segment, entry->host_id, entry->via) : NULL;

    return there && there->serial >= card->serial;
}

/*
 * A host tells a change of its own to all its networks at once. One that tells it over IPv6 alone
 * may have lost the IPv4 address from which it could have said so.
 */
static void doubt_ipv4_entries(struct neighbours *neighbours, const struct neighbour *known,
                               const struct card *card)
{
    const bool tells_a_change =
        known && card->serial != known->serial && card->beyond.checksum == known->beyond.checksum;
    struct entries entries;

    if (card->leaving || (card->sender.has_ipv4 && !tells_a_change))
        return;
    learned_find_named(&neighbours->store->learned, known ? known->name : card->entries[0].names[0],
                       &entries);
    for (size_t i = 0; i < entries.count; i++) {
        struct entry *entry = entries.items[i];

        if (entry->host_id == card->sender.id && addr_family(entry->via) == FAMILY_IPV4 &&
            !has_card_as_new(neighbours->roster, entry, card))
            confirm_doubt(neighbours->claims->confirm, entry);
    }
}

/* Twins on one address share its entry, and it is the elder's. */
static bool is_a_younger_twin(const struct roster *roster, const struct card *card,
                              struct addr source)
{
    const struct neighbour *latest = roster_find_source(roster, source, NULL);

    return card->sender.tenure_count > 0 && card->sender.tenures[0].yields && latest &&
           latest->shares_address && roster_find_source(roster, source, latest);
}

static void believe_entries(struct neighbours *neighbours, const struct card *card,
                            struct addr source, const struct ifaddress *net)
{
    struct claim claim = {.via = source, .net = net, .announced = true, .sender = &card->sender};

    for (size_t i = 0; i < card->entry_count; i++) {
        claim.host = card->entries[i];
        if (addr_family(claim.host.addr) == addr_family(source))
            claims_hear(neighbours->claims, &claim);
    }
}

/* After a boot a host has a new id, or over IPv6 a new source. The old will not answer a call. */
static void give_notice_to_predecessors(struct neighbours *neighbours,
                                        const struct neighbour *newcomer)
{
    struct context *context = neighbours->store->context;

    LIST_EACH (item, &newcomer->segment->neighbours) {
        struct neighbour *other = OWNER_OF(item, struct neighbour, link);

        if (other != newcomer && other->heard_ms + NOTICE_MS < context->now_ms &&
            other->timer.fire != expire &&
            (addr_equal(other->source, newcomer->source) ||
             name_equal(other->name, newcomer->name)))
            context_after(context, &other->timer, NOTICE_MS, expire, neighbours);
    }
}

static void look_for_twin(struct neighbours *neighbours, struct neighbour *neighbour)
{
    struct context *context = neighbours->store->context;
    struct neighbour *twin = roster_find_source(neighbours->roster, neighbour->source, neighbour);

    /* Each must have been heard since the other came; or else one has only taken over. */
    if (!twin || twin->leaving || neighbour->shares_address ||
        !name_equal(twin->name, neighbour->name) || twin->heard_ms <= neighbour->created_ms ||
        context->now_ms <= twin->created_ms)
        return;
    neighbour->shares_address = true;
    twin->shares_address = true;
    context_count(context, COUNTER_CONFLICTS);
    report_news(context, CORE_WARNING, "conflict", neighbour->source,
                "conflict: two hosts named %s both claim the address %s", neighbour->name,
                addr_format(neighbour->source).text);
}

/* Returns whether its view differs from ours, and is news. */
static bool compare_views(struct neighbours *neighbours, struct neighbour *neighbour,
                          const struct card *card)
{
    struct segment *segment = neighbour->segment;
    const int64_t watched_from_ms = (int64_t)neighbour->heard_ms - card->watched_ms;
    const bool differs = card->digest != segment->digest;
    const bool is_news = card->digest != neighbour->view || !neighbour->disagrees;
    /* A host that holds no card but its own knows of nobody whom we might lack. */
    const bool disagrees = differs && card->card_count > 1;

    if (disagrees || neighbour->disagrees || neighbour->overdue ||
        !addr_equal(neighbour->stranger, card->stranger))
        neighbours->roster->changed = true;
    if (watched_from_ms + CLOCK_SLACK_MS < segment->watched_from_ms) {
        segment->watched_from_ms = watched_from_ms;
        neighbours->roster->changed = true;
    }
    neighbour->view = card->digest;
    neighbour->disagrees = disagrees;
    neighbour->overdue = false;
    neighbour->stranger = card->stranger;
    return differs && is_news;
}

/* Files a card that has a new serial. NULL if there is no room for it. */
static struct neighbour *file_card(struct neighbours *neighbours, struct segment *segment,
                                   struct neighbour *known, const struct card *card,
                                   struct addr source)
{
    if (known)
        withdraw_entries(neighbours, known, card);
    withdraw_entries_elsewhere(neighbours, segment, card, source);

    struct neighbour *neighbour = roster_file(neighbours->roster, segment, known, card, source);
    if (!neighbour) {
        segment->crowded_until_ms = neighbours->store->context->now_ms + OVERDUE_MS;
        neighbours->roster->changed = true;
    } else if (!known) {
        give_notice_to_predecessors(neighbours, neighbour);
    }
    return neighbour;
}

static void take_card(struct neighbours *neighbours, struct dealer *dealer,
                      struct neighbour *neighbour, const struct card *card)
{
    struct context *context = neighbours->store->context;

    neighbour->clock_ms = card->clock_ms;
    neighbour->heard_ms = context->now_ms;
    if (card->leaving) {
        neighbour->disagrees = false;
        context_after(context, &neighbour->timer, LEAVING_MS, expire, neighbours);
        return;
    }
    context_after(context, &neighbour->timer, OVERDUE_MS, fall_overdue, neighbours);
    look_for_twin(neighbours, neighbour);

    const bool differs = compare_views(neighbours, neighbour, card);
    if (card->challenge != 0 && (card->calling || card->digest != neighbour->segment->digest))
        challenges_note(&dealer->challenges, context, neighbour->source, card->challenge);
    if (differs || card->calling)
        cards_reply(neighbours->cards, neighbour->segment);
}

/* We have missed a card of that host's, so its view is unknown. That makes us call for another. */
static void forget_view(struct roster *roster, struct neighbour *neighbour)
{
    neighbour->view = 0;
    neighbour->disagrees = true;
    roster->changed = true;
}

/* All that a recording can bring about is a moment's doubt, and our own card. */
static void ask_for_proof(struct neighbours *neighbours, struct segment *segment,
                          struct dealer *dealer, const struct card *card, struct addr source)
{
    struct context *context = neighbours->store->context;

    const bool had_doubt = context->now_ms < segment->unproven_until_ms;

    segment->unproven = !had_doubt || addr_equal(segment->unproven, source) ? source : ADDR_NONE;
    segment->unproven_until_ms = context->now_ms + UNPROVEN_MS;
    neighbours->roster->changed |= !had_doubt;
    challenges_note(&dealer->challenges, context, source, card->challenge);
    cards_reply(neighbours->cards, segment);
    for (size_t i = 0; i < card->entry_count; i++)
        misses_forget_host(&neighbours->store->misses, &card->entries[i]);
}

/* A card is no older for our being slow to read it, unless we have lost track since. */
static uint64_t arrival_ms(const struct context *context, const struct segment *segment,
                           const struct datagram *datagram)
{
    return datagram->waited_ms < context->now_ms - segment->joined_ms
               ? context->now_ms - datagram->waited_ms
               : context->now_ms;
}

void neighbours_hear(struct neighbours *neighbours, const struct card *card,
                     const struct datagram *datagram, const struct ifaddress *net)
{
    const struct addr source = datagram->peer;
    struct segment *segment = roster_segment(neighbours->roster, net->net);
    struct dealer *dealer = segment ? cards_dealer(neighbours->cards, segment) : NULL;
    int64_t offset_ms;

    if (!dealer)
        return;

    struct neighbour *neighbour = roster_find(neighbours->roster, segment, card->sender.id, source);
    if (card->leaving && !neighbour && !roster_find_source(neighbours->roster, source, NULL)) {
        hear_goodbye_without_card(neighbours, card, source);
        return;
    }
    if (neighbour ? card->clock_ms < neighbour->clock_ms : card->leaving) {
        report_drop(neighbours->store->context, COUNTER_DROPPED_DUPLICATE, source);
        return;
    }
    dealer->crowd = card->card_count > segment->card_count ? card->card_count : segment->card_count;
    pages_supply(neighbours->pages, segment, &card->wants);

    const uint64_t arrived_ms = arrival_ms(neighbours->store->context, segment, datagram);
    if (!is_proven(neighbours, dealer, card, arrived_ms, &offset_ms)) {
        /* Its clock or ours may have stood still, and it has no other way to find that out. */
        if (neighbour && card->clock_ms > neighbour->clock_ms && neighbour->view != 0) {
            forget_view(neighbours->roster, neighbour);
            dealer->calls = 0;
        }
        ask_for_proof(neighbours, segment, dealer, card, source);
        return;
    }

    cards_note_heard(dealer, arrived_ms, neighbours->store->context->now_ms);
    if (segment->unproven_until_ms != 0 && addr_equal(segment->unproven, source)) {
        segment->unproven_until_ms = 0;
        neighbours->roster->changed = true;
    }

    if (addr_family(source) == FAMILY_IPV6)
        doubt_ipv4_entries(neighbours, neighbour, card);

    /* A successor may start within the millisecond of a goodbye, and so with a lower serial. */
    if (!neighbour || card->serial != neighbour->serial || card->leaving != neighbour->leaving) {
        neighbour = file_card(neighbours, segment, neighbour, card, source);
        dealer->calls = 0;
    }
    if (neighbour) {
        neighbour->offset_ms = offset_ms;
        take_card(neighbours, dealer, neighbour, card);
        strangers_forget(neighbours->strangers, source);
    }
    if (!card->leaving && card->sender.id != neighbours->roster->own_id &&
        !is_a_younger_twin(neighbours->roster, card, source))
        believe_entries(neighbours, card, source, net);
}

bool neighbours_know(const struct neighbours *neighbours, struct addr source,
                     const struct ifaddress *net)
{
    const struct segment *segment = roster_segment(neighbours->roster, net->net);
    const struct dealer *dealer = segment ? cards_dealer(neighbours->cards, segment) : NULL;
    const struct neighbour *neighbour = roster_find_source(neighbours->roster, source, NULL);

    return (neighbour && !neighbour->overdue && !neighbour->leaving) ||
           (dealer && !neighbour &&
            challenges_know(&dealer->challenges, source, neighbours->store->context->now_ms));
}

void neighbours_hear_version_3(struct neighbours *neighbours, struct addr source,
                               const struct ifaddress *net)
{
    struct neighbour *neighbour = roster_find_source(neighbours->roster, source, NULL);

    if (neighbours_know(neighbours, source, net))
        return;
    /* Its last card was lost, unless it does not answer the call either. */
    if (neighbour && neighbour->overdue && !neighbour->disagrees)
        forget_view(neighbours->roster, neighbour);
    else
        strangers_hear(neighbours->strangers, source);
}

bool neighbours_cover(const struct neighbours *neighbours, const struct host *host,
                      struct addr source, const struct ifaddress *net)
{
    const struct neighbour *neighbour = roster_find_source(neighbours->roster, source, NULL);
    uint32_t digests[CARD_DIGESTS_PER_ENTRY];

    if (!neighbours_know(neighbours, source, net))
        return false;
    for (size_t i = 0, count = card_entry_digests(digests, host); neighbour && i < count; i++)
        if (!roster_card_has(neighbour, digests[i]))
            return false;
    return true;
}
