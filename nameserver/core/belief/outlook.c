#include "nameserver/core/belief/outlook.h"

#include "nameserver/core/base/limits.h"
#include "nameserver/core/belief/disputes.h"
#include "nameserver/core/picture/summaries.h"

enum {
    REVIEW_MS = 30, /* for the pages that follow a card */
    /* A gateway passes a change on almost at once, since a host may be denied until it has. */
    RELAY_MS = 3,
    /* Unless it has already said that there is doubt. */
    RELAY_IN_DOUBT_MS = 250,
    RETRY_MS = 60000,
    CARDS_PER_MS_OF_REST = 8, /* between updates: 30 ms among 250 hosts */
    PROBES_PER_SLICE = 16384, /* of a list, for an entry: about a millisecond */
};

static bool is_known_to_yield(const struct entry *entry)
{
    for (uint32_t i = 0; i < entry->host.name_count; i++)
        if (entry->namings[i].yielded)
            return true;
    return false;
}

static bool has_all_of(const struct picture *picture, const struct host *host)
{
    uint32_t digests[CARD_DIGESTS_PER_ENTRY];

    for (size_t i = 0, count = card_entry_digests(digests, host); i < count; i++)
        if (!picture_has(picture, digests[i]))
            return false;
    return true;
}

/*
 * A host that has moved or left beyond a gateway, or a line that was edited, leaves the lists. But
 * one that goes to another network cannot say goodbye to the old, so its name is then in two.
 */
static bool is_outdated(const struct picture *picture, const struct entry *entry)
{
    if (entry->firsthand && entry->host.addr.zone == 0 &&
        picture_has_elsewhere(picture, &entry->host))
        return true;
    if (entry->announced || (entry->near && entry->firsthand))
        return false;
    return !has_all_of(picture, &entry->host) ||
           picture_has(picture, roster_yield_digest(&entry->host)) != is_known_to_yield(entry);
}

/* Each entry is looked for in every list, so many of both would hold up the lookups. */
static void review_slice(void *module, struct timer *timer)
{
    struct outlook *outlook = module;
    struct store *store = outlook->store;
    struct round *round = &outlook->round;

    for (size_t probes = 0; round->left > 0 && probes < PROBES_PER_SLICE; round->left--) {
        struct entry *entry = store->learned.slots[round->next];

        round->next = (round->next + 1) % round->slot_count;
        if (!entry || entry->fresh_until_ms == 0)
            continue;
        probes += outlook->picture->lists.index.count;
        if (!is_outdated(outlook->picture, entry))
            continue;
        learned_make_host_stale(&store->learned, entry);
        if (disputes_is_open(store, entry))
            confirm_doubt(outlook->confirm, entry);
    }
    if (round->left > 0)
        context_after(store->context, timer, REVIEW_MS, review_slice, outlook);
}

/* An unfinished round goes on from where it is, so that steady change keeps no entry waiting. */
static void review_entries(struct outlook *outlook)
{
    const size_t count = outlook->store->learned.slot_count;

    outlook->round.slot_count = count;
    outlook->round.left = count;
    if (timer_is_set(&outlook->next_slice))
        return;
    outlook->round.next = 0;
    review_slice(outlook, &outlook->next_slice);
}

static bool may_exist(const struct term *term, const void *picture)
{
    return picture_has_term(picture, term);
}

static bool tells_of_us(const struct word_list *list, const struct own *own)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (words_set_has(list->words, list->name.count, card_pair_digest(&own->entries[i].host)))
            return true;
    return false;
}

/* Whether some list has our name, but at none of our addresses. */
static bool has_namesake(const struct picture *picture, const struct own *own)
{
    const struct term name = term_of_name(own->name);

    LISTS_EACH (list, &picture->lists)
        if (list->summary && words_set_has(list->words, list->name.count, term_digest(&name)) &&
            !tells_of_us(list, own))
            return true;
    return false;
}

static void review(void *module, struct timer *timer)
{
    struct outlook *outlook = module;
    const bool name_is_elsewhere = has_namesake(outlook->picture, &outlook->store->own);

    (void)timer;
    misses_forget_if(&outlook->store->misses, may_exist, outlook->picture);
    review_entries(outlook);
    /* After a partition, a host beyond a gateway may have our name without either knowing. */
    if (name_is_elsewhere && !outlook->name_is_elsewhere)
        announce_probe_name(outlook->announce, outlook->store->own.name);
    outlook->name_is_elsewhere = name_is_elsewhere;
}

static bool is_same_list(struct list_name a, struct list_name b)
{
    return a.checksum == b.checksum && a.count == b.count;
}

static void restate_segment(struct outlook *outlook, struct segment *segment,
                            struct list_name lines, bool is_news)
{
    const uint64_t now_ms = outlook->store->context->now_ms;
    const struct list_name old_lines = segment->lines;
    const struct list_name old_beyond = segment->beyond;
    bool has_doubt;

    segment->lines = lines;
    segment->beyond = summaries_beyond(outlook->store, outlook->picture, segment, &has_doubt);
    if (!is_same_list(old_beyond, segment->beyond)) {
        /* More changes than we can pass on at once are a doubt too. */
        if (!segment->beyond_has_doubt &&
            !rate_allows(&segment->beyond_rate, RATE_RELAYS, now_ms)) {
            segment->beyond = (struct list_name){.count = LIST_TOO_LONG};
            outlook->picture->roster.changed = true;
        }
        segment->beyond_has_doubt = has_doubt || segment->beyond.count == LIST_TOO_LONG;
        segment->beyond_made_ms = now_ms;
    }
    if (is_news || !is_same_list(old_lines, lines) || !is_same_list(old_beyond, segment->beyond)) {
        cards_news(outlook->cards, segment);
        pages_push(outlook->pages, segment, old_lines, old_beyond);
    }
}

/* Lists that we lack are worth a wait, unless our card says meanwhile that nothing is beyond. */
static uint64_t may_relay_from_ms(const struct picture *picture, const struct segment *segment)
{
    const uint64_t rested_ms =
        segment->beyond_has_doubt ? segment->beyond_made_ms + RELAY_IN_DOUBT_MS : 0;
    const uint64_t fetched_ms = picture->lacks_lists && segment->beyond.count > 0
                                    ? picture->lacked_since_ms + PICTURE_PASSING_MS
                                    : 0;

    return rested_ms > fetched_ms ? rested_ms : fetched_ms;
}

static void relay(void *module, struct timer *timer)
{
    struct outlook *outlook = module;
    struct context *context = outlook->store->context;

    ROSTER_EACH_SEGMENT (segment, &outlook->picture->roster) {
        const uint64_t due_ms = may_relay_from_ms(outlook->picture, segment);

        if (context->now_ms >= due_ms)
            restate_segment(outlook, segment, segment->lines, false);
        else if (!timer_is_set(timer) || due_ms < timer->due_ms)
            timer_set(&context->timers, timer, due_ms, relay, module);
    }
}

/* False if we are no gateway. */
static bool next_relay(const struct picture *picture, uint64_t now_ms, uint64_t *due_ms)
{
    const struct roster *roster = &picture->roster;

    *due_ms = CORE_NEVER;
    ROSTER_EACH_SEGMENT (segment, roster)
        if (may_relay_from_ms(picture, segment) < *due_ms)
            *due_ms = may_relay_from_ms(picture, segment);
    if (*due_ms < now_ms + RELAY_MS)
        *due_ms = now_ms + RELAY_MS;
    return roster->segments && roster->segments->next;
}

static void end_doubt(void *module, struct timer *timer)
{
    (void)timer;
    ((struct outlook *)module)->picture->roster.changed = true;
}

static bool is_short_of_room(const struct picture *picture)
{
    ROSTER_EACH_SEGMENT (segment, &picture->roster)
        if (segment->beyond_has_doubt)
            return true;
    return picture->doubt.cause == DOUBT_TOO_MUCH;
}

/* An update looks at every card. In doubt it denies nobody to wait, and take a crowd's together. */
static bool put_off(struct outlook *outlook)
{
    struct context *context = outlook->store->context;
    const struct roster *roster = &outlook->picture->roster;
    const uint64_t due_ms = outlook->updated_ms + roster->by_id.count / CARDS_PER_MS_OF_REST;

    if (roster->urgent || picture_is_whole(outlook->picture) || context->now_ms >= due_ms)
        return false;
    if (!timer_is_set(&outlook->expiry) || due_ms < outlook->expiry.due_ms)
        timer_set(&context->timers, &outlook->expiry, due_ms, end_doubt, outlook);
    return true;
}

void outlook_update(struct outlook *outlook)
{
    struct context *context = outlook->store->context;
    struct picture *picture = outlook->picture;
    const bool was_whole = picture_is_whole(picture);
    const uint64_t fingerprint = picture->fingerprint;
    uint64_t relay_ms;

    if (!picture->roster.changed || put_off(outlook))
        return;
    outlook->updated_ms = context->now_ms;
    picture_update(picture);
    cards_follow_up(outlook->cards);

    /* Nobody has waited for the misses that the picture vouched for. */
    if (was_whole && !picture_is_whole(picture))
        misses_forget_all(&outlook->store->misses);
    if (fingerprint != picture->fingerprint && !timer_is_set(&outlook->review))
        context_after(context, &outlook->review, REVIEW_MS, review, outlook);
    if (next_relay(picture, context->now_ms, &relay_ms) &&
        (!timer_is_set(&outlook->relay) || relay_ms < outlook->relay.due_ms))
        timer_set(&context->timers, &outlook->relay, relay_ms, relay, outlook);
    /* If it was memory that was short, no card will come to say that it no longer is. */
    if (is_short_of_room(picture) && picture->holds_until_ms > context->now_ms + RETRY_MS)
        picture->holds_until_ms = context->now_ms + RETRY_MS;
    if (picture->holds_until_ms != CORE_NEVER)
        timer_set(&context->timers, &outlook->expiry, picture->holds_until_ms, end_doubt, outlook);
}

void outlook_start_over(struct outlook *outlook, uint32_t interface)
{
    ROSTER_EACH_SEGMENT (segment, &outlook->picture->roster) {
        if (interface == 0 || segment->interface == interface) {
            roster_start_over(&outlook->picture->roster, segment);
            cards_news(outlook->cards, segment);
        }
    }
}

void outlook_restate(struct outlook *outlook, bool is_news)
{
    struct roster *roster = &outlook->picture->roster;

    roster_follow(roster, &outlook->store->own);
    cards_follow(outlook->cards);
    outlook_update(outlook);
    ROSTER_EACH_SEGMENT (segment, roster)
        restate_segment(outlook, segment,
                        summaries_lines(outlook->store, outlook->picture, segment),
                        is_news || segment->serial == 0);
    roster->changed = true;
}
