#include "nameserver/core/picture/roster.h"

#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"

void roster_init(struct roster *roster, struct context *context, uint64_t own_id)
{
    *roster = (struct roster){.context = context, .own_id = own_id, .changed = true};
    map_init(&roster->by_id, &context->seed);
    map_init(&roster->by_source, &context->seed);
}

/* Takes the card out of the indexes and the sums. */
static void unfile(struct roster *roster, struct neighbour *neighbour)
{
    map_remove(&roster->by_id, &neighbour->by_id);
    map_remove(&roster->by_source, &neighbour->by_source);
    if (!neighbour->leaving) {
        neighbour->segment->digest -= card_share(neighbour->id, neighbour->serial);
        neighbour->segment->card_count--;
    }
    roster->digest_count -= neighbour->digest_count;
    free(neighbour->digests);
    roster->changed = true;
}

void roster_remove(struct roster *roster, struct neighbour *neighbour)
{
    unfile(roster, neighbour);
    timer_stop(&roster->context->timers, &neighbour->timer);
    list_remove(&neighbour->link);
    free(neighbour);
}

void roster_start_over(struct roster *roster, struct segment *segment)
{
    LIST_EACH (item, &segment->neighbours)
        roster_remove(roster, OWNER_OF(item, struct neighbour, link));
    segment->joined_ms = roster->context->now_ms;
    segment->watched_from_ms = (int64_t)roster->context->now_ms;
    roster->changed = true;
}

static void remove_segment(struct roster *roster, struct segment **place)
{
    struct segment *segment = *place;

    roster_start_over(roster, segment);
    *place = segment->next;
    free(segment);
}

void roster_release(struct roster *roster)
{
    while (roster->segments)
        remove_segment(roster, &roster->segments);
    map_release(&roster->by_id);
    map_release(&roster->by_source);
}

struct segment *roster_segment(const struct roster *roster, struct network net)
{
    ROSTER_EACH_SEGMENT (segment, roster)
        if (network_equal(segment->net, net))
            return segment;
    return NULL;
}

bool roster_has_company(const struct roster *roster, uint32_t interface)
{
    ROSTER_EACH_SEGMENT (segment, roster)
        if (segment->interface == interface &&
            (segment->card_count > 1 || !addr_is_none(segment->stranger)))
            return true;
    return false;
}

static bool add_segment(struct roster *roster, const struct ifaddress *speaker)
{
    struct segment *segment = context_allocate(roster->context, sizeof *segment);

    if (!segment)
        return false;
    segment->next = roster->segments;
    segment->net = speaker->net;
    segment->interface = speaker->index;
    segment->card_count = 1;
    segment->digest = card_share(roster->own_id, 0);
    list_init(&segment->neighbours);
    roster_start_over(roster, segment);
    roster->segments = segment;
    return true;
}

void roster_follow(struct roster *roster, const struct own *own)
{
    for (struct segment **place = &roster->segments; *place;) {
        const struct ifaddress *speaker = own_speaker_on(own, (*place)->net);

        if (speaker && speaker->index == (*place)->interface)
            place = &(*place)->next;
        else
            remove_segment(roster, place);
    }

    roster->lacks_a_segment = false;
    roster->urgent = true;
    roster->changed = true;
    for (size_t i = 0; i < own->entry_count && !roster->context->config.settings->protocol_1989;
         i++)
        if (own->entries[i].speaks && !roster_segment(roster, own->entries[i].link->net))
            roster->lacks_a_segment |= !add_segment(roster, own->entries[i].link);
}

void roster_set_own_serial(struct roster *roster, struct segment *segment, uint64_t serial)
{
    segment->digest +=
        card_share(roster->own_id, serial) - card_share(roster->own_id, segment->serial);
    segment->serial = serial;
}

/* Over IPv6 a host speaks from each of its interfaces, even from two on one wire. */
struct neighbour *roster_find(const struct roster *roster, const struct segment *segment,
                              uint64_t id, struct addr source)
{
    const struct term term = term_of_number(id);

    MAP_EACH (node, &roster->by_id, &term) {
        struct neighbour *neighbour = OWNER_OF(node, struct neighbour, by_id);

        if (neighbour->segment == segment &&
            (addr_family(source) == FAMILY_IPV4 || addr_equal(neighbour->source, source)))
            return neighbour;
    }
    return NULL;
}

struct neighbour *roster_find_id(const struct roster *roster, uint64_t id)
{
    const struct term term = term_of_number(id);
    struct map_node *node = map_find(&roster->by_id, &term);

    return node ? OWNER_OF(node, struct neighbour, by_id) : NULL;
}

struct neighbour *roster_find_source(const struct roster *roster, struct addr source,
                                     const struct neighbour *other)
{
    const struct term term = term_of_addr(source);
    struct neighbour *latest = NULL;

    MAP_EACH (node, &roster->by_source, &term) {
        struct neighbour *neighbour = OWNER_OF(node, struct neighbour, by_source);

        if (neighbour != other && addr_equal(neighbour->source, source) &&
            (!latest || neighbour->heard_ms > latest->heard_ms))
            latest = neighbour;
    }
    return latest;
}

bool roster_disagrees(const struct roster *roster, const struct neighbour *neighbour)
{
    const struct segment *segment = neighbour->segment;

    return neighbour->disagrees && neighbour->view != segment->digest &&
           neighbour->view + card_share(roster->own_id, segment->serial) != segment->digest;
}

bool roster_card_has(const struct neighbour *neighbour, uint32_t digest)
{
    for (size_t i = 0; i < neighbour->digest_count; i++)
        if (neighbour->digests[i] == digest)
            return true;
    return false;
}

uint32_t roster_yield_digest(const struct host *host)
{
    return ~card_pair_digest(host);
}

static bool yields_a_name(const struct sender *sender)
{
    for (size_t i = 0; i < sender->tenure_count; i++)
        if (sender->tenures[i].yields)
            return true;
    return false;
}

/* NULL, having counted why, if there is no room for them. */
static uint32_t *digests_of(struct roster *roster, const struct card *card, size_t *count)
{
    uint32_t all[CARD_MAX_ENTRIES * (CARD_DIGESTS_PER_ENTRY + 1)]; /* each may yield */

    *count = 0;
    for (size_t i = 0; i < card->entry_count; i++) {
        *count += card_entry_digests(all + *count, &card->entries[i]);
        if (yields_a_name(&card->sender))
            all[(*count)++] = roster_yield_digest(&card->entries[i]);
    }
    if (roster->digest_count + *count > MAX_CARD_DIGESTS) {
        context_count(roster->context, COUNTER_LIMIT_CARDS);
        return NULL;
    }

    uint32_t *digests = context_allocate(roster->context, *count * sizeof *digests);
    return digests ? memcpy(digests, all, *count * sizeof *digests) : NULL;
}

static struct neighbour *add_neighbour(struct roster *roster, struct segment *segment)
{
    if (roster->by_id.count == MAX_CARDS) {
        context_count(roster->context, COUNTER_LIMIT_CARDS);
        return NULL;
    }

    struct neighbour *neighbour = context_allocate(roster->context, sizeof *neighbour);
    if (!neighbour)
        return NULL;
    neighbour->segment = segment;
    neighbour->created_ms = roster->context->now_ms;
    list_append(&segment->neighbours, &neighbour->link);
    return neighbour;
}

struct neighbour *roster_file(struct roster *roster, struct segment *segment,
                              struct neighbour *neighbour, const struct card *card,
                              struct addr source)
{
    size_t digest_count;
    uint32_t *digests = digests_of(roster, card, &digest_count);

    if (neighbour && !neighbour->leaving && card->card_count == 1 && card->calling &&
        card->beyond.count == 0)
        neighbour->comeback = (uint32_t)card_share(card->sender.id, card->serial);
    if (digests && neighbour)
        unfile(roster, neighbour);
    else if (digests)
        neighbour = add_neighbour(roster, segment);
    if (!digests || !neighbour) {
        free(digests);
        return NULL;
    }

    neighbour->id = card->sender.id;
    neighbour->serial = card->serial;
    neighbour->source = source;
    memcpy(neighbour->name, card->entries[0].names[0], NAME_SIZE);
    roster->urgent |= card->lines.count > 0 || card->beyond.count > 0;
    neighbour->lines = card->lines;
    neighbour->beyond = card->beyond;
    neighbour->digests = digests;
    neighbour->digest_count = digest_count;
    neighbour->checksum = card_checksum(digests, digest_count);
    neighbour->leaving = card->leaving;

    neighbour->by_id.term = term_of_number(neighbour->id);
    neighbour->by_source.term = term_of_addr(source);
    map_insert(&roster->by_id, &neighbour->by_id);
    map_insert(&roster->by_source, &neighbour->by_source);
    if (!neighbour->leaving) {
        segment->digest += card_share(neighbour->id, neighbour->serial);
        segment->card_count++;
    }
    roster->digest_count += digest_count;
    roster->changed = true;
    return neighbour;
}
