#include "nameserver/core/store/domain.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"
#include "proto/lan/record.h"

struct used_name {
    struct map_node node;
    struct posting posting;
    struct list by_use;
    char text[];
};

void domain_init(struct domain *domain, struct context *context, struct changes *changes)
{
    *domain = (struct domain){.context = context, .changes = changes};
    map_init(&domain->in_use, &context->seed);
    index_init(&domain->by_name, &context->seed);
    list_init(&domain->by_use);
}

static void discard_oldest(struct domain *domain)
{
    struct used_name *used = OWNER_OF(list_shift(&domain->by_use), struct used_name, by_use);

    changes_note(domain->changes, &used->node.term);
    map_remove(&domain->in_use, &used->node);
    index_remove(&domain->by_name, &used->posting);
    free(used);
}

static void discard_all(struct domain *domain)
{
    while (!list_is_empty(&domain->by_use))
        discard_oldest(domain);
}

void domain_release(struct domain *domain)
{
    discard_all(domain);
    map_release(&domain->in_use);
    index_release(&domain->by_name);
}

bool domain_update(struct domain *domain)
{
    const struct settings *settings = domain->context->config.settings;
    const bool is_set = settings->domain[0] != '\0';
    const char *text = is_set ? settings->domain : domain->of_hostname;
    struct suffixes suffixes = {0};

    snprintf(suffixes.items[SUFFIX_ZONE], SUFFIX_SIZE, "%s", settings->dns_zone);
    snprintf(suffixes.items[SUFFIX_DOMAIN], SUFFIX_SIZE, "%s", text);
    snprintf(suffixes.items[SUFFIX_LOCAL], SUFFIX_SIZE, "%s",
             settings->mdns & MDNS_ASK ? "local" : "");
    if (is_set == domain->is_set && memcmp(&suffixes, &domain->suffixes, sizeof suffixes) == 0)
        return false;

    discard_all(domain);
    domain->suffixes = suffixes;
    domain->is_set = is_set;
    domain->id = text[0] != '\0' ? record_checksum((const uint8_t *)text, strlen(text)) : 0;
    return true;
}

bool domain_is_foreign(const struct domain *domain, uint64_t id)
{
    return id != 0 && domain->id != 0 && id != domain->id;
}

bool domain_includes(const struct domain *domain, uint64_t id)
{
    return id != 0 ? id == domain->id : domain->is_set;
}

static struct used_name *find(const struct domain *domain, const struct term *term)
{
    struct map_node *node = map_find(&domain->in_use, term);

    return node ? OWNER_OF(node, struct used_name, node) : NULL;
}

static struct used_name *add(struct domain *domain, const char *text, const struct term *name)
{
    const size_t size = strlen(text) + 1;
    struct used_name *used = context_allocate(domain->context, sizeof *used + size);

    if (!used)
        return NULL;
    if (domain->in_use.count == MAX_DOTTED_NAMES)
        discard_oldest(domain);
    memcpy(used->text, text, size);
    used->node.term = term_of_dotted(text);
    map_insert(&domain->in_use, &used->node);
    index_insert(&domain->by_name, &used->posting, name, used, 0);
    list_init(&used->by_use);
    changes_note(domain->changes, &used->node.term);
    return used;
}

bool domain_use(struct domain *domain, const char *text, struct dotted *dotted)
{
    if (!dotted_split(dotted, text, &domain->suffixes))
        return false;

    const struct term term = term_of_dotted(text);
    const struct term name = term_of_name(dotted->name);
    struct used_name *used = find(domain, &term);
    if (!used && !(used = add(domain, text, &name)))
        return false;
    list_remove(&used->by_use);
    list_append(&domain->by_use, &used->by_use);
    return true;
}

const char *domain_find(const struct domain *domain, const struct term *term, struct dotted *dotted)
{
    const struct used_name *used = term_is_dotted(term) ? find(domain, term) : NULL;

    return used && dotted_split(dotted, used->text, &domain->suffixes) ? used->text : NULL;
}

void domain_note(const struct domain *domain, const struct term *name)
{
    if (term_is_dotted(name))
        return;
    INDEX_EACH (posting, &domain->by_name, name)
        changes_note(domain->changes, &((const struct used_name *)posting->owner)->node.term);
}
