#include "nameserver/core/picture/picture.h"

#include "nameserver/core/base/times.h"
#include "nameserver/core/store/misses.h"

enum {
    ROLL_CALL_MS = 1000, /* for the neighbours' cards to come in */
    /* A daemon of release 0.1 announces itself at least every 68 s. */
    WATCH_IPV4_MS = 70000,
    /* No host speaks IPv6 without a card, so this need only outlast our first three. */
    WATCH_CARDS_MS = 3000,
    DEAF_MS = 3 * OVERDUE_MS, /* three cards of a lone hub are not all lost by chance */
};

static void on_timer(void *module, struct timer *timer)
{
    (void)timer;
    ((struct picture *)module)->links->have_changed = true;
}

/* If it is, the picture is worked out again then. */
static bool is_ahead(struct picture *picture, int64_t time_ms)
{
    const int64_t now_ms = (int64_t)picture->context->now_ms;

    if (time_ms > now_ms)
        context_within(picture->context, &picture->timer, (uint64_t)(time_ms - now_ms), on_timer,
                       picture);
    return time_ms > now_ms;
}

bool picture_has_older_host(const struct link *link, struct addr *addr)
{
    *addr = addr_is_none(link->v3_host) ? link->older_host : link->v3_host;
    return !addr_is_none(*addr);
}

/* Even a daemon of release 0.1 would have opened a link that is still closed. */
static bool may_hide_a_host(const struct link *link)
{
    return !link->peer && link->is_open && addr_family(link->local) == FAMILY_IPV4;
}

enum doubt_cause picture_doubt_to_tell(const struct picture *picture, const struct link *link)
{
    struct addr older;

    if (picture_has_older_host(link, &older))
        return DOUBT_OLDER;
    return may_hide_a_host(link) &&
                   link->watched_from_ms + WATCH_IPV4_MS > (int64_t)picture->context->now_ms
               ? DOUBT_STARTING
               : DOUBT_NONE;
}

static void survey_link(struct picture *picture, const struct link *link)
{
    struct doubt *doubt = &picture->doubt;
    struct addr older;

    if (link->hub && !link->is_in_sync)
        doubt_add(doubt, (struct doubt){DOUBT_DISAGREE, link->hub->source, false});
    /* A peer that does not answer must delay nothing. */
    if (link->peer)
        return;
    if (picture_has_older_host(link, &older))
        doubt_add(doubt, (struct doubt){DOUBT_OLDER, older, false});
    if (is_ahead(picture, (int64_t)link->joined_ms + ROLL_CALL_MS) ||
        is_ahead(picture,
                 link->watched_from_ms + (may_hide_a_host(link) ? WATCH_IPV4_MS : WATCH_CARDS_MS)))
        doubt_add(doubt, (struct doubt){.cause = DOUBT_STARTING});
    if (link->hub && (link->broadcast_heard_ms == 0 ||
                      !is_ahead(picture, (int64_t)link->broadcast_heard_ms + DEAF_MS)))
        doubt_add(doubt, (struct doubt){.cause = DOUBT_SILENT});
}

/* The first of its record, whatever its cards have told us before that came. */
static struct addr address_of(const struct node *node)
{
    NODES_EACH_ADDRESS (address, node)
        if (address->declared && address->position == 0)
            return address->addr;
    return node->addresses ? node->addresses->addr : ADDR_NONE;
}

static void survey_records(struct picture *picture)
{
    LIST_EACH (item, &picture->site->doubting) {
        const struct record *record = OWNER_OF(item, struct record, doubting);

        if (record->is_inside)
            doubt_add(&picture->doubt,
                      (struct doubt){record->doubt, address_of(record->attachments[0].node),
                                     record->doubt != DOUBT_TOO_MUCH});
    }
}

static void survey_lines(struct picture *picture)
{
    LIST_EACH (item, &picture->lines->incomplete) {
        const struct line_list *list = OWNER_OF(item, struct line_list, incomplete);
        const struct node *holder = site_holder_of(list);

        if (holder)
            doubt_add(&picture->doubt,
                      (struct doubt){lines_has_room_for(picture->lines, list) ? DOUBT_FETCHING
                                                                              : DOUBT_TOO_MUCH,
                                     address_of(holder), false});
    }
}

void picture_update(struct picture *picture)
{
    const struct links *links = picture->links;
    const bool was_whole = picture_is_whole(picture);
    struct doubt *doubt = &picture->doubt;

    *doubt = (struct doubt){0};
    timer_stop(&picture->context->timers, &picture->timer);
    LINKS_EACH (link, links)
        survey_link(picture, link);
    survey_records(picture);
    survey_lines(picture);
    if (!links->first || links->lacks_one)
        doubt_add(doubt, (struct doubt){.cause = DOUBT_STARTING});
    if (is_ahead(picture, (int64_t)picture->short_until_ms))
        doubt_add(doubt, (struct doubt){.cause = DOUBT_TOO_MUCH});
    if (!addr_is_none(links->far_v3_host))
        doubt_add(doubt, (struct doubt){DOUBT_OLDER, links->far_v3_host, false});
    if (picture->context->config.settings->protocol_1989)
        doubt_add(doubt, (struct doubt){.cause = DOUBT_OFF});

    /* Nobody has waited for the misses that the picture vouched for. */
    if (was_whole && !picture_is_whole(picture))
        misses_forget_all(picture->misses);
    lines_set_trusted(picture->lines, picture_is_whole(picture));
}

bool picture_is_whole(const struct picture *picture)
{
    return picture->doubt.cause == DOUBT_NONE;
}

void picture_hear_broadcast(const struct picture *picture, struct link *link)
{
    const uint64_t now_ms = picture->context->now_ms;

    picture->links->have_changed |=
        link->broadcast_heard_ms == 0 || now_ms >= link->broadcast_heard_ms + DEAF_MS;
    link->broadcast_heard_ms = now_ms;
}

void picture_note_shortage(struct picture *picture)
{
    picture->short_until_ms = picture->context->now_ms + OVERDUE_MS;
    picture->links->have_changed |= picture->doubt.cause < DOUBT_TOO_MUCH;
}

const char *picture_word(const struct picture *picture)
{
    static const char *const words[] = {
        [DOUBT_NONE] = "whole",     [DOUBT_FETCHING] = "fetching", [DOUBT_DISAGREE] = "disagree",
        [DOUBT_SILENT] = "silent",  [DOUBT_STARTING] = "starting", [DOUBT_TOO_MUCH] = "too-much",
        [DOUBT_OLDER] = "stranger", [DOUBT_OFF] = "off",
    };

    return words[picture->doubt.cause];
}
