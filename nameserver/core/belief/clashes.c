#include "nameserver/core/belief/clashes.h"

#include "nameserver/core/base/report.h"
#include "nameserver/core/store/resolve.h"

static bool is_a_party(const struct entry *entry)
{
    return entry->firsthand && !entry->down && !entry->name_taken;
}

/* The first other host that has the alias, or is named so if it is one of ours; or NULL. */
static struct entry *find_other(const struct store *store, const struct host *host,
                                const char *alias)
{
    const struct term term = term_of_name(alias);
    struct entries entries;

    learned_find(&store->learned, &term, &entries);
    for (size_t i = 0; i < entries.count; i++) {
        struct entry *other = entries.items[i];

        if (is_a_party(other) && !name_equal(other->host.names[0], host->names[0]) &&
            !addr_equal(other->host.addr, host->addr) &&
            (learned_name_number(other, alias) > 0 ||
             aliases_is_configured(&store->aliases, alias)))
            return other;
    }
    return NULL;
}

static struct naming *naming_of(struct entry *entry, const char *name)
{
    return &entry->namings[learned_name_number(entry, name)];
}

static void against_us(struct store *store, struct entry *entry, uint32_t number)
{
    const char *name = entry->host.names[number];
    const struct addr_text where = addr_format(entry->host.addr);

    if (!aliases_is_configured(&store->aliases, name)) {
        if (number == 0 && own_has_name(&store->own, name) &&
            aliases_yield(&store->aliases, store->own.name, name))
            report_news(store->context, CORE_NOTICE, "changed", entry->host.addr,
                        "giving up the alias %s, which is the name of %s", name, where.text);
    } else if (entry->firsthand) {
        store->aliases.outdated |= number == 0 && own_has_name(&store->own, name);
        if (entry->namings[number].clashes)
            return;
        entry->namings[number].clashes = true;
        context_count(store->context, COUNTER_CONFLICTS);
        report_news(store->context, CORE_WARNING, "conflict", entry->host.addr,
                    "conflict: %s at %s also claims our alias %s (take it from one of the two)",
                    entry->host.names[0], where.text, name);
    }
}

/* An alias that has moved is no clash, so the other host must be heard once both have it. */
static void against_others(struct confirm *confirm, struct entry *entry, uint32_t number)
{
    struct context *context = confirm->store->context;
    const char *alias = entry->host.names[number];
    struct entry *other = find_other(confirm->store, &entry->host, alias);

    if (!other || !entry->firsthand || entry->namings[number].clashes)
        return;
    if (other->heard_ms <= entry->namings[number].learned_ms) {
        confirm_entry(confirm, other);
        return;
    }
    if (!naming_of(other, alias)->clashes) {
        context_count(context, COUNTER_CONFLICTS);
        report_news(context, CORE_WARNING, "conflict", entry->host.addr,
                    "conflict: both %s and %s claim the alias %s; staying with the first",
                    other->host.names[0], entry->host.names[0], alias);
    }
    entry->namings[number].clashes = true;
    naming_of(other, alias)->clashes = true;
}

void clashes_after_hearing(struct confirm *confirm, struct entry *entry)
{
    for (uint32_t i = 0; i < entry->host.name_count && !entry->name_taken && !entry->conflict;
         i++) {
        against_us(confirm->store, entry, i);
        if (i > 0)
            against_others(confirm, entry, i);
    }
}

/* NULL if there is none. The only host that has no learned entry is this one. */
static const char *clashing_name(const struct store *store, const struct host *host)
{
    const struct aliases *configured = &store->context->config.settings->aliases;
    const struct entry *entry = learned_find_same(&store->learned, host);

    for (size_t i = 0; !entry && i < configured->count; i++)
        if (find_other(store, host, configured->names[i]))
            return configured->names[i];

    for (uint32_t i = 0; entry && is_a_party(entry) && i < host->name_count; i++)
        if (entry->namings[i].clashes && (aliases_is_configured(&store->aliases, host->names[i]) ||
                                          find_other(store, host, host->names[i])))
            return host->names[i];
    return NULL;
}

bool clashes_involve(const struct store *store, const struct host *host, struct host *holder)
{
    const char *name = clashing_name(store, host);

    if (!name)
        return false;

    const struct term term = term_of_name(name);
    struct answer answer;
    *holder = resolve_answer(store, &term, &answer) ? answer.host : *host;
    return true;
}
