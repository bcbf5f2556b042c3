#include "nameserver/core/net/pages.h"

#include <stdlib.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/net/transmit.h"
#include "nameserver/core/picture/routes.h"

enum {
    /* Long enough for one of many hosts with the same list to be heard by the rest. */
    SPREAD_MS = 100
};

struct due_list {
    struct list link;
    struct network net;
    uint64_t checksum;
};

void pages_init(struct pages *pages, const struct own *own, struct picture *picture)
{
    *pages = (struct pages){.context = picture->roster.context, .own = own, .picture = picture};
    list_init(&pages->due);
}

static void discard(struct pages *pages, struct due_list *due)
{
    list_remove(&due->link);
    pages->due_count--;
    free(due);
}

void pages_release(struct pages *pages)
{
    LIST_EACH (item, &pages->due)
        discard(pages, OWNER_OF(item, struct due_list, link));
}

static void send_list(struct pages *pages, const struct due_list *due)
{
    const struct word_list *list = lists_find(&pages->picture->lists, due->checksum);
    const struct ifaddress *speaker = own_speaker_on(pages->own, due->net);
    struct tagged_writer writer;
    struct page page;

    for (uint32_t i = 0; list && speaker && lists_read_page(list, i, &page); i++) {
        if (!rate_allows(&pages->rate, RATE_PAGES, pages->context->now_ms)) {
            context_count(pages->context, COUNTER_LIMIT_CARDS);
            return;
        }
        card_write_page(&writer, &page);
        transmit_to_all(pages->context, &writer, speaker, "PAGE");
    }
}

static void send_due(void *module, struct timer *timer)
{
    struct pages *pages = module;

    (void)timer;
    LIST_EACH (item, &pages->due) {
        send_list(pages, OWNER_OF(item, struct due_list, link));
        discard(pages, OWNER_OF(item, struct due_list, link));
    }
}

static struct due_list *find_due(struct pages *pages, struct network net, uint64_t checksum)
{
    LIST_EACH (item, &pages->due) {
        struct due_list *due = OWNER_OF(item, struct due_list, link);

        if (due->checksum == checksum && network_equal(due->net, net))
            return due;
    }
    return NULL;
}

static void send_within(struct pages *pages, const struct segment *segment, uint64_t checksum,
                        uint32_t most_ms)
{
    struct context *context = pages->context;

    if (!lists_find(&pages->picture->lists, checksum) || pages->due_count == MAX_DUE_LISTS ||
        find_due(pages, segment->net, checksum))
        return;

    struct due_list *due = context_allocate(context, sizeof *due);
    if (!due)
        return;
    due->net = segment->net;
    due->checksum = checksum;
    list_append(&pages->due, &due->link);
    pages->due_count++;
    if (!timer_is_set(&pages->timer) || pages->timer.due_ms > context->now_ms + most_ms)
        context_after(context, &pages->timer, context_random_between(context, 0, most_ms), send_due,
                      pages);
}

/* Whether the list is that list of routes, or the summary of one of them. */
static bool is_among(const struct lists *lists, struct list_name routes, uint64_t checksum)
{
    const struct word_list *list = lists_find(lists, routes.checksum);
    struct route route;

    for (size_t at = 0; list && routes_read(list->words, list->name.count, &at, &route);)
        if (route.summary.checksum == checksum)
            return true;
    return routes.checksum == checksum;
}

/* The routes go before their summaries, which the neighbours then know to expect. */
void pages_push(struct pages *pages, const struct segment *segment, struct list_name old_lines,
                struct list_name old_beyond)
{
    const struct lists *lists = &pages->picture->lists;
    const struct word_list *beyond = lists_find(lists, segment->beyond.checksum);
    struct route route;

    if (list_is_empty(&segment->neighbours))
        return;
    if (segment->lines.checksum != old_lines.checksum)
        send_within(pages, segment, segment->lines.checksum, SPREAD_MS / 4);
    if (segment->beyond.checksum != old_beyond.checksum)
        send_within(pages, segment, segment->beyond.checksum, 0);
    for (size_t at = 0; beyond && routes_read(beyond->words, beyond->name.count, &at, &route);)
        if (!is_among(lists, old_beyond, route.summary.checksum))
            send_within(pages, segment, route.summary.checksum, 0);
}

void pages_supply(struct pages *pages, const struct segment *segment, const struct numbers *wants)
{
    for (size_t i = 0; i < wants->count; i++)
        if (wants->items[i] == segment->lines.checksum ||
            is_among(&pages->picture->lists, segment->beyond, wants->items[i]))
            send_within(pages, segment, wants->items[i], SPREAD_MS);
}

void pages_hear(struct pages *pages, const struct segment *segment, const struct page *page)
{
    struct due_list *due = find_due(pages, segment->net, page->checksum);

    if (due)
        discard(pages, due);
    if (lists_fill(&pages->picture->lists, page)) {
        pages->picture->roster.changed = true;
        pages->picture->roster.urgent = true;
    }
}

static void want(const struct lists *lists, struct list_name name, struct numbers *wants)
{
    if (name.count == 0 || name.count > LIST_MAX_WORDS || wants->count == CARD_MAX_NUMBERS ||
        lists_find(lists, name.checksum))
        return;
    for (size_t i = 0; i < wants->count; i++)
        if (wants->items[i] == name.checksum)
            return;
    wants->items[wants->count++] = name.checksum;
}

void pages_wanted(const struct pages *pages, const struct segment *segment, struct numbers *wants)
{
    const struct lists *lists = &pages->picture->lists;
    struct route route;

    wants->count = 0;
    if (!pages->picture->lacks_lists)
        return;
    LIST_EACH (item, &segment->neighbours) {
        const struct neighbour *neighbour = OWNER_OF(item, struct neighbour, link);
        const struct word_list *beyond = lists_find(lists, neighbour->beyond.checksum);

        want(lists, neighbour->lines, wants);
        want(lists, neighbour->beyond, wants);
        for (size_t at = 0; beyond && routes_read(beyond->words, beyond->name.count, &at, &route);)
            want(lists, route.summary, wants);
    }
}
