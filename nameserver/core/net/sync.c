#include "nameserver/core/net/sync.h"

#include "nameserver/core/base/times.h"
#include "nameserver/core/net/transmit.h"

enum {
    /* A hash that differs may only have overtaken an UPDATE. The spread keeps a crowd from the hub.
     */
    PATIENCE_MS = 30,
    SPREAD_MOST_MS = 250,
    CROWD_MS = 50, /* for hosts that start together to agree on their hub */
};

static void on_timer(void *module, struct timer *timer);

/* NULL if the link or its hub has changed since the pass began. */
static struct link *link_of(const struct sync *sync)
{
    LINKS_EACH (link, sync->links)
        if (link->number == sync->link_number)
            return link->hub && link->hub->id == sync->hub_id ? link : NULL;
    return NULL;
}

static void list_versions(struct sync *sync, const struct link *link, struct sync_request *request)
{
    const struct ids *all = &sync->store->nodes.by_id;

    sync->range.last = UINT64_MAX;
    for (size_t i = ids_seek(all, sync->range.first); i < all->count; i++) {
        const struct node *node = all->slots[i].item;

        if (!(sync->range.mask >> update_bucket_of(node->id) & 1) || !node->record ||
            !site_has(node->record, link))
            continue;
        if (request->version_count == UPDATE_MAX_VERSIONS) {
            sync->range.last = node->id - 1;
            break;
        }
        request->versions[request->version_count].id = node->id;
        request->versions[request->version_count++].version = node->record->version;
    }
    request->range = sync->range;
}

static void send_request(struct sync *sync, const struct link *link)
{
    const struct stamp stamp = updates_stamp(sync->updates, link, link->hub->challenge);
    struct sync_request request = {.step = sync->state == SYNC_PULLING ? SYNC_PULL : SYNC_COMPARE};
    struct tagged_writer writer;

    if (sync->state == SYNC_PULLING)
        list_versions(sync, link, &request);
    else
        site_hash_buckets(sync->site, link, request.buckets);
    update_write_sync(&writer, &stamp, &request);
    transmit_on(sync->updates->proof, &writer, link, link->hub->source, "SYNC");
    sync->tries++;
    context_after(sync->context, &sync->timer, TRY_GAP_MS, on_timer, sync);
}

static void set_in_sync(struct sync *sync, struct link *link, bool is_in_sync)
{
    sync->links->have_changed |= link->is_in_sync != is_in_sync;
    link->is_in_sync = is_in_sync;
}

/* A hub that is as new as we are is still collecting the records that we would pull. */
static uint64_t due_ms(const struct link *link)
{
    const uint64_t ripe_ms = link->hub->membership.ticket == 0 ? link->joined_ms + CROWD_MS : 0;

    return link->sync_due_ms > ripe_ms ? link->sync_due_ms : ripe_ms;
}

static struct link *next_due(const struct sync *sync)
{
    struct link *next = NULL;

    LINKS_EACH (link, sync->links)
        if (link->hub && due_ms(link) < (next ? due_ms(next) : CORE_NEVER))
            next = link;
    return next;
}

void sync_schedule(struct sync *sync)
{
    const struct link *link = next_due(sync);

    if (sync->state != SYNC_IDLE && !link_of(sync))
        sync->state = SYNC_IDLE;
    if (sync->state == SYNC_IDLE && link)
        timer_set(&sync->context->timers, &sync->timer, due_ms(link), on_timer, sync);
}

static void finish(struct sync *sync)
{
    sync->state = SYNC_IDLE;
    timer_stop(&sync->context->timers, &sync->timer);
    sync_schedule(sync);
}

static void begin(struct sync *sync)
{
    struct link *link = next_due(sync);

    if (!link || due_ms(link) > sync->context->now_ms) {
        finish(sync);
        return;
    }
    link->sync_due_ms = CORE_NEVER;
    if (!link->is_in_sync && link->hubs_hash == site_hash(sync->site, link)) {
        set_in_sync(sync, link, true);
        finish(sync);
        return;
    }
    sync->state = SYNC_COMPARING;
    sync->link_number = link->number;
    sync->hub_id = link->hub->id;
    sync->tries = 0;
    sync->delays = 0;
    send_request(sync, link);
}

static void on_timer(void *module, struct timer *timer)
{
    struct sync *sync = module;
    struct link *link = link_of(sync);

    if (sync->state == SYNC_IDLE || !link) {
        begin(sync);
    } else if ((links_is_behind(sync->links, link) || context_has_unread(sync->context)) &&
               sync->delays++ < MAX_DELAYS) {
        context_after(sync->context, timer, TRY_GAP_MS, on_timer, sync);
    } else if (sync->tries < TRIES) {
        send_request(sync, link);
    } else {
        /* Another becomes our hub, until this one has echoed a challenge again. */
        links_set_state(sync->links, link->hub, NEIGHBOUR_HEARD, link->hub->serial);
        link->sync_due_ms = sync->context->now_ms;
        finish(sync);
    }
}

void sync_hear_hash(struct sync *sync, struct link *link, uint64_t hash)
{
    const bool agrees = hash == site_hash(sync->site, link);

    link->hubs_hash = hash;
    set_in_sync(sync, link, agrees);
    if (agrees || link->sync_due_ms != CORE_NEVER)
        return;
    link->sync_due_ms =
        sync->context->now_ms + PATIENCE_MS +
        context_random_between(sync->context, 0,
                               link->crowd < SPREAD_MOST_MS ? link->crowd : SPREAD_MOST_MS);
    sync_schedule(sync);
}

static bool answers_the_request(const struct sync *sync, const struct id_range *done)
{
    if (sync->state == SYNC_COMPARING)
        return done->first > done->last;
    return done->mask == sync->range.mask && done->first == sync->range.first &&
           done->last >= done->first;
}

void sync_hear(struct sync *sync, struct link *from, const struct update *update)
{
    const struct progress *progress = &update->progress;
    struct link *link = sync->state != SYNC_IDLE ? link_of(sync) : NULL;

    /* The echo is the time of our request, so an answer that we have given up on counts too. */
    if (update->has_progress)
        links_note_delay(sync->links, from,
                         proof_challenge(sync->updates->proof) - update->stamp.echo);
    if (!link || link != from || update->stamp.sender.id != sync->hub_id)
        return;
    /* An empty one says that the challenge which we echoed was too old. */
    if (!update->has_progress) {
        if (update->record_count == 0 && update->piece.checksum == 0 && sync->tries < TRIES)
            send_request(sync, link);
        return;
    }
    if (!answers_the_request(sync, &progress->done))
        return;

    if (progress->want_count > 0) {
        updates_send(sync->updates, link, link->hub->source, link->hub->challenge, progress->wants,
                     progress->want_count);
        cards_follow_up(sync->cards, link);
    }
    sync->tries = 0;
    sync->delays = 0;
    sync->range.mask = progress->done.mask;
    sync->range.first = sync->state == SYNC_COMPARING ? 0 : progress->done.last + 1;
    if (sync->range.mask == 0 ||
        (sync->state == SYNC_PULLING && progress->done.last == UINT64_MAX)) {
        link->hubs_hash = progress->site_hash;
        set_in_sync(sync, link, true);
        finish(sync);
        return;
    }
    sync->state = SYNC_PULLING;
    send_request(sync, link);
}
