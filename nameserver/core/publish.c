#include "nameserver/core/publish.h"

#include "nameserver/core/resolve.h"
#include "nameserver/core/state.h"

void publish_key(struct core *core, const struct key *key)
{
    struct verdict verdict;

    resolve_verdict(core, key, &verdict);
    core->config.io->publish(core->config.context, key, &verdict);
    if (verdict.outcome != OUTCOME_NOT_FOUND) {
        misses_cancel(core, key);
        lookups_finish(core, key);
    }
}

void publish_host(struct core *core, const struct host *host)
{
    struct key keys[KEY_MAX_PER_HOST];

    for (size_t i = 0, count = key_list(keys, host); i < count; i++)
        publish_key(core, &keys[i]);
}

void publish_keys(struct core *core, const struct keymap *map)
{
    for (const struct keymap_node *node = NULL; (node = keymap_walk(map, node));)
        publish_key(core, &node->key);
}
