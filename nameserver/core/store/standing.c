#include "nameserver/core/store/standing.h"

#include <string.h>

#include "nameserver/core/base/report.h"

enum {
    /* More than two trips through a LAN, each of which makes the rival look that much younger. */
    TIE_MS = 50,
    /* For a holder to be heard again, even if a gateway is being restarted too. */
    BENEFIT_MS = 3000,
};

static void end_benefit(void *module, struct timer *timer)
{
    (void)timer;
    ((struct standing *)module)->outdated = true;
}

void standing_init(struct standing *standing, struct context *context)
{
    *standing = (struct standing){.context = context};
    if (context->config.identity)
        standing->identity = *context->config.identity;
    while (standing->identity.id == 0)
        context_random(context, &standing->identity.id, sizeof standing->identity.id);
    context_after(context, &standing->benefit, BENEFIT_MS, end_benefit, standing);
}

static void keep_node_identity(const struct standing *standing)
{
    const struct core_config *config = &standing->context->config;

    if (config->io->keep_node_identity)
        config->io->keep_node_identity(config->context, &standing->identity);
}

/* The node identity's count if it does not have the name. */
static size_t number_of(const struct node_identity *identity, const char *name)
{
    size_t number = 0;

    while (number < identity->count && !name_equal(identity->names[number].name, name))
        number++;
    return number;
}

static void take_up(struct standing *next, const struct standing *before, const char *name)
{
    const size_t old = number_of(&before->identity, name);
    const size_t new = next->identity.count;
    const bool had_it = old < before->identity.count;

    if (number_of(&next->identity, name) < new || new == NODE_IDENTITY_MAX_NAMES)
        return;
    name_parse(next->identity.names[new].name, text_span(name));
    next->identity.names[new].since_ms =
        had_it ? before->identity.names[old].since_ms : before->context->now_ms;
    next->identity.names[new].yields = had_it && before->identity.names[old].yields;
    next->yields_to[new] = had_it ? before->yields_to[old] : ADDR_NONE;
    next->identity.count++;
}

static bool has_same_names(const struct node_identity *a, const struct node_identity *b)
{
    for (size_t i = 0; i < a->count; i++)
        if (number_of(b, a->names[i].name) != i)
            return false;
    return a->count == b->count;
}

void standing_set_names(struct standing *standing, const char *name)
{
    const struct core_config *config = &standing->context->config;
    const struct standing before = *standing;

    standing->identity.count = 0;
    standing->outdated = true;
    take_up(standing, &before, name);
    for (size_t i = 0; i < config->settings->aliases.count; i++)
        take_up(standing, &before, config->settings->aliases.names[i]);
    if (!has_same_names(&before.identity, &standing->identity))
        keep_node_identity(standing);
}

void standing_notice(struct standing *standing, const struct host *host)
{
    for (uint32_t i = 0; i < host->name_count; i++)
        standing->outdated |=
            number_of(&standing->identity, host->names[i]) < standing->identity.count;
}

/*
 * Each side measures the other's age with an error, so near a tie both could yield, or neither.
 * The higher id therefore yields at a tie, and takes that back if the lower has yielded too.
 */
static bool must_yield(const struct standing *standing, size_t number, const struct entry *rival)
{
    const size_t theirs = learned_name_number(rival, standing->identity.names[number].name);
    const struct naming *naming = &rival->namings[theirs];
    const int64_t lead_ms = (int64_t)standing->identity.names[number].since_ms - naming->since_ms;
    const bool is_tie = lead_ms > -TIE_MS && lead_ms < TIE_MS;

    /* An official name and an alias are no match, and without a tenure there is none to judge. */
    if (rival->down || !naming->has_tenure || (theirs == 0) != (number == 0))
        return false;
    if (standing->identity.id > rival->host_id)
        return is_tie ? !naming->yielded : lead_ms > 0;
    return lead_ms > 0 || (is_tie && standing->identity.names[number].yields && !naming->yielded);
}

static struct addr find_senior(const struct standing *standing, size_t number,
                               const struct learned *learned)
{
    const struct term term = term_of_name(standing->identity.names[number].name);
    struct entries rivals;

    learned_find(learned, &term, &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        if (must_yield(standing, number, rivals.items[i]))
            return rivals.items[i]->via;
    return ADDR_NONE;
}

bool standing_review(struct standing *standing, const struct learned *learned)
{
    bool changed = false;

    standing->outdated = false;
    for (size_t i = 0; i < standing->identity.count; i++) {
        const char *name = standing->identity.names[i].name;
        const struct addr senior = find_senior(standing, i, learned);
        const bool knew_none = addr_is_none(standing->yields_to[i]);
        bool *yields = &standing->identity.names[i].yields;
        const bool yielded = *yields;

        standing->yields_to[i] = senior;
        *yields =
            !addr_is_none(senior) || (yielded && knew_none && timer_is_set(&standing->benefit));
        changed |= *yields != yielded;
        if (yielded && !*yields)
            report_news(standing->context, CORE_NOTICE, "settled", ADDR_NONE,
                        "the name %s is free, and now leads to us", name);
        else if (knew_none && !addr_is_none(senior))
            report_news(standing->context, CORE_WARNING, "conflict", senior,
                        "conflict: %s has had the name %s for longer, so it leads there until "
                        "that host gives it up",
                        addr_format(senior).text, name);
    }
    if (changed)
        keep_node_identity(standing);
    return changed;
}

bool standing_yields(const struct standing *standing, const char *name)
{
    const size_t number = number_of(&standing->identity, name);

    return number < standing->identity.count && standing->identity.names[number].yields;
}

void standing_describe(const struct standing *standing, struct sender *sender)
{
    const struct node_identity *identity = &standing->identity;

    sender->id = identity->id;
    sender->tenure_count = identity->count;
    for (size_t i = 0; i < identity->count; i++) {
        memcpy(sender->tenures[i].name, identity->names[i].name, NAME_SIZE);
        sender->tenures[i].held_ms = standing->context->now_ms - identity->names[i].since_ms;
        sender->tenures[i].yields = identity->names[i].yields;
    }
}
