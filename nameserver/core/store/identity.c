#include "nameserver/core/store/identity.h"

#include <string.h>

static void keep(const struct identity *identity)
{
    const struct core_config *config = &identity->context->config;

    if (config->io->keep_node_identity)
        config->io->keep_node_identity(config->context, &identity->kept);
}

void identity_init(struct identity *identity, struct context *context)
{
    *identity = (struct identity){.context = context};
    if (context->config.identity)
        identity->kept = *context->config.identity;
    else
        identity->kept.id = context_random_id(context);
}

void identity_draw_id(struct identity *identity, bool keeps_tenures)
{
    identity->kept.id = context_random_id(identity->context);
    for (size_t i = 0; i < identity->kept.count && !keeps_tenures; i++)
        identity->kept.names[i].since_ms = identity->context->now_ms;
    keep(identity);
}

size_t identity_number_of(const struct identity *identity, const char *name)
{
    size_t number = 0;

    while (number < identity->kept.count && !name_equal(identity->kept.names[number].name, name))
        number++;
    return number;
}

/* Returns whether the name has changed its place or its scope. */
static bool take_up(struct identity *next, const struct identity *before, const char *name)
{
    const size_t old = identity_number_of(before, name);
    const size_t new = next->kept.count;
    const bool had_it = old < before->kept.count;
    const struct alias *alias = settings_find_alias(before->context->config.settings, name);

    if (identity_number_of(next, name) < new || new == NODE_MAX_NAMES)
        return false;
    name_parse(next->kept.names[new].name, text_span(name));
    next->kept.names[new].since_ms =
        had_it ? before->kept.names[old].since_ms : before->context->now_ms;
    next->kept.names[new].yields = had_it && before->kept.names[old].yields;
    next->yields_to[new] = had_it ? before->yields_to[old] : ADDR_NONE;
    next->scopes[new] = alias ? alias->scope : (struct scope){0};
    if (new == 0)
        next->scopes[new].addr_count = 0; /* The official name never floats. */
    next->kept.count++;
    return !had_it || old != new || !scope_equal(&next->scopes[new], &before->scopes[old]);
}

static bool is_here(const struct alias *alias, const struct ifaddress *links, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (links[i].served && scope_includes(&alias->scope, links[i].addr))
            return true;
    return !scope_floats(&alias->scope);
}

bool identity_set_names(struct identity *identity, const char *name, const struct ifaddress *links,
                        size_t count)
{
    const struct aliases *aliases = &identity->context->config.settings->aliases;
    const struct identity before = *identity;

    identity->kept.count = 0;

    bool changed = take_up(identity, &before, name);
    for (size_t i = 0; i < aliases->count; i++)
        if (aliases->items[i].is_claimed && is_here(&aliases->items[i], links, count))
            changed |= take_up(identity, &before, aliases->items[i].name);
    changed |= identity->kept.count != before.kept.count;
    if (changed)
        keep(identity);
    return changed;
}

bool identity_offers(const struct identity *identity, size_t number, struct addr addr)
{
    return number > 0 && number < identity->kept.count && !identity->kept.names[number].yields &&
           scope_includes(&identity->scopes[number], addr);
}

bool identity_yields(const struct identity *identity, const char *name)
{
    const size_t number = identity_number_of(identity, name);

    return number < identity->kept.count && identity->kept.names[number].yields;
}

void identity_set_yields(struct identity *identity, size_t number, bool yields)
{
    identity->kept.names[number].yields = yields;
    keep(identity);
}

static void add_tenure(const struct identity *identity, size_t number, struct sender *sender)
{
    const struct node_identity *kept = &identity->kept;

    /* Without a tenure, a floating name passes for an alias of its address alone, as it should. */
    if (sender->tenure_count == SENDER_MAX_TENURES_TOLD || scope_floats(&identity->scopes[number]))
        return;

    struct tenure *tenure = &sender->tenures[sender->tenure_count++];
    memcpy(tenure->name, kept->names[number].name, NAME_SIZE);
    tenure->held_ms = identity->context->now_ms - kept->names[number].since_ms;
    tenure->yields = kept->names[number].yields;
}

void identity_describe(const struct identity *identity, const struct host *entry,
                       struct sender *sender)
{
    const struct node_identity *kept = &identity->kept;

    sender->id = kept->id;
    sender->tenure_count = 0;
    for (size_t i = 0; i < kept->count; i++)
        if (i == 0 || host_has_name(entry, kept->names[i].name))
            add_tenure(identity, i, sender);
    for (size_t i = 1; i < kept->count; i++)
        if (kept->names[i].yields && wire_fits_name(kept->names[i].name) &&
            !sender_tenure(sender, kept->names[i].name))
            add_tenure(identity, i, sender);
    sender->has_more_names = sender->tenure_count < kept->count;
    for (size_t i = 0; i < kept->count; i++)
        sender->has_more_names |= identity->scopes[i].has_wildcard;
}
