#include "nameserver/core/store/learned.h"

#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/quota.h"
#include "nameserver/core/state.h"

/* An entry's place in the index, under one of its terms. */
struct handle {
    struct map_node node;
    struct entry *entry; /* NULL if an alias found its term too crowded */
};

void learned_init(struct learned *learned, const struct hash_seed *seed)
{
    map_init(&learned->index, seed);
    map_init(&learned->established_by_source, seed);
    list_init(&learned->surplus);
}

void learned_release(struct core *core)
{
    struct learned *learned = &core->learned;

    for (size_t i = 0; i < learned->slot_count; i++)
        if (learned->slots[i])
            learned_remove(core, learned->slots[i]);
    free(learned->slots);
    map_release(&learned->index);
    map_release(&learned->established_by_source);
}

static void insert_by_seniority(struct entries *entries, struct entry *entry)
{
    size_t at = entries->count++;

    for (; at > 0 && entries->items[at - 1]->seniority > entry->seniority; at--)
        entries->items[at] = entries->items[at - 1];
    entries->items[at] = entry;
}

void learned_find(const struct core *core, const struct term *term, struct entries *found)
{
    found->count = 0;
    MAP_EACH (node, &core->learned.index, term)
        insert_by_seniority(found, OWNER_OF(node, struct handle, node)->entry);
}

void learned_find_named(const struct core *core, const char *name, struct entries *found)
{
    const struct term term = term_of_name(name);

    found->count = 0;
    MAP_EACH (node, &core->learned.index, &term) {
        struct entry *entry = OWNER_OF(node, struct handle, node)->entry;

        if (name_equal(entry->host.names[0], name))
            insert_by_seniority(found, entry);
    }
}

void learned_find_rivals(const struct core *core, const struct host *host, struct entries *found)
{
    const struct term addr = term_of_addr(host->addr);
    struct entries namesakes;

    found->count = 0;
    learned_find_named(core, host->names[0], &namesakes);
    for (size_t i = 0; i < namesakes.count; i++)
        if (namesakes.items[i]->host.addr != host->addr)
            insert_by_seniority(found, namesakes.items[i]);

    MAP_EACH (node, &core->learned.index, &addr) {
        struct entry *entry = OWNER_OF(node, struct handle, node)->entry;

        if (!name_equal(entry->host.names[0], host->names[0]))
            insert_by_seniority(found, entry);
    }
}

struct entry *learned_find_same(const struct core *core, const struct host *host)
{
    const struct term term = term_of_addr(host->addr);

    MAP_EACH (node, &core->learned.index, &term) {
        struct entry *entry = OWNER_OF(node, struct handle, node)->entry;

        if (name_equal(entry->host.names[0], host->names[0]))
            return entry;
    }
    return NULL;
}

bool learned_is_blocked(const struct entry *entry)
{
    return entry->name_taken || entry->addr_taken;
}

static bool is_crowded(const struct core *core, const struct term *term)
{
    struct entries entries;

    learned_find(core, term, &entries);
    return entries.count >= ANSWER_MAX_ADDRS;
}

static void unindex(struct core *core, struct entry *entry)
{
    for (size_t i = 0; entry->handles && i <= entry->host.name_count; i++)
        if (entry->handles[i].entry)
            map_remove(&core->learned.index, &entry->handles[i].node);
    free(entry->handles);
}

/* Aliases can fill only half of `struct entries`, so they never crowd an official name out. */
bool learned_set_names(struct core *core, struct entry *entry, const struct host *host)
{
    enum {
        FIRST_ALIAS = 2
    };
    struct term terms[TERM_MAX_PER_HOST];
    const size_t count = term_list(terms, host);
    struct handle *handles = calloc(count, sizeof *handles);

    if (!handles) {
        core_count(core, COUNTER_LIMIT_MEMORY);
        return false;
    }
    unindex(core, entry);
    entry->host = *host;
    entry->handles = handles;
    for (size_t i = 0; i < count; i++) {
        if (i >= FIRST_ALIAS && is_crowded(core, &terms[i]))
            continue;
        handles[i] = (struct handle){.node.term = terms[i], .entry = entry};
        map_insert(&core->learned.index, &handles[i].node);
    }
    return true;
}

static bool make_free_slot(struct learned *learned)
{
    if (learned->count < learned->slot_count)
        return true;

    const size_t count = learned->slot_count > 0 ? 2 * learned->slot_count : 1;
    struct entry **slots = realloc(learned->slots, count * sizeof(struct entry *));
    if (!slots)
        return false;
    for (size_t i = learned->slot_count; i < count; i++)
        slots[i] = NULL;
    learned->slots = slots;
    learned->slot_count = count;
    return true;
}

struct entry *learned_next_to_evict(const struct core *core)
{
    if (core->learned.count < MAX_LEARNED)
        return NULL;
    return OWNER_OF(core->learned.surplus.next, struct entry, surplus);
}

struct entry *learned_add(struct core *core, const struct host *host)
{
    struct learned *learned = &core->learned;
    const struct term addr = term_of_addr(host->addr);
    struct entries namesakes;

    learned_find_named(core, host->names[0], &namesakes);
    if (namesakes.count >= ANSWER_MAX_ADDRS || is_crowded(core, &addr)) {
        core_count(core, COUNTER_LIMIT_ADDRESSES);
        return NULL;
    }

    struct entry *entry = make_free_slot(learned) ? calloc(1, sizeof *entry) : NULL;
    if (!entry) {
        core_count(core, COUNTER_LIMIT_MEMORY);
        return NULL;
    }
    if (!learned_set_names(core, entry, host)) {
        free(entry);
        return NULL;
    }

    while (learned->slots[learned->free_slot_hint])
        learned->free_slot_hint = (learned->free_slot_hint + 1) % learned->slot_count;
    entry->slot = learned->free_slot_hint;
    entry->seniority = learned->arrivals++;
    learned->slots[entry->slot] = entry;
    learned->count++;
    list_append(&learned->surplus, &entry->surplus);
    return entry;
}

void learned_establish(struct core *core, struct entry *entry)
{
    struct learned *learned = &core->learned;

    if (list_is_empty(&entry->surplus) || learned->established == MAX_ESTABLISHED ||
        !quota_take(&learned->established_by_source, entry->via, MAX_ESTABLISHED_PER_SOURCE))
        return;
    entry->sponsor = entry->via;
    list_remove(&entry->surplus);
    learned->established++;
}

void learned_remove(struct core *core, struct entry *entry)
{
    struct learned *learned = &core->learned;

    if (list_is_empty(&entry->surplus)) {
        quota_return(&learned->established_by_source, entry->sponsor);
        learned->established--;
    }
    list_remove(&entry->surplus);
    timer_stop(&core->timers, &entry->timer);
    unindex(core, entry);
    learned->slots[entry->slot] = NULL;
    learned->free_slot_hint = entry->slot;
    learned->count--;
    free(entry);
}
