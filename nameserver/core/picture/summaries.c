#include "nameserver/core/picture/summaries.h"

#include "nameserver/core/base/limits.h"
#include "nameserver/core/picture/routes.h"
#include "nameserver/core/store/resolve.h"

/* A link-local address of another interface would mean another machine here. */
static bool is_told_on(const struct segment *segment, const struct own_entry *entry)
{
    return addr_family(entry->host.addr) == addr_family(segment->net.base) &&
           (entry->host.addr.zone == 0 || entry->link->index == segment->interface);
}

/* Those of this interface go first, so that they are the last to be left out. */
void summaries_add_entries(const struct own *own, const struct segment *segment, struct card *card)
{
    for (int wanted_here = 1; wanted_here >= 0; wanted_here--) {
        for (size_t i = 0; i < own->entry_count; i++) {
            const struct own_entry *entry = &own->entries[i];

            if (is_told_on(segment, entry) &&
                (entry->link->index == segment->interface) == wanted_here)
                card->partial |= !card_add_entry(card, &entry->host);
        }
    }
}

static void add_host(struct words *words, const struct host *host)
{
    uint32_t digests[CARD_DIGESTS_PER_ENTRY];

    words_add(words, digests, card_entry_digests(digests, host));
}

static void add_own_entries(struct words *words, const struct own *own,
                            const struct segment *segment)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (is_told_on(segment, &own->entries[i]))
            add_host(words, &own->entries[i].host);
}

static struct list_name put_set(struct picture *picture, struct words *words)
{
    words_make_set(words);

    const struct list_name name = lists_put(&picture->lists, words);
    words_release(words);
    return name;
}

struct list_name summaries_lines(const struct store *store, struct picture *picture,
                                 const struct segment *segment)
{
    const size_t line_count =
        store->context->config.settings->no_share_hosts ? 0 : store->hosts->line_count;
    struct words words = {.most = LIST_MAX_WORDS};
    struct card card = {0};

    summaries_add_entries(&store->own, segment, &card);
    if (card.partial)
        add_own_entries(&words, &store->own, segment);
    for (size_t i = 0; i < line_count && !words.overflowed; i++) {
        const struct hosts_line *line = store->hosts->lines[i];
        struct host host;

        if (addr_family(line->addr) == addr_family(segment->net.base) &&
            resolve_may_share(store, line->addr) && resolve_line(store, line, &host))
            add_host(&words, &host);
    }
    return put_set(picture, &words);
}

/* A list that we lack is left out, and is among the segment's doubts. */
static void add_list(struct words *words, const struct picture *picture, struct list_name name)
{
    const struct word_list *list = lists_find(&picture->lists, name.checksum);

    if (!list)
        return;
    words_add(words, list->words, list->name.count);
    /* Every host of a cluster may have the same lines. */
    if (words->count > LIST_MAX_WORDS)
        words_make_set(words);
}

/* Every gateway of a network comes to the same list, so it is passed on only once. */
static struct list_name summarise(const struct store *store, struct picture *picture,
                                  const struct segment *segment)
{
    struct words words = {.most = 2 * (size_t)LIST_MAX_WORDS};

    /* Our own card says as much. */
    if (list_is_empty(&segment->neighbours))
        return (struct list_name){0};

    add_own_entries(&words, &store->own, segment);
    add_list(&words, picture, segment->lines);
    LIST_EACH (item, &segment->neighbours) {
        const struct neighbour *neighbour = OWNER_OF(item, struct neighbour, link);

        words_add(&words, neighbour->digests, neighbour->digest_count);
        /* It may have been on another network meanwhile, and far askers must look again. */
        words_add(&words, &neighbour->comeback, neighbour->comeback != 0);
        add_list(&words, picture, neighbour->lines);
    }
    return put_set(picture, &words);
}

/* The routes that we will offer one network, each with the hop that it has from us. */
struct offer {
    uint32_t to; /* that network's number */
    size_t count;
    bool overflowed;
    struct {
        struct route route;
        uint32_t next_hop;
    } items[MAX_ROUTES];
};

/*
 * A route that has passed the network is not offered to it again, so one whose origin has gone
 * runs out of ways round a ring. Of two from one origin, the shorter is kept.
 */
static void add_route(struct offer *offer, const struct route *route, uint32_t next_hop)
{
    size_t at = 0;

    if (routes_passes(route, offer->to) ||
        (route->summary.count == 0 && route->doubt == DOUBT_NONE))
        return;
    while (at < offer->count && offer->items[at].route.origin != route->origin)
        at++;
    if (at < offer->count && offer->items[at].route.hop_count <= route->hop_count)
        return;
    if (at == MAX_ROUTES || route->hop_count >= ROUTE_MAX_HOPS) {
        offer->overflowed = true;
        return;
    }
    offer->items[at].route = *route;
    offer->items[at].next_hop = next_hop;
    offer->count += at == offer->count;
}

static void add_routes_through(struct offer *offer, const struct store *store,
                               struct picture *picture, const struct segment *segment,
                               uint32_t number)
{
    struct route route = {
        .origin = (uint32_t)card_share(picture->roster.own_id, number),
        .summary = summarise(store, picture, segment),
        .doubt = segment->doubt.cause,
    };

    add_route(offer, &route, number);
    LIST_EACH (item, &segment->neighbours) {
        const struct neighbour *gateway = OWNER_OF(item, struct neighbour, link);
        const struct word_list *list = lists_find(&picture->lists, gateway->beyond.checksum);

        for (size_t at = 0; list && routes_read(list->words, list->name.count, &at, &route);) {
            /* We offer only what we can send. */
            if (route.summary.count > 0 && route.summary.count <= LIST_MAX_WORDS &&
                !lists_find(&picture->lists, route.summary.checksum)) {
                route.summary = (struct list_name){0};
                route.doubt = route.doubt == DOUBT_NONE ? DOUBT_FETCHING : route.doubt;
            }
            add_route(offer, &route, number);
        }
    }
}

static uint32_t number_of(const struct own *own, const struct segment *segment)
{
    return own_net_number(own, own_speaker_on(own, segment->net));
}

/* Until the roll call is over, there may be hosts who take our card's word that nothing is beyond.
 */
static bool is_deserted(const struct segment *segment, uint64_t now_ms)
{
    return list_is_empty(&segment->neighbours) &&
           now_ms >= segment->joined_ms + PICTURE_ROLL_CALL_MS;
}

struct list_name summaries_beyond(const struct store *store, struct picture *picture,
                                  const struct segment *segment, bool *has_doubt)
{
    struct offer offer = {.to = number_of(&store->own, segment)};
    struct words words = {.most = LIST_MAX_WORDS};

    *has_doubt = false;
    if (store->context->config.settings->no_forward || offer.to == 0 ||
        is_deserted(segment, store->context->now_ms))
        return (struct list_name){0};

    ROSTER_EACH_SEGMENT (other, &picture->roster) {
        const uint32_t number = number_of(&store->own, other);

        if (number != 0 && number != offer.to &&
            addr_family(other->net.base) == addr_family(segment->net.base))
            add_routes_through(&offer, store, picture, other, number);
    }
    for (size_t i = 0; i < offer.count; i++) {
        routes_write(&words, &offer.items[i].route, offer.items[i].next_hop);
        *has_doubt |= offer.items[i].route.doubt != DOUBT_NONE;
    }
    words.overflowed |= offer.overflowed || picture->roster.lacks_a_segment;

    const struct list_name name = lists_put(&picture->lists, &words);
    words_release(&words);
    return name;
}
