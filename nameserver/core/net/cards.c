#include "nameserver/core/net/cards.h"

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/times.h"
#include "nameserver/core/net/announce.h"
#include "nameserver/core/net/transmit.h"

enum {
    /* Replies are spread over this long for each host, up to a limit. */
    SPREAD_EACH_MS = 2,
    SPREAD_MOST_MS = 400,
    MAX_UNICASTS = 4,      /* if more neighbours wait, one broadcast serves them all */
    MAX_CARDS_AT_ONCE = 8, /* for the echoes of a crowd */
    GOODBYES = 2,          /* nobody will be there to repeat it */

    /* With spanning tree, a switch port forwards only up to 50 s after it has carrier. */
    PORT_DELAY_MS = 60000,
    PORT_GAP_MS = 2500,
};

/* A link-local address of another interface would mean another machine here. */
static bool is_told_on(const struct link *link, const struct own_entry *entry)
{
    return addr_family(entry->host.addr) == addr_family(link->local) &&
           (!addr_is_link_local(entry->host.addr) || entry->link->index == link->interface);
}

/* The most telling go first, so that they are the last to be left out. */
static int rank_on(const struct link *link, const struct own_entry *entry)
{
    if (entry->speaks && network_equal(entry->link->net, link->net))
        return 0;
    return entry->link->secondary ? 3 : 1 + (entry->link->index != link->interface);
}

static void add_entries(const struct own *own, const struct link *link, struct card *card)
{
    for (int rank = 0; rank <= 3; rank++)
        for (size_t i = 0; i < own->entry_count; i++)
            if (is_told_on(link, &own->entries[i]) && rank_on(link, &own->entries[i]) == rank)
                card->partial |= !card_add_entry(card, &own->entries[i].host);
}

static bool forwards_from(const struct cards *cards, const struct link *link)
{
    const struct own *own = &cards->store->own;

    LINKS_EACH (other, cards->links)
        if (other != link &&
            (other->peer || (addr_family(other->local) == addr_family(link->local) &&
                             own_net_number(own, own_speaker_on(own, other->net)) != 0)))
            return !cards->context->config.settings->no_forward;
    return false;
}

/* False if we have no record to speak of, for want of memory. */
static bool make_card(const struct cards *cards, const struct link *link, struct card *card)
{
    const struct node *self = cards->site->self;
    const int64_t watched_ms = (int64_t)cards->context->now_ms - link->watched_from_ms;

    if (!self || !self->record)
        return false;
    *card = (struct card){
        .nameless = !link->is_open,
        .clock_ms = cards->context->now_ms,
        .serial = self->serial,
        .membership = link->membership,
        .site_hash = site_hash(cards->site, link),
        .watched_ms = watched_ms < UINT32_MAX ? (uint32_t)watched_ms : UINT32_MAX,
        .v3_host = link->v3_host,
        .view = link->view + card_share(self->id, self->serial),
        .card_count = link->card_count + 1,
        .forwards = forwards_from(cards, link),
        .challenge = proof_challenge(cards->proof),
    };
    add_entries(&cards->store->own, link, card);
    store_describe_sender(cards->store, link->local, &card->entries[0], &card->sender);
    card->has_lines = self->has_other_lines || card->partial || card->sender.has_more_names;
    return true;
}

/* To the whole link if `to` is none. Returns how many of its echoes fitted. */
static size_t send_card(const struct cards *cards, const struct link *link, const struct card *card,
                        struct addr to)
{
    struct tagged_writer writer;
    const size_t echo_count = card_write(&writer, card);

    transmit_on(cards->proof, &writer, link, to, card_title(card));
    return echo_count;
}

static struct neighbour *first_owed(const struct link *link)
{
    return OWNER_OF(link->owed.next, struct neighbour, owed);
}

static void note_paid(struct neighbour *neighbour)
{
    list_remove(&neighbour->owed);
    neighbour->unanswered += neighbour->must_echo;
}

static void broadcast(struct cards *cards, struct link *link, bool solicits)
{
    struct card card;

    if (!make_card(cards, link, &card))
        return;
    card.solicits = solicits;
    link->told_hash = card.site_hash;
    for (int i = 0; i < MAX_CARDS_AT_ONCE && (i == 0 || !list_is_empty(&link->owed)); i++) {
        card.echo_count = 0;
        LIST_EACH (item, &link->owed) {
            const struct neighbour *neighbour = OWNER_OF(item, struct neighbour, owed);

            card.wants_echo |= neighbour->must_echo;
            if (card.echo_count < CARD_MAX_ECHOES)
                card.echoes[card.echo_count++] = neighbour->challenge;
        }
        for (size_t paid = send_card(cards, link, &card, ADDR_NONE); paid > 0; paid--)
            note_paid(first_owed(link));
    }
}

/* Until we meet somebody who was here before us, our cards may be going nowhere. */
static bool may_be_cut_off(const struct cards *cards, const struct link *link)
{
    return !link->hub && !link->peer && link->watched_from_ms >= (int64_t)link->joined_ms &&
           cards->context->now_ms < link->joined_ms + PORT_DELAY_MS &&
           !links_is_behind(cards->links, link);
}

static void advertise(void *module, struct timer *timer)
{
    struct cards *cards = module;
    struct link *link = OWNER_OF(timer, struct link, advertisement);

    if (link->round > 0 && context_must_hold(cards->context, &link->held_until_ms)) {
        context_after(cards->context, timer, 1, advertise, cards);
        return;
    }
    broadcast(cards, link,
              link->card_count == 0 &&
                  (link->round <= ANNOUNCE_EARLY_ROUNDS || may_be_cut_off(cards, link)));

    const uint32_t gap_ms = announce_gap_ms(cards->context, link->round++);
    /* From then on, net/peers.c calls. */
    if (link->peer && link->round > ANNOUNCE_EARLY_ROUNDS)
        return;
    context_after(cards->context, timer,
                  gap_ms > PORT_GAP_MS && may_be_cut_off(cards, link) ? PORT_GAP_MS : gap_ms,
                  advertise, cards);
}

void cards_advertise(struct cards *cards, struct link *link)
{
    link->round = 0;
    context_after(cards->context, &link->advertisement, 0, advertise, cards);
}

void cards_follow_up(struct cards *cards, struct link *link)
{
    if (link->round > 1)
        link->round = 1;
    context_within(cards->context, &link->advertisement, FIRST_GAP_MS, advertise, cards);
}

void cards_tell_members(struct cards *cards)
{
    LINKS_EACH (link, cards->links)
        if (link->has_members && link->told_hash != site_hash(cards->site, link))
            cards_follow_up(cards, link);
}

/* Of two hosts with one address a unicast reaches only one, so the other must get a broadcast. */
static bool needs_a_broadcast(const struct cards *cards, const struct link *link)
{
    size_t count = 0;

    LIST_EACH (item, &link->owed) {
        const struct neighbour *neighbour = OWNER_OF(item, struct neighbour, owed);

        if (++count > MAX_UNICASTS ||
            (neighbour->unanswered % 2 == 1 &&
             links_find_source(cards->links, neighbour->source, neighbour)))
            return true;
    }
    return false;
}

static void reply(void *module, struct timer *timer)
{
    struct cards *cards = module;
    struct context *context = cards->context;
    struct link *link = OWNER_OF(timer, struct link, reply);
    struct card card;

    if (list_is_empty(&link->owed))
        return;
    if (context_must_hold(context, &link->held_until_ms)) {
        context_after(context, timer, 1, reply, cards);
    } else if (!rate_allows(&link->replies, RATE_REPLIES, context->now_ms)) {
        context_after(context, timer, 60000 / RATE_REPLIES.per_minute, reply, cards);
    } else if (needs_a_broadcast(cards, link)) {
        broadcast(cards, link, false);
        link->reply_after_ms = context->now_ms + links_turn_ms(link);
    }
    while (!timer_is_set(timer) && !list_is_empty(&link->owed) && make_card(cards, link, &card)) {
        struct neighbour *neighbour = first_owed(link);

        card.wants_echo = neighbour->must_echo;
        card.echoes[card.echo_count++] = neighbour->challenge;
        send_card(cards, link, &card, neighbour->source);
        note_paid(neighbour);
    }
}

/* A newcomer and its hub wait for each other. Nobody waits for the other members. */
static bool is_awaited(const struct neighbour *neighbour)
{
    const struct link *link = neighbour->link;

    return link->hub ? neighbour == link->hub : link->membership.ticket != 0;
}

static uint64_t reply_delay_ms(const struct cards *cards, const struct link *link)
{
    const uint64_t now_ms = cards->context->now_ms;
    const uint32_t spread_ms = link->crowd < SPREAD_MOST_MS / SPREAD_EACH_MS
                                   ? (link->crowd + 1) * SPREAD_EACH_MS
                                   : SPREAD_MOST_MS;

    return context_random_between(cards->context, 1, spread_ms) +
           (link->reply_after_ms > now_ms ? link->reply_after_ms - now_ms : 0);
}

void cards_reply(struct cards *cards, struct neighbour *neighbour)
{
    struct link *link = neighbour->link;

    if (list_is_empty(&neighbour->owed))
        list_append(&link->owed, &neighbour->owed);
    /* The earliest of many random delays would make all hosts reply at once, so a set timer stays.
     */
    if (is_awaited(neighbour))
        context_within(cards->context, &link->reply, 0, reply, cards);
    else if (!timer_is_set(&link->reply))
        context_after(cards->context, &link->reply, reply_delay_ms(cards, link), reply, cards);
}

void cards_solicit(struct cards *cards, struct link *link, struct addr addr)
{
    struct card card;

    if (!rate_allows(&link->replies, RATE_REPLIES, cards->context->now_ms) ||
        !make_card(cards, link, &card))
        return;
    card.solicits = true;
    send_card(cards, link, &card, addr);
}

void cards_show(const struct cards *cards, const struct link *link, struct addr addr)
{
    struct card card;

    if (make_card(cards, link, &card))
        send_card(cards, link, &card, addr);
}

void cards_leave(struct cards *cards)
{
    struct card card;

    LINKS_EACH (link, cards->links) {
        if (!make_card(cards, link, &card))
            continue;
        card.serial++;
        card.leaving = true;
        for (int i = 0; i < GOODBYES; i++)
            send_card(cards, link, &card, ADDR_NONE);
    }
}
