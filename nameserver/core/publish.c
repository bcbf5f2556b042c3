#include "nameserver/core/publish.h"

#include "nameserver/core/state.h"
#include "nameserver/core/store/resolve.h"

void publish_term(struct core *core, const struct term *term)
{
    struct verdict verdict;

    resolve_verdict(core, term, &verdict);
    core->config.io->publish(core->config.context, term, &verdict);
    if (verdict.outcome != OUTCOME_NOT_FOUND) {
        misses_cancel(core, term);
        lookups_finish(core, term);
    }
}

void publish_host(struct core *core, const struct host *host)
{
    struct term terms[TERM_MAX_PER_HOST];

    for (size_t i = 0, count = term_list(terms, host); i < count; i++)
        publish_term(core, &terms[i]);
}

void publish_terms(struct core *core, const struct map *map)
{
    for (const struct map_node *node = NULL; (node = map_walk(map, node));)
        publish_term(core, &node->term);
}
