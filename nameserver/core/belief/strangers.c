#include "nameserver/core/belief/strangers.h"

#include <stdlib.h>

#include "nameserver/core/base/limits.h"

enum {
    QUIET_MS = 150000, /* a daemon would have announced itself twice; a station must be asked */
    POLLS = 3,
    POLL_GAP_MS = 3000, /* as long as a program of 1989 would wait */
};

struct stranger {
    struct map_node node;
    struct list link;
    uint64_t heard_ms;
    bool near;
};

void strangers_init(struct strangers *strangers, struct cards *cards, struct questions *questions)
{
    *strangers = (struct strangers){.context = questions->context,
                                    .own = questions->own,
                                    .roster = &cards->picture->roster,
                                    .cards = cards,
                                    .questions = questions};
    map_init(&strangers->index, &strangers->context->seed);
    list_init(&strangers->by_age);
}

static void discard(struct strangers *strangers, struct stranger *stranger)
{
    strangers->far_count -= !stranger->near;
    map_remove(&strangers->index, &stranger->node);
    list_remove(&stranger->link);
    free(stranger);
}

void strangers_release(struct strangers *strangers)
{
    LIST_EACH (item, &strangers->by_age)
        discard(strangers, OWNER_OF(item, struct stranger, link));
    map_release(&strangers->index);
}

static struct stranger *find(const struct strangers *strangers, struct addr source)
{
    const struct term term = term_of_addr(source);
    struct map_node *node = map_find(&strangers->index, &term);

    return node ? OWNER_OF(node, struct stranger, node) : NULL;
}

/* The last heard on that segment, or beyond all of them for NULL. */
static struct stranger *last_on(const struct strangers *strangers, const struct segment *segment)
{
    const struct list *head = &strangers->by_age;

    if (!segment && strangers->far_count == 0)
        return NULL;
    for (struct list *item = head->previous; item != head; item = item->previous) {
        struct stranger *stranger = OWNER_OF(item, struct stranger, link);

        if (segment ? network_contains(segment->net, term_addr(&stranger->node.term))
                    : !stranger->near)
            return stranger;
    }
    return NULL;
}

static struct addr addr_of(const struct stranger *stranger)
{
    return stranger ? term_addr(&stranger->node.term) : ADDR_NONE;
}

static void tell_roster(struct strangers *strangers)
{
    ROSTER_EACH_SEGMENT (segment, strangers->roster) {
        const struct addr before = segment->stranger;

        segment->stranger = addr_of(last_on(strangers, segment));
        if (addr_is_none(before) != addr_is_none(segment->stranger))
            cards_reply(strangers->cards, segment);
    }
    strangers->roster->far_stranger = addr_of(last_on(strangers, NULL));
    strangers->roster->changed = true;
}

/* One on each network is enough to keep the doubt, so only the last heard there is asked. */
static struct stranger *next_to_ask(const struct strangers *strangers)
{
    struct stranger *next = last_on(strangers, NULL);

    ROSTER_EACH_SEGMENT (segment, strangers->roster) {
        struct stranger *last = last_on(strangers, segment);

        if (last && (!next || last->heard_ms < next->heard_ms))
            next = last;
    }
    return next;
}

static void poll(void *module, struct timer *timer)
{
    struct strangers *strangers = module;
    struct context *context = strangers->context;
    struct stranger *stranger = next_to_ask(strangers);

    if (!stranger)
        return;
    if (context->now_ms < stranger->heard_ms + QUIET_MS) {
        strangers->polls = 0;
        timer_set(&context->timers, timer, stranger->heard_ms + QUIET_MS, poll, module);
    } else if (strangers->polls++ < POLLS) {
        const struct question question = {.about.addr = addr_of(stranger), .open_ms = POLL_GAP_MS};

        questions_ask(strangers->questions, &question,
                      strangers->polls < POLLS ? question.about.addr : ADDR_NONE);
        context_after(context, timer, POLL_GAP_MS, poll, module);
    } else {
        strangers->polls = 0;
        discard(strangers, stranger);
        tell_roster(strangers);
        context_after(context, timer, 0, poll, module);
    }
}

static struct stranger *add(struct strangers *strangers, struct addr source)
{
    if (strangers->index.count == MAX_STRANGERS)
        discard(strangers, OWNER_OF(strangers->by_age.next, struct stranger, link));

    struct stranger *stranger = context_allocate(strangers->context, sizeof *stranger);
    if (!stranger)
        return NULL;
    stranger->node.term = term_of_addr(source);
    stranger->near = own_net_of(strangers->own, source) != NULL;
    strangers->far_count += !stranger->near;
    map_insert(&strangers->index, &stranger->node);
    list_init(&stranger->link);
    return stranger;
}

void strangers_hear(struct strangers *strangers, struct addr source)
{
    if (!strangers->roster->segments)
        return;

    struct stranger *known = find(strangers, source);
    struct stranger *stranger = known ? known : add(strangers, source);

    if (!stranger)
        return;
    if (known && known == next_to_ask(strangers))
        strangers->polls = 0;
    stranger->heard_ms = strangers->context->now_ms;
    list_remove(&stranger->link);
    list_append(&strangers->by_age, &stranger->link);
    if (known)
        return;

    /* It may have a card after all, and be back from beyond a partition: ours will bring it out. */
    const struct ifaddress *net = own_net_of(strangers->own, source);
    const struct segment *segment = net ? roster_segment(strangers->roster, net->net) : NULL;
    if (segment)
        cards_reply(strangers->cards, segment);
    tell_roster(strangers);
    if (!timer_is_set(&strangers->timer))
        context_after(strangers->context, &strangers->timer, QUIET_MS, poll, strangers);
}

void strangers_forget(struct strangers *strangers, struct addr source)
{
    struct stranger *stranger = find(strangers, source);

    if (stranger) {
        discard(strangers, stranger);
        tell_roster(strangers);
    }
}

void strangers_review(struct strangers *strangers, uint32_t interface)
{
    LIST_EACH (item, &strangers->by_age) {
        struct stranger *stranger = OWNER_OF(item, struct stranger, link);

        const struct ifaddress *net = own_net_of(strangers->own, addr_of(stranger));

        if (interface == 0 || stranger->near != (net != NULL) || (net && net->index == interface))
            discard(strangers, stranger);
    }
    tell_roster(strangers);
}
