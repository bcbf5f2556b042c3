#include "nameserver/core/belief/v3_hosts.h"

#include <stdlib.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/times.h"

enum {
    /* After a lapse in which a daemon would have announced itself twice, a station must be asked.
     */
    POLLS = 3,
    POLL_GAP_MS = 3000, /* as long as a program of 1989 would wait */
};

struct v3_host {
    struct map_node node;
    struct list by_age;
    uint64_t heard_ms;
    bool near;
    bool may_have_a_card; /* and has not been asked for it */
};

void v3_hosts_init(struct v3_hosts *hosts)
{
    map_init(&hosts->index, &hosts->context->seed);
    list_init(&hosts->by_age);
}

static void discard(struct v3_hosts *hosts, struct v3_host *host)
{
    hosts->far_count -= !host->near;
    map_remove(&hosts->index, &host->node);
    list_remove(&host->by_age);
    free(host);
}

void v3_hosts_release(struct v3_hosts *hosts)
{
    LIST_EACH (item, &hosts->by_age)
        discard(hosts, OWNER_OF(item, struct v3_host, by_age));
    map_release(&hosts->index);
}

static struct v3_host *find(const struct v3_hosts *hosts, struct addr source)
{
    const struct term term = term_of_addr(source);
    struct map_node *node = map_find(&hosts->index, &term);

    return node ? OWNER_OF(node, struct v3_host, node) : NULL;
}

/* The last heard on that link, or beyond all of them for NULL. */
static struct v3_host *last_on(const struct v3_hosts *hosts, const struct link *link)
{
    const struct list *head = &hosts->by_age;

    if (!link && hosts->far_count == 0)
        return NULL;
    for (struct list *item = head->previous; item != head; item = item->previous) {
        struct v3_host *host = OWNER_OF(item, struct v3_host, by_age);

        if (link ? network_contains(link->net, term_addr(&host->node.term)) : !host->near)
            return host;
    }
    return NULL;
}

static struct addr addr_of(const struct v3_host *host)
{
    return host ? term_addr(&host->node.term) : ADDR_NONE;
}

static void tell_links(struct v3_hosts *hosts)
{
    LINKS_EACH (link, hosts->links) {
        const struct addr before = link->v3_host;

        link->v3_host = addr_of(last_on(hosts, link));
        if (addr_is_none(before) != addr_is_none(link->v3_host)) {
            link->hub_is_outdated = true;
            cards_follow_up(hosts->cards, link);
        }
    }
    hosts->links->far_v3_host = addr_of(last_on(hosts, NULL));
    hosts->links->have_changed = true;
}

/* One on each network is enough to keep the doubt, so only the last heard there is asked. */
static struct v3_host *next_to_ask(const struct v3_hosts *hosts)
{
    struct v3_host *next = last_on(hosts, NULL);

    LINKS_EACH (link, hosts->links) {
        struct v3_host *last = last_on(hosts, link);

        if (last && (!next || last->heard_ms < next->heard_ms))
            next = last;
    }
    return next;
}

static void poll(void *module, struct timer *timer)
{
    struct v3_hosts *hosts = module;
    struct context *context = hosts->context;
    struct v3_host *host = next_to_ask(hosts);

    if (!host)
        return;
    if (context->now_ms < host->heard_ms + LAPSE_MS) {
        hosts->polls = 0;
        timer_set(&context->timers, timer, host->heard_ms + LAPSE_MS, poll, module);
    } else if (hosts->polls++ < POLLS) {
        const struct query query = {.about.addr = addr_of(host), .open_ms = POLL_GAP_MS};

        queries_ask(hosts->queries, &query, hosts->polls < POLLS ? query.about.addr : ADDR_NONE);
        context_after(context, timer, POLL_GAP_MS, poll, module);
    } else {
        hosts->polls = 0;
        discard(hosts, host);
        tell_links(hosts);
        context_after(context, timer, 0, poll, module);
    }
}

/* One whose card has not come in the same volley may have one after all, and ours brings it out. */
static void solicit(void *module, struct timer *timer)
{
    struct v3_hosts *hosts = module;

    if (context_has_unread(hosts->context)) {
        context_after(hosts->context, timer, VOLLEY_MS, solicit, hosts);
        return;
    }
    LIST_EACH (item, &hosts->by_age) {
        struct v3_host *host = OWNER_OF(item, struct v3_host, by_age);
        const struct ifaddress *net = own_net_of(hosts->own, addr_of(host));
        struct link *link = net ? links_find(hosts->links, net->net) : NULL;

        if (link && host->may_have_a_card && !links_find_source(hosts->links, addr_of(host), NULL))
            cards_solicit(hosts->cards, link, addr_of(host));
        host->may_have_a_card = false;
    }
}

static struct v3_host *add(struct v3_hosts *hosts, struct addr source)
{
    if (hosts->index.count == MAX_V3_HOSTS)
        discard(hosts, OWNER_OF(hosts->by_age.next, struct v3_host, by_age));

    struct v3_host *host = context_allocate(hosts->context, sizeof *host);
    if (!host)
        return NULL;
    host->node.term = term_of_addr(source);
    host->near = own_net_of(hosts->own, source) != NULL;
    hosts->far_count += !host->near;
    map_insert(&hosts->index, &host->node);
    list_init(&host->by_age);
    return host;
}

void v3_hosts_hear(struct v3_hosts *hosts, struct addr source, uint16_t port)
{
    if (!hosts->links->first)
        return;

    struct v3_host *known = find(hosts, source);
    struct v3_host *host = known ? known : add(hosts, source);

    if (!host)
        return;
    if (known && known == next_to_ask(hosts))
        hosts->polls = 0;
    host->heard_ms = hosts->context->now_ms;
    list_remove(&host->by_age);
    list_append(&hosts->by_age, &host->by_age);
    if (known)
        return;

    host->may_have_a_card = port == hosts->context->config.port;
    context_within(hosts->context, &hosts->solicitation, VOLLEY_MS, solicit, hosts);
    tell_links(hosts);
    if (!timer_is_set(&hosts->timer))
        context_after(hosts->context, &hosts->timer, LAPSE_MS, poll, hosts);
}

void v3_hosts_forget(struct v3_hosts *hosts, struct addr source)
{
    struct v3_host *host = find(hosts, source);

    if (host) {
        discard(hosts, host);
        tell_links(hosts);
    }
}

void v3_hosts_review(struct v3_hosts *hosts, uint32_t interface)
{
    LIST_EACH (item, &hosts->by_age) {
        struct v3_host *host = OWNER_OF(item, struct v3_host, by_age);

        const struct ifaddress *net = own_net_of(hosts->own, addr_of(host));

        if (interface == 0 || host->near != (net != NULL) || (net && net->index == interface))
            discard(hosts, host);
    }
    tell_links(hosts);
}
