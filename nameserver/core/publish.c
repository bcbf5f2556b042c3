#include "nameserver/core/publish.h"

#include "nameserver/core/store/resolve.h"

enum {
    TERMS_PER_SLICE = 512, /* a few milliseconds, when each one misses the cache */
    SLICE_GAP_MS = 1,      /* any gap lets the other events in */
};

void publish_release(struct publish *publish)
{
    hosts_free(publish->retired);
}

static void publish_term(const struct lookups *lookups, const struct term *term)
{
    const struct core_config *config = &lookups->store->context->config;
    struct verdict verdict;

    resolve_verdict(lookups->store, term, &verdict);
    config->io->publish(config->context, term, &verdict);
    if (verdict.outcome != OUTCOME_NOT_FOUND) {
        misses_cancel(&lookups->store->misses, term);
        searches_finish(lookups->searches, term);
        waiters_wake(lookups->waiters, term, WAITERS_ALL);
    }
}

/* Without a key, even a whole picture leaves a broadcast to be sent. */
static void publish_filter(struct publish *publish)
{
    const struct picture *picture = publish->lookups->picture;
    const struct core_config *config = &publish->lookups->store->context->config;
    const bool wanted = picture_is_whole(picture) && !publish_is_behind(publish);

    if (!config->io->publish_filter ||
        (wanted == publish->filter_is_out &&
         (!wanted || picture->fingerprint == publish->filter_fingerprint)))
        return;

    struct filter filter = {0};
    if (wanted)
        picture_fill_filter(picture, &filter);
    config->io->publish_filter(config->context, wanted ? &filter : NULL, config->keyring != NULL);
    publish->filter_is_out = wanted;
    publish->filter_fingerprint = picture->fingerprint;
}

void publish_changes(struct publish *publish)
{
    struct term term;

    while (changes_take(&publish->lookups->store->changes, &term))
        publish_term(publish->lookups, &term);
    publish_filter(publish);
}

void publish_all(struct publish *publish)
{
    store_note_all(publish->lookups->store);
    publish_hosts(publish, NULL);
    publish->filter_is_out = false;
}

/* Each term goes from its old verdict straight to its new one. False when all have. */
static bool publish_next_gone(struct publish *publish)
{
    struct term term;

    if (!publish->retired)
        return false;
    if (!hosts_next_term(publish->retired, &publish->retired_cursor, &term)) {
        hosts_free(publish->retired);
        publish->retired = NULL;
    } else if (!hosts_mentions(publish->lookups->store->hosts, &term)) {
        publish_term(publish->lookups, &term);
    }
    return true;
}

static void publish_slice(void *module, struct timer *timer)
{
    struct publish *publish = module;
    const struct store *store = publish->lookups->store;

    for (int i = 0; i < TERMS_PER_SLICE; i++) {
        struct term term;

        if (publish_next_gone(publish))
            continue;
        if (!hosts_next_term(store->hosts, &publish->cursor, &term))
            return;
        publish_term(publish->lookups, &term);
    }
    context_after(store->context, timer, SLICE_GAP_MS, publish_slice, publish);
}

void publish_hosts(struct publish *publish, struct hosts *retired)
{
    if (retired) {
        while (publish_next_gone(publish))
            continue;
        publish->retired = retired;
        publish->retired_cursor = (struct hosts_cursor){0};
    }
    publish->cursor = (struct hosts_cursor){0};
    context_after(publish->lookups->store->context, &publish->next_slice, 0, publish_slice,
                  publish);
}

bool publish_is_behind(const struct publish *publish)
{
    return timer_is_set(&publish->next_slice);
}
