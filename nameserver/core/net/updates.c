#include "nameserver/core/net/updates.h"

#include "nameserver/core/net/transmit.h"

enum {
    /* For one of several gateways to be first, and for more news to share the datagram. */
    RELAY_MOST_MS = 20,
    PACE_MS = 2, /* between datagrams, so that a whole site does not overflow anybody's socket */
};

struct stamp updates_stamp(const struct updates *updates, const struct link *link, uint64_t echo)
{
    return (struct stamp){
        .sender.id = updates->store->identity.kept.id,
        .sender.source = link->local,
        .clock_ms = updates->context->now_ms,
        .challenge = proof_challenge(updates->proof),
        .echo = echo,
    };
}

/* False if it does not fit. One that we no longer hold counts as written. */
static bool write_record(const struct updates *updates, struct tagged_writer *writer, uint64_t id)
{
    const struct node *node = nodes_find(&updates->store->nodes, id);

    if (!node || !node->record)
        return true;

    const struct record_view view = site_view(updates->site, node->record);
    return record_write(writer, &view);
}

void updates_send(const struct updates *updates, const struct link *link, struct addr to,
                  uint64_t echo, const uint64_t *ids, size_t count)
{
    const struct stamp stamp = updates_stamp(updates, link, echo);
    struct tagged_writer writer;

    for (size_t i = 0; i < count;) {
        update_begin(&writer, &stamp);
        while (i < count && write_record(updates, &writer, ids[i]))
            i++;
        transmit_on(updates->proof, &writer, link, to, "UPDATE");
    }
}

static void broadcast(void *module, struct timer *timer)
{
    struct updates *updates = module;
    struct link *link = OWNER_OF(timer, struct link, update);
    struct ids *unsent = &link->unsent;
    const struct stamp stamp = updates_stamp(updates, link, 0);
    struct tagged_writer writer;

    if (unsent->count == 0)
        return;
    /* What lies unread may be another gateway's relay, or change our own record once more. */
    if (context_must_hold(updates->context, &link->update_held_until_ms)) {
        context_after(updates->context, timer, 1, broadcast, updates);
        return;
    }
    update_begin(&writer, &stamp);
    while (unsent->count > 0 && write_record(updates, &writer, unsent->slots[unsent->count - 1].id))
        unsent->count--;
    transmit_on(updates->proof, &writer, link, ADDR_NONE, "UPDATE");
    cards_follow_up(updates->cards, link);
    if (unsent->count > 0)
        context_after(updates->context, timer, PACE_MS, broadcast, updates);
    else
        ids_release(unsent);
}

void updates_cancel(struct link *link, const struct node *node)
{
    ids_remove(&link->unsent, node->id);
}

/*
 * Whether the sender is on that link too. Its last card there does not show that, as it may have
 * moved since. But the hosts of a crowd that is starting have not agreed on a segment yet, and each
 * would relay between the two families of one wire.
 */
static bool is_there(const struct updates *updates, const struct arrival *arrival,
                     const struct link *link)
{
    const struct node *node = nodes_find(&updates->store->nodes, arrival->sender_id);

    if (node && node->record && site_is_attached(node->record, link->membership.segment))
        return true;
    return !link->peer && !arrival->link->peer && link->interface == arrival->link->interface &&
           (link->membership.ticket == 0 || links_is_behind(updates->links, link) ||
            links_is_behind(updates->links, arrival->link)) &&
           links_find_id(updates->links, link, arrival->sender_id);
}

static bool may_be_news(const struct updates *updates, const struct node *node,
                        const struct link *link, const struct arrival *arrival)
{
    if (node == updates->site->self)
        return true;
    if (link == arrival->link)
        return !link->peer && !arrival->was_broadcast &&
               (link->has_members || !arrival->was_pulled);
    if (updates->context->config.settings->no_forward)
        return !arrival->link && site_has(node->record, link);
    /* Those who name us share a segment, but do not hear each other. */
    if (link->peer && !link->peer->is_named)
        return !links_find_id(updates->links, link, arrival->sender_id);
    /* Whoever broadcasts a record does so on all its links. */
    return !arrival->was_broadcast || !is_there(updates, arrival, link);
}

/*
 * With a key the neighbours may not believe a newcomer yet, and what a member has pulled they most
 * likely have. So those go through the hub, which broadcasts only what is news to it.
 */
static bool goes_through_hub(const struct node *node, const struct link *link,
                             const struct arrival *arrival)
{
    return link->hub && link->hub->id != node->id && link != arrival->link &&
           (link->membership.ticket == 0 || arrival->was_pulled);
}

void updates_spread(struct updates *updates, const struct node *node, const struct arrival *arrival)
{
    struct context *context = updates->context;

    LINKS_EACH (link, updates->links) {
        if (!may_be_news(updates, node, link, arrival))
            continue;
        if (goes_through_hub(node, link, arrival)) {
            link->sync_due_ms = context->now_ms;
            updates->links->have_changed = true;
        } else if ((link->hub || link->has_members) && ids_put(&link->unsent, node->id, NULL) &&
                   !timer_is_set(&link->update)) {
            const uint32_t most_ms = link->crowd < RELAY_MOST_MS ? link->crowd : RELAY_MOST_MS;

            context_after(context, &link->update,
                          node == updates->site->self ? 0
                                                      : context_random_between(context, 0, most_ms),
                          broadcast, updates);
        }
    }
}
