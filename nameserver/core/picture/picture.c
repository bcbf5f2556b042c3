#include "nameserver/core/picture/picture.h"

#include "nameserver/core/picture/routes.h"

enum {
    /* A daemon of release 0.1 announces itself at least every 68 s. */
    WATCH_IPV4_MS = 70000,
    /* No host speaks IPv6 without a card, so this need only outlast our first three. */
    WATCH_IPV6_MS = 3000,
};

void picture_init(struct picture *picture, struct context *context, uint64_t own_id)
{
    *picture = (struct picture){.doubt.cause = DOUBT_STARTING};
    roster_init(&picture->roster, context, own_id);
    lists_init(&picture->lists, context);
}

void picture_release(struct picture *picture)
{
    roster_release(&picture->roster);
    lists_release(&picture->lists);
}

/* Keeps or fetches a list. Returns it if it is whole; if not, *doubt says why. */
static struct word_list *need(struct picture *picture, struct list_name name, struct doubt *doubt,
                              struct doubt at)
{
    if (name.count == 0)
        return NULL;

    struct word_list *list = lists_use(&picture->lists, name);
    if (list && list->missing_pages == 0)
        return list;
    at.cause = list ? DOUBT_FETCHING : DOUBT_TOO_MUCH;
    doubt_add(doubt, at);
    picture->lacks_lists |= list != NULL;
    return NULL;
}

static void need_summary(struct picture *picture, struct list_name name, struct doubt *doubt,
                         struct doubt at)
{
    struct word_list *list = need(picture, name, doubt, at);

    if (list && !list->summary) {
        list->summary = addr_family(at.about);
        picture->fingerprint += name.checksum;
    }
}

/* Until a gateway's new routes have come, the old ones keep the summaries that both share. */
static const struct word_list *need_routes(struct picture *picture, struct neighbour *gateway)
{
    struct doubt *doubt = &gateway->segment->doubt;
    const struct doubt here = {.about = gateway->source};

    if (gateway->beyond.count == 0 || need(picture, gateway->beyond, doubt, here))
        gateway->last_beyond = gateway->beyond;
    return need(picture, gateway->last_beyond, doubt, here);
}

/* What lies beyond stays out of the segment's doubt, or a ring would pass it round for ever. */
static void survey_neighbour(struct picture *picture, struct neighbour *neighbour)
{
    struct segment *segment = neighbour->segment;
    const struct doubt here = {.about = neighbour->source};
    struct route route;

    if (neighbour->overdue)
        doubt_add(&segment->doubt, (struct doubt){DOUBT_SILENT, neighbour->source, false});
    if (!addr_is_none(neighbour->stranger))
        doubt_add(&segment->doubt, (struct doubt){DOUBT_STRANGER, neighbour->stranger, false});

    picture->fingerprint += neighbour->checksum;
    need_summary(picture, neighbour->lines, &segment->doubt, here);

    const struct word_list *beyond = need_routes(picture, neighbour);
    for (size_t at = 0; beyond && routes_read(beyond->words, beyond->name.count, &at, &route);) {
        const struct doubt there = {route.doubt, neighbour->source, true};

        doubt_add(&picture->doubt, there);
        need_summary(picture, route.summary, &picture->doubt, there);
    }
}

/* If it is, the picture holds no longer than that. */
static bool is_ahead(struct picture *picture, int64_t time_ms)
{
    if (time_ms <= (int64_t)picture->roster.context->now_ms)
        return false;
    if ((uint64_t)time_ms < picture->holds_until_ms)
        picture->holds_until_ms = (uint64_t)time_ms;
    return true;
}

static void doubt_until(struct picture *picture, struct segment *segment, enum doubt_cause cause,
                        int64_t until_ms)
{
    if (is_ahead(picture, until_ms))
        doubt_add(&segment->doubt, (struct doubt){.cause = cause});
}

/* Our card must stay good for whoever asks for its lists. */
static void keep_own_lists(struct lists *lists, const struct segment *segment)
{
    const struct word_list *beyond = lists_find(lists, segment->beyond.checksum);
    struct route route;

    lists_use(lists, segment->lines);
    lists_use(lists, segment->beyond);
    for (size_t at = 0; beyond && routes_read(beyond->words, beyond->name.count, &at, &route);)
        lists_use(lists, route.summary);
}

static void survey_views(struct picture *picture, struct segment *segment)
{
    const uint64_t now_ms = picture->roster.context->now_ms;
    struct doubt doubt = {0};

    LIST_EACH (item, &segment->neighbours) {
        struct neighbour *neighbour = OWNER_OF(item, struct neighbour, link);

        neighbour->disagrees = roster_disagrees(&picture->roster, neighbour);
        if (neighbour->disagrees)
            doubt = (struct doubt){DOUBT_DISAGREE, neighbour->source, false};
    }
    if (doubt.cause == DOUBT_NONE) {
        segment->disagreed_since_ms = 0;
        return;
    }

    if (segment->disagreed_since_ms == 0)
        segment->disagreed_since_ms = now_ms;
    doubt_add(&picture->doubt, doubt);
    if (!is_ahead(picture, (int64_t)segment->disagreed_since_ms + PICTURE_PASSING_MS))
        doubt_add(&segment->doubt, doubt);
}

static void survey_segment(struct picture *picture, struct segment *segment)
{
    const bool ipv4 = addr_family(segment->net.base) == FAMILY_IPV4;

    segment->doubt = (struct doubt){0};
    doubt_until(picture, segment, DOUBT_STARTING,
                (int64_t)segment->joined_ms + PICTURE_ROLL_CALL_MS);
    doubt_until(picture, segment, DOUBT_STARTING,
                segment->watched_from_ms + (ipv4 ? WATCH_IPV4_MS : WATCH_IPV6_MS));
    doubt_until(picture, segment, DOUBT_DISAGREE, (int64_t)segment->unproven_until_ms);
    doubt_until(picture, segment, DOUBT_TOO_MUCH, (int64_t)segment->crowded_until_ms);
    if (!addr_is_none(segment->stranger))
        doubt_add(&segment->doubt, (struct doubt){DOUBT_STRANGER, segment->stranger, false});

    survey_views(picture, segment);
    keep_own_lists(&picture->lists, segment);
    LIST_EACH (item, &segment->neighbours)
        survey_neighbour(picture, OWNER_OF(item, struct neighbour, link));
    doubt_add(&picture->doubt, segment->doubt);
}

void picture_update(struct picture *picture)
{
    struct roster *roster = &picture->roster;

    picture->doubt = (struct doubt){0};
    picture->fingerprint = 0;
    picture->holds_until_ms = CORE_NEVER;
    if (!picture->lacks_lists)
        picture->lacked_since_ms = roster->context->now_ms;
    picture->lacks_lists = false;
    roster->changed = false;
    roster->urgent = false;

    lists_unmark(&picture->lists);
    ROSTER_EACH_SEGMENT (segment, roster)
        survey_segment(picture, segment);
    lists_sweep(&picture->lists);

    if (!roster->segments || roster->lacks_a_segment)
        doubt_add(&picture->doubt, (struct doubt){.cause = DOUBT_STARTING});
    if (!addr_is_none(roster->far_stranger))
        doubt_add(&picture->doubt, (struct doubt){DOUBT_STRANGER, roster->far_stranger, false});
    if (roster->context->config.settings->protocol_1989)
        doubt_add(&picture->doubt, (struct doubt){.cause = DOUBT_OFF});
}

bool picture_is_whole(const struct picture *picture)
{
    return picture->doubt.cause == DOUBT_NONE;
}

bool picture_has(const struct picture *picture, uint32_t digest)
{
    ROSTER_EACH_SEGMENT (segment, &picture->roster)
        LIST_EACH (item, &segment->neighbours)
            if (roster_card_has(OWNER_OF(item, struct neighbour, link), digest))
                return true;
    LISTS_EACH (list, &picture->lists)
        if (list->summary && words_set_has(list->words, list->name.count, digest))
            return true;
    return false;
}

bool picture_has_term(const struct picture *picture, const struct term *term)
{
    return picture_has(picture, term_digest(term));
}

bool picture_has_elsewhere(const struct picture *picture, const struct host *host)
{
    const struct term term = term_of_name(host->names[0]);
    const uint32_t name = term_digest(&term);
    const uint32_t pair = card_pair_digest(host);

    LISTS_EACH (list, &picture->lists)
        if (list->summary == addr_family(host->addr) &&
            words_set_has(list->words, list->name.count, name) &&
            !words_set_has(list->words, list->name.count, pair))
            return true;
    return false;
}

bool picture_rules_out(const struct picture *picture, const struct term *term)
{
    return picture_is_whole(picture) && !picture_has_term(picture, term);
}

bool picture_contradicts(const struct picture *picture, const struct neighbour *neighbour,
                         const struct host *host)
{
    const struct word_list *lines = lists_find(&picture->lists, neighbour->lines.checksum);
    const uint32_t pair = card_pair_digest(host);

    if (neighbour->overdue || neighbour->disagrees || roster_card_has(neighbour, pair))
        return false;
    return neighbour->lines.count == 0 ||
           (lines && !words_set_has(lines->words, lines->name.count, pair));
}

void picture_fill_filter(const struct picture *picture, struct filter *filter)
{
    ROSTER_EACH_SEGMENT (segment, &picture->roster) {
        LIST_EACH (item, &segment->neighbours) {
            const struct neighbour *neighbour = OWNER_OF(item, struct neighbour, link);

            for (size_t i = 0; i < neighbour->digest_count; i++)
                filter_add(filter, neighbour->digests[i]);
        }
    }
    LISTS_EACH (list, &picture->lists)
        for (size_t i = 0; list->summary && i < list->name.count; i++)
            filter_add(filter, list->words[i]);
}

const char *picture_word(const struct picture *picture)
{
    static const char *const words[] = {
        [DOUBT_NONE] = "whole",        [DOUBT_FETCHING] = "fetching", [DOUBT_DISAGREE] = "disagree",
        [DOUBT_SILENT] = "silent",     [DOUBT_STARTING] = "starting", [DOUBT_TOO_MUCH] = "too-much",
        [DOUBT_STRANGER] = "stranger", [DOUBT_OFF] = "off",
    };

    return words[picture->doubt.cause];
}
