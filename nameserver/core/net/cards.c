#include "nameserver/core/net/cards.h"

#include <stdlib.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/net/announce.h"
#include "nameserver/core/net/transmit.h"
#include "nameserver/core/picture/summaries.h"

enum {
    /* Replies are spread over this long for each host, up to a limit. */
    SPREAD_LEAST_MS = 20,
    SPREAD_EACH_MS = 2,
    SPREAD_MOST_MS = 400,
    PAUSE_MS = 150, /* after the last of them, for pages to follow; it ends a volley */

    /* With a fifth lost, one card in 60 million is missed in all of them. The gaps grow. */
    MAX_CALLS = 12,
    CALLS_PER_DOUBLING = 3,
    MAX_CARDS_AT_ONCE = 8, /* for the echoes of a crowd */
    GOODBYES = 2,          /* nobody will be there to repeat it */

    LAG_WEIGHT = 8,      /* cards, in the running mean of the lag */
    TURN_EACH_MS = 10,   /* at the most, or a trickle of newcomers would never hear the old hands */
    HOLD_MOST_MS = 6000, /* even in a flood, the minute's card must not fall overdue */
};

static void remove_dealer(struct cards *cards, struct dealer **place)
{
    struct dealer *dealer = *place;

    *place = dealer->next;
    timer_stop(&cards->store->context->timers, &dealer->timer);
    challenges_release(&dealer->challenges);
    free(dealer);
}

void cards_release(struct cards *cards)
{
    while (cards->dealers)
        remove_dealer(cards, &cards->dealers);
}

struct dealer *cards_dealer(const struct cards *cards, const struct segment *segment)
{
    struct dealer *dealer = cards->dealers;

    while (dealer && !network_equal(dealer->net, segment->net))
        dealer = dealer->next;
    return dealer;
}

void cards_follow(struct cards *cards)
{
    struct roster *roster = &cards->picture->roster;

    for (struct dealer **place = &cards->dealers; *place;) {
        if (roster_segment(roster, (*place)->net))
            place = &(*place)->next;
        else
            remove_dealer(cards, place);
    }
    ROSTER_EACH_SEGMENT (segment, roster) {
        if (cards_dealer(cards, segment))
            continue;

        struct dealer *dealer = context_allocate(roster->context, sizeof *dealer);
        roster->lacks_a_segment |= !dealer;
        if (dealer) {
            dealer->next = cards->dealers;
            dealer->net = segment->net;
            cards->dealers = dealer;
        }
    }
}

bool cards_must_prove(const struct cards *cards)
{
    const struct context *context = cards->store->context;

    return context->config.keyring || context->now_ms < cards->wary_until_ms;
}

bool cards_anybody_disagrees(const struct cards *cards, const struct segment *segment)
{
    LIST_EACH (item, &segment->neighbours)
        if (roster_disagrees(&cards->picture->roster, OWNER_OF(item, struct neighbour, link)))
            return true;
    return false;
}

static void make_card(const struct cards *cards, const struct segment *segment,
                      const struct ifaddress *speaker, struct card *card)
{
    const struct store *store = cards->store;
    const int64_t watched_ms = (int64_t)store->context->now_ms - segment->watched_from_ms;

    *card = (struct card){
        .clock_ms = store->context->now_ms,
        .serial = segment->serial,
        .digest = segment->digest,
        .card_count = segment->card_count,
        .watched_ms = watched_ms < UINT32_MAX ? (uint32_t)watched_ms : UINT32_MAX,
        .stranger = segment->stranger,
        .lines = segment->lines,
        .beyond = segment->beyond,
    };
    store_describe_sender(store, speaker->addr, &card->sender);
    summaries_add_entries(&store->own, segment, card);
}

static uint32_t spread_ms(const struct dealer *dealer)
{
    return dealer->crowd < (SPREAD_MOST_MS - SPREAD_LEAST_MS) / SPREAD_EACH_MS
               ? SPREAD_LEAST_MS + dealer->crowd * SPREAD_EACH_MS
               : SPREAD_MOST_MS;
}

static uint64_t call_gap_ms(const struct dealer *dealer)
{
    return (uint64_t)(spread_ms(dealer) + PAUSE_MS) << dealer->calls / CALLS_PER_DOUBLING;
}

static void send_card(struct cards *cards, struct dealer *dealer, const struct segment *segment)
{
    struct context *context = cards->store->context;
    const struct ifaddress *speaker = own_speaker_on(&cards->store->own, segment->net);
    /* If every reply were a call, the calls would be spent in a moment, on each other. */
    const bool may_call =
        dealer->calls < MAX_CALLS && context->now_ms >= dealer->called_ms + call_gap_ms(dealer);
    const bool disagreed = may_call && cards_anybody_disagrees(cards, segment);
    struct tagged_writer writer;
    struct card card;

    make_card(cards, segment, speaker, &card);
    pages_wanted(cards->pages, segment, &card.wants);
    card.calling =
        disagreed || (segment->card_count == 1 && dealer->round <= ANNOUNCE_EARLY_ROUNDS);
    if (cards_must_prove(cards) && (card.calling || context->now_ms < segment->unproven_until_ms))
        card.challenge = challenges_issue(&dealer->challenges, context);
    if (disagreed || (may_call && card.wants.count > 0)) {
        dealer->calls++;
        dealer->called_ms = context->now_ms;
    }
    dealer->sent_ms = context->now_ms;
    dealer->owed = false;
    dealer->volley_ms = context->now_ms;
    dealer->spoke_in_volley = true;

    challenges_owed(&dealer->challenges, &card.echoes, context->now_ms);
    for (int i = 0; i < MAX_CARDS_AT_ONCE && (i == 0 || card.echoes.count > 0); i++) {
        challenges_paid(&dealer->challenges, card_write(&writer, &card), context->now_ms);
        transmit_to_all(context, &writer, speaker, card_title(&card));
        challenges_owed(&dealer->challenges, &card.echoes, context->now_ms);
    }
}

static bool lacks_something(const struct cards *cards, const struct dealer *dealer,
                            const struct segment *segment)
{
    struct numbers wants;

    if (dealer->calls >= MAX_CALLS)
        return false;
    pages_wanted(cards->pages, segment, &wants);
    return wants.count > 0 || cards_anybody_disagrees(cards, segment);
}

static void on_timer(void *module, struct timer *timer);

/* No sooner than `least_ms` from now, nor than `gap_ms` after the last card; and never later. */
static void schedule(struct cards *cards, struct dealer *dealer, uint64_t least_ms, uint64_t gap_ms)
{
    struct context *context = cards->store->context;
    uint64_t due_ms = context->now_ms + least_ms;

    if (due_ms < dealer->sent_ms + gap_ms)
        due_ms = dealer->sent_ms + gap_ms;
    due_ms += context_random_between(context, 0, spread_ms(dealer));
    if (!timer_is_set(&dealer->timer) || due_ms < dealer->timer.due_ms)
        timer_set(&context->timers, &dealer->timer, due_ms, on_timer, cards);
}

/* What we lack may be on its way, so we first let a round of replies pass. */
static void schedule_call(struct cards *cards, struct dealer *dealer)
{
    schedule(cards, dealer, PAUSE_MS, call_gap_ms(dealer));
}

void cards_note_heard(struct dealer *dealer, uint64_t arrived_ms, uint64_t now_ms)
{
    dealer->lag_ms = ((LAG_WEIGHT - 1) * dealer->lag_ms + now_ms - arrived_ms) / LAG_WEIGHT;
    if (arrived_ms > dealer->volley_ms + PAUSE_MS)
        dealer->spoke_in_volley = false;
    if (arrived_ms > dealer->volley_ms)
        dealer->volley_ms = arrived_ms;
}

/* If we have sent our card in this volley, until when the others may still be having their turn. */
static uint64_t others_turn_ms(const struct dealer *dealer)
{
    const uint64_t longest_ms = dealer->sent_ms + dealer->crowd * (TURN_EACH_MS + dealer->lag_ms);

    if (!dealer->spoke_in_volley)
        return 0;
    return PAUSE_MS + (dealer->volley_ms < longest_ms ? dealer->volley_ms : longest_ms);
}

/*
 * A view that leaves out what lies unread, or what slower hosts are about to say, would make
 * everybody reply, and each reply is more for all to read. So the busier the hosts, the less they
 * send. Returns whether it has set the timer to try again.
 */
static bool hold_back(struct cards *cards, struct dealer *dealer)
{
    struct context *context = cards->store->context;
    const struct core_io *io = context->config.io;
    uint64_t due_ms = context->now_ms + 1;

    if (dealer->held_until_ms == 0)
        dealer->held_until_ms = context->now_ms + HOLD_MOST_MS;
    if (dealer->round == 0 || context->now_ms >= dealer->held_until_ms)
        return false;
    if (context->now_ms < others_turn_ms(dealer))
        due_ms = others_turn_ms(dealer) + context_random_between(context, 0, spread_ms(dealer));
    else if (!io->has_unread || !io->has_unread(context->config.context))
        return false;
    timer_set(&context->timers, &dealer->timer, due_ms, on_timer, cards);
    return true;
}

static void on_timer(void *module, struct timer *timer)
{
    struct cards *cards = module;
    struct context *context = cards->store->context;
    struct dealer *dealer = OWNER_OF(timer, struct dealer, timer);
    const struct segment *segment = roster_segment(&cards->picture->roster, dealer->net);
    const bool its_turn = context->now_ms >= dealer->turn_ms;

    if (its_turn || dealer->owed || lacks_something(cards, dealer, segment)) {
        if (hold_back(cards, dealer))
            return;
        send_card(cards, dealer, segment);
    }
    dealer->held_until_ms = 0;
    /* Any card will do for the minute's; the early ones keep their times. */
    if (its_turn || (dealer->round > ANNOUNCE_EARLY_ROUNDS && dealer->sent_ms == context->now_ms))
        dealer->turn_ms = context->now_ms + announce_gap_ms(context, dealer->round++);

    timer_set(&context->timers, timer, dealer->turn_ms, on_timer, cards);
    if (lacks_something(cards, dealer, segment))
        schedule_call(cards, dealer);
}

static void raise_serial(struct cards *cards, struct segment *segment)
{
    const uint64_t now_ms = cards->store->context->now_ms;

    /* By the clock, so that it also rises across a restart. */
    roster_set_own_serial(&cards->picture->roster, segment,
                          now_ms > segment->serial ? now_ms : segment->serial + 1);
}

void cards_news(struct cards *cards, struct segment *segment)
{
    struct dealer *dealer = cards_dealer(cards, segment);

    if (!dealer)
        return;
    raise_serial(cards, segment);
    dealer->round = 0;
    dealer->calls = 0;
    dealer->turn_ms = 0;
    on_timer(cards, &dealer->timer);
}

void cards_reply(struct cards *cards, const struct segment *segment)
{
    struct dealer *dealer = cards_dealer(cards, segment);

    if (!dealer || dealer->owed)
        return;
    dealer->owed = true;
    if (rate_allows(&dealer->replies, RATE_REPLIES, cards->store->context->now_ms))
        schedule(cards, dealer, 0, spread_ms(dealer) + SPREAD_LEAST_MS);
    else
        schedule(cards, dealer, 0, 60000 / RATE_REPLIES.per_minute);
}

void cards_follow_up(struct cards *cards)
{
    const uint64_t now_ms = cards->store->context->now_ms;

    ROSTER_EACH_SEGMENT (segment, &cards->picture->roster) {
        struct dealer *dealer = cards_dealer(cards, segment);

        /* Drawing its moment again and again would bring everybody's forward to the same one. */
        if (dealer && dealer->timer.due_ms > now_ms + PAUSE_MS + SPREAD_MOST_MS &&
            lacks_something(cards, dealer, segment))
            schedule_call(cards, dealer);
    }
}

void cards_leave(struct cards *cards)
{
    ROSTER_EACH_SEGMENT (segment, &cards->picture->roster) {
        const struct ifaddress *speaker = own_speaker_on(&cards->store->own, segment->net);
        struct tagged_writer writer;
        struct card card;

        raise_serial(cards, segment);
        make_card(cards, segment, speaker, &card);
        card.leaving = true;
        for (int i = 0; i < GOODBYES; i++) {
            card_write(&writer, &card);
            transmit_to_all(cards->store->context, &writer, speaker, card_title(&card));
        }
    }
}
