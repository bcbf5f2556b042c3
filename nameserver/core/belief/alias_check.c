#include "nameserver/core/belief/alias_check.h"

#include "nameserver/core/base/report.h"

enum {
    SECOND_LOOK_MS = 30000, /* an address is often there before the resolver's settings are */
    PERIOD_MS = 6 * 3600 * 1000,
};

static bool is_generated(const struct store *store, const char *name)
{
    return own_has_name(&store->own, name) && !name_equal(name, store->own.name) &&
           !aliases_is_configured(&store->aliases, name);
}

static void ask_about_all(const struct store *store)
{
    const struct core_config *config = &store->context->config;

    for (size_t i = 0; i < store->own.entry_count; i++) {
        const struct host *host = &store->own.entries[i].host;

        for (uint32_t n = 1; n < host->name_count; n++) {
            struct host question = {0};

            host_add_name(&question, text_span(host->names[n]));
            if (is_generated(store, host->names[n]) && own_is_first_with(&store->own, i, n))
                config->io->ask_dns(config->context, &question);
        }
    }
}

static void look_again(void *module, struct timer *timer)
{
    const struct alias_check *alias_check = module;

    ask_about_all(alias_check->store);
    context_after(alias_check->store->context, timer, PERIOD_MS, look_again, module);
}

static void look_first(void *module, struct timer *timer)
{
    const struct alias_check *alias_check = module;

    ask_about_all(alias_check->store);
    context_after(alias_check->store->context, timer, SECOND_LOOK_MS, look_again, module);
}

void alias_check_begin(struct alias_check *alias_check)
{
    struct context *context = alias_check->store->context;

    if (context->config.io->ask_dns)
        context_after(context, &alias_check->timer, 0, look_first, alias_check);
}

void alias_check_hear_dns(struct alias_check *alias_check, const struct host *question,
                          const struct answer *answer)
{
    struct store *store = alias_check->store;

    if (!answer || question->name_count == 0 || !is_generated(store, question->names[0]))
        return;
    for (uint32_t i = 0; i < answer->addr_count; i++)
        if (own_has_addr(&store->own, answer->addrs[i]))
            return;

    aliases_yield(&store->aliases, store->own.name, question->names[0]);
    report_news(store->context, CORE_NOTICE, "changed", answer->addrs[0],
                "giving up the alias %s, which DNS has at %s", question->names[0],
                addr_format(answer->addrs[0]).text);
}
