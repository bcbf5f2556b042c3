#include "nameserver/core/store/store.h"

bool store_init(struct store *store, struct context *context)
{
    *store = (struct store){
        .context = context,
        .hosts = hosts_new(&context->seed),
        .aliases = {.context = context, .hosts = &store->hosts, .learned = &store->learned},
        .changes.context = context,
    };
    if (context->config.yielded)
        store->aliases.yielded = *context->config.yielded;
    standing_init(&store->standing, context);
    learned_init(&store->learned, context, &store->changes);
    misses_init(&store->misses, context, &store->changes);
    return store->hosts != NULL;
}

void store_release(struct store *store)
{
    misses_release(&store->misses);
    learned_release(&store->learned);
    hosts_free(store->hosts);
    own_release(&store->own);
    changes_release(&store->changes);
}

void store_describe_sender(const struct store *store, struct addr source, struct sender *sender)
{
    standing_describe(&store->standing, sender);
    sender->source = source;
    sender->has_ipv4 = own_serves_family(&store->own, FAMILY_IPV4);
}

void store_note_all(struct store *store)
{
    for (size_t i = 0; i < store->own.entry_count; i++)
        changes_note_host(&store->changes, &store->own.entries[i].host);
    changes_note_map(&store->changes, &store->learned.index);
    changes_note_map(&store->changes, &store->misses.index);
}
