#include "nameserver/core/net/supply.h"

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/report.h"
#include "nameserver/core/net/transmit.h"

static void compare(const struct supply *supply, const struct link *link,
                    const struct sync_request *request, struct progress *progress)
{
    uint32_t buckets[UPDATE_BUCKETS];

    site_hash_buckets(supply->site, link, buckets);
    progress->done.first = 1;
    for (unsigned i = 0; i < UPDATE_BUCKETS; i++)
        progress->done.mask |= (uint64_t)(buckets[i] != request->buckets[i]) << i;
}

/* Deals with one id, of which the asker has that version, or 0. False if the reply is full. */
static bool offer(const struct supply *supply, const struct link *link, uint64_t id,
                  uint64_t version, struct tagged_writer *writer, struct progress *progress)
{
    const struct node *node = nodes_find(&supply->store->nodes, id);
    const struct record *record = node ? node->record : NULL;
    const size_t reserved = UPDATE_PROGRESS_SIZE + (progress->want_count + 1) * sizeof id;

    if (version > (record ? record->version : 0)) {
        if (progress->want_count == UPDATE_MAX_WANTS || tagged_room(writer) < reserved)
            return false;
        progress->wants[progress->want_count++] = id;
        return true;
    }
    /* The asker's old copy may be in the site, though the node has left it since. */
    if (!record || record->version == version ||
        ((version == 0 || supply->context->config.settings->no_forward) && !site_has(record, link)))
        return true;

    const struct record_view view = site_view(supply->site, record);
    return tagged_room(writer) >= reserved + RECORD_HEAD_SIZE + view.size &&
           record_write(writer, &view);
}

/* Goes through our ids and the asker's together, in rising order, as far as the reply has room. */
static void pull(const struct supply *supply, const struct link *link,
                 const struct sync_request *request, struct tagged_writer *writer,
                 struct progress *progress)
{
    const struct ids *all = &supply->store->nodes.by_id;
    size_t ours = ids_seek(all, request->range.first);
    size_t theirs = 0;

    progress->done = request->range;
    while (ours < all->count || theirs < request->version_count) {
        const bool is_theirs =
            theirs < request->version_count &&
            (ours == all->count || request->versions[theirs].id <= all->slots[ours].id);
        const uint64_t id = is_theirs ? request->versions[theirs].id : all->slots[ours].id;
        const uint64_t version = is_theirs ? request->versions[theirs++].version : 0;

        ours += ours < all->count && all->slots[ours].id == id;
        if (id > request->range.last)
            return;
        if ((request->range.mask >> update_bucket_of(id) & 1) &&
            !offer(supply, link, id, version, writer, progress)) {
            progress->done.last = id - 1;
            return;
        }
    }
}

/* An empty piece says that we lack those lines too. */
static void add_piece(const struct supply *supply, const struct sync_request *request,
                      struct tagged_writer *writer)
{
    struct piece piece = {request->checksum, .offset = request->offset};

    lines_get_piece(&supply->store->lines, &piece);
    update_add_piece(writer, &piece);
}

void supply_answer(struct supply *supply, const struct link *link, const struct stamp *stamp,
                   const struct sync_request *request, bool has_echoed)
{
    const struct addr asker = link->peer ? link->peer->end.addr
                                         : addr_on_interface(stamp->sender.source, link->interface);
    const struct stamp ours = updates_stamp(supply->updates, link, stamp->challenge);
    struct progress progress = {.site_hash = site_hash(supply->site, link)};
    struct tagged_writer writer;

    if (!rate_allows_party(&supply->rates, rate_party(asker), RATE_SYNCS, RATE_PARTIES,
                           supply->context->now_ms)) {
        report_drop(supply->context, COUNTER_LIMIT_CARDS, asker);
        return;
    }
    update_begin(&writer, &ours);
    if (has_echoed && request->step == SYNC_FETCH) {
        add_piece(supply, request, &writer);
    } else if (has_echoed) {
        if (request->step == SYNC_COMPARE)
            compare(supply, link, request, &progress);
        else
            pull(supply, link, request, &writer, &progress);
        update_add_progress(&writer, &progress);
    }
    transmit_on(supply->updates->proof, &writer, link, asker, "UPDATE");
}
