#include "nameserver/core/net/fetch.h"

#include "nameserver/core/base/times.h"
#include "nameserver/core/net/transmit.h"

enum {
    FAILURES_PER_DOUBLING = 4,
    MAX_DOUBLINGS = 8, /* of the gap, which makes 38 s */
};

static void ask(void *module, struct timer *timer);

/* The first that the site has a use for, and we have room for; or NULL. */
static struct line_list *next_wanted(const struct fetch *fetch)
{
    LIST_EACH (item, &fetch->lines->incomplete) {
        struct line_list *list = OWNER_OF(item, struct line_list, incomplete);

        if (site_holder_of(list) && lines_has_room_for(fetch->lines, list))
            return list;
    }
    return NULL;
}

/* Sooner or later every host of the site has every list. */
static struct addr any_neighbour(const struct fetch *fetch)
{
    struct addr chosen = ADDR_NONE;
    uint32_t count = 0;

    LINKS_EACH (link, fetch->links)
        LIST_EACH (item, &link->neighbours)
            if (links_is_present(NEIGHBOUR_OF(item)) &&
                NEIGHBOUR_OF(item)->membership.segment != 0 &&
                context_random_between(fetch->context, 0, count++) == 0)
                chosen = NEIGHBOUR_OF(item)->source;
    return chosen;
}

/* An UPDATE can come before its sender's card. */
static const struct link *link_to(const struct fetch *fetch, struct addr source)
{
    const struct neighbour *neighbour = links_find_source(fetch->links, source, NULL);
    const struct ifaddress *net = own_net_of(fetch->own, source);

    if (neighbour)
        return neighbour->link;
    return net ? links_find(fetch->links, net->net) : NULL;
}

static void send_request(struct fetch *fetch, const struct line_list *list)
{
    const struct link *link = link_to(fetch, fetch->from);
    const struct sync_request request = {
        .step = SYNC_FETCH, .checksum = list->name.checksum, .offset = (uint32_t)list->filled};
    const unsigned doublings = fetch->failures / FAILURES_PER_DOUBLING;
    struct tagged_writer writer;

    context_after(fetch->context, &fetch->timer,
                  (uint64_t)TRY_GAP_MS << (doublings < MAX_DOUBLINGS ? doublings : MAX_DOUBLINGS),
                  ask, fetch);
    if (!link)
        return;

    const struct stamp stamp = updates_stamp(fetch->updates, link, fetch->echo);
    update_write_sync(&writer, &stamp, &request);
    transmit_on(fetch->updates->proof, &writer, link, fetch->from, "SYNC");
}

static void ask_anew(struct fetch *fetch)
{
    const struct line_list *list = next_wanted(fetch);

    fetch->from = ADDR_NONE;
    timer_stop(&fetch->context->timers, &fetch->timer);
    if (!list)
        return;
    fetch->from = fetch->failures % 2 == 0 ? list->source : any_neighbour(fetch);

    const struct neighbour *neighbour = links_find_source(fetch->links, fetch->from, NULL);
    fetch->echo = neighbour ? neighbour->challenge : 0;
    fetch->may_repeat = true;
    send_request(fetch, list);
}

/* A list that nobody sends must not keep the others waiting. */
static void ask(void *module, struct timer *timer)
{
    struct fetch *fetch = module;
    struct line_list *list = next_wanted(fetch);

    (void)timer;
    if (list) {
        list_remove(&list->incomplete);
        list_append(&fetch->lines->incomplete, &list->incomplete);
    }
    fetch->failures++;
    ask_anew(fetch);
}

void fetch_begin(struct fetch *fetch)
{
    if (timer_is_set(&fetch->timer) && fetch->failures < FAILURES_PER_DOUBLING)
        return;
    fetch->failures = 0;
    ask_anew(fetch);
}

void fetch_hear(struct fetch *fetch, struct addr source, const struct update *update)
{
    const bool is_empty =
        !update->has_progress && update->record_count == 0 && update->piece.checksum == 0;

    if (!addr_equal(source, fetch->from))
        return;
    fetch->echo = update->stamp.challenge;
    if (lines_fill(fetch->lines, &update->piece)) {
        const struct line_list *list = lines_find(fetch->lines, update->piece.checksum);

        fetch->failures = 0;
        fetch->links->have_changed |= lines_is_complete(list);
        if (lines_is_complete(list))
            ask_anew(fetch);
        else
            send_request(fetch, list);
    } else if (is_empty && fetch->may_repeat && next_wanted(fetch)) {
        /* The challenge that we echoed was too old. */
        fetch->may_repeat = false;
        send_request(fetch, next_wanted(fetch));
    }
}
