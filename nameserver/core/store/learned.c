#include "nameserver/core/store/learned.h"

#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/quota.h"

/* An entry's place in the index, under one of its terms. */
struct handle {
    struct map_node node;
    struct entry *entry; /* NULL if an alias found its term too crowded */
};

void learned_init(struct learned *learned, struct context *context, struct changes *changes)
{
    *learned = (struct learned){.context = context, .changes = changes};
    map_init(&learned->index, &context->seed);
    map_init(&learned->established_by_source, &context->seed);
    list_init(&learned->surplus);
}

void learned_release(struct learned *learned)
{
    for (size_t i = 0; i < learned->slot_count; i++)
        if (learned->slots[i])
            learned_remove(learned, learned->slots[i]);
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

void learned_find(const struct learned *learned, const struct term *term, struct entries *found)
{
    found->count = 0;
    MAP_EACH (node, &learned->index, term)
        insert_by_seniority(found, OWNER_OF(node, struct handle, node)->entry);
}

void learned_find_named(const struct learned *learned, const char *name, struct entries *found)
{
    const struct term term = term_of_name(name);

    found->count = 0;
    MAP_EACH (node, &learned->index, &term) {
        struct entry *entry = OWNER_OF(node, struct handle, node)->entry;

        if (name_equal(entry->host.names[0], name))
            insert_by_seniority(found, entry);
    }
}

void learned_find_rivals(const struct learned *learned, const struct host *host,
                         struct entries *found)
{
    const struct term addr = term_of_addr(host->addr);
    struct entries namesakes;

    found->count = 0;
    learned_find_named(learned, host->names[0], &namesakes);
    for (size_t i = 0; i < namesakes.count; i++)
        if (!addr_equal(namesakes.items[i]->host.addr, host->addr))
            insert_by_seniority(found, namesakes.items[i]);

    MAP_EACH (node, &learned->index, &addr) {
        struct entry *entry = OWNER_OF(node, struct handle, node)->entry;

        if (addr_equal(entry->host.addr, host->addr) &&
            !name_equal(entry->host.names[0], host->names[0]))
            insert_by_seniority(found, entry);
    }
}

struct entry *learned_find_same(const struct learned *learned, const struct host *host)
{
    const struct term term = term_of_addr(host->addr);

    MAP_EACH (node, &learned->index, &term) {
        struct entry *entry = OWNER_OF(node, struct handle, node)->entry;

        if (addr_equal(entry->host.addr, host->addr) &&
            name_equal(entry->host.names[0], host->names[0]))
            return entry;
    }
    return NULL;
}

bool learned_is_blocked(const struct entry *entry)
{
    return entry->name_taken || entry->addr_taken;
}

bool learned_is_aside(const struct entry *entry)
{
    return !entry->near && !addr_equal(entry->host.addr, entry->via);
}

size_t learned_name_number(const struct entry *entry, const char *name)
{
    size_t number = 0;

    while (number + 1 < entry->host.name_count && !name_equal(entry->host.names[number], name))
        number++;
    return number;
}

void learned_make_stale(struct learned *learned, struct entry *entry)
{
    entry->fresh_until_ms = 0;
    entry->renew_after_ms = 0;
    changes_note_host(learned->changes, &entry->host);
}

void learned_make_host_stale(struct learned *learned, const struct entry *entry)
{
    struct entries namesakes;

    learned_find_named(learned, entry->host.names[0], &namesakes);
    for (size_t i = 0; i < namesakes.count; i++)
        if (addr_equal(namesakes.items[i]->via, entry->via))
            learned_make_stale(learned, namesakes.items[i]);
}

void learned_doubt_ipv6(struct learned *learned, const struct entry *entry, uint64_t since_ms)
{
    struct entries namesakes;

    learned_find_named(learned, entry->host.names[0], &namesakes);
    for (size_t i = 0; i < namesakes.count && addr_family(entry->host.addr) == FAMILY_IPV4; i++) {
        struct entry *other = namesakes.items[i];

        if (addr_family(other->host.addr) != FAMILY_IPV6 || other->heard_ms >= since_ms)
            continue;
        for (uint32_t n = 0; n < other->host.name_count; n++)
            other->namings[n].asked = false;
        changes_note_host(learned->changes, &other->host);
    }
}

/* What an entry's terms lead to depends on the others with its name or its address. */
static void note_change(struct learned *learned, const struct host *host)
{
    struct entries rivals;

    changes_note_host(learned->changes, host);
    learned_find_rivals(learned, host, &rivals);
    for (size_t i = 0; i < rivals.count; i++)
        changes_note_host(learned->changes, &rivals.items[i]->host);
}

static void carry_namings_over(struct entry *entry, const struct host *host, uint64_t now_ms)
{
    struct naming namings[HOST_MAX_NAMES] = {{0}};

    for (uint32_t i = 0; i < host->name_count; i++)
        namings[i] = host_has_name(&entry->host, host->names[i])
                         ? entry->namings[learned_name_number(entry, host->names[i])]
                         : (struct naming){.learned_ms = now_ms, .since_ms = (int64_t)now_ms};
    memcpy(entry->namings, namings, sizeof namings);
}

static bool is_crowded(const struct learned *learned, const struct term *term)
{
    struct entries entries;

    learned_find(learned, term, &entries);
    return entries.count >= ANSWER_MAX_ADDRS;
}

static void unindex(struct learned *learned, struct entry *entry)
{
    if (!entry->handles)
        return;
    note_change(learned, &entry->host);
    for (size_t i = 0; i <= entry->host.name_count; i++)
        if (entry->handles[i].entry)
            map_remove(&learned->index, &entry->handles[i].node);
    free(entry->handles);
}

/* Aliases can fill only half of `struct entries`, so they never crowd an official name out. */
bool learned_set_names(struct learned *learned, struct entry *entry, const struct host *host)
{
    enum {
        FIRST_ALIAS = 2
    };
    struct term terms[TERM_MAX_PER_HOST];
    const size_t count = term_list(terms, host);
    struct handle *handles = context_allocate(learned->context, count * sizeof *handles);

    if (!handles)
        return false;
    unindex(learned, entry);
    note_change(learned, host);
    carry_namings_over(entry, host, learned->context->now_ms);
    entry->host = *host;
    entry->handles = handles;
    for (size_t i = 0; i < count; i++) {
        if (i >= FIRST_ALIAS && is_crowded(learned, &terms[i]))
            continue;
        handles[i] = (struct handle){.node.term = terms[i], .entry = entry};
        map_insert(&learned->index, &handles[i].node);
    }
    return true;
}

static bool make_free_slot(struct learned *learned)
{
    if (learned->count < learned->slot_count)
        return true;

    const size_t count = learned->slot_count > 0 ? 2 * learned->slot_count : 1;
    struct entry **slots = realloc(learned->slots, count * sizeof(struct entry *));
    if (!slots) {
        context_count(learned->context, COUNTER_LIMIT_MEMORY);
        return false;
    }
    for (size_t i = learned->slot_count; i < count; i++)
        slots[i] = NULL;
    learned->slots = slots;
    learned->slot_count = count;
    return true;
}

struct entry *learned_next_to_evict(const struct learned *learned)
{
    if (learned->count < MAX_LEARNED)
        return NULL;
    return OWNER_OF(learned->surplus.next, struct entry, surplus);
}

struct entry *learned_add(struct learned *learned, const struct host *host)
{
    const struct term addr = term_of_addr(host->addr);
    struct entries namesakes;

    learned_find_named(learned, host->names[0], &namesakes);
    if (namesakes.count >= ANSWER_MAX_ADDRS || is_crowded(learned, &addr)) {
        context_count(learned->context, COUNTER_LIMIT_ADDRESSES);
        return NULL;
    }

    struct entry *entry =
        make_free_slot(learned) ? context_allocate(learned->context, sizeof *entry) : NULL;
    if (!entry || !learned_set_names(learned, entry, host)) {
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

void learned_establish(struct learned *learned, struct entry *entry)
{
    if (list_is_empty(&entry->surplus) || learned->established == MAX_ESTABLISHED ||
        !quota_take(&learned->established_by_source, term_of_addr(entry->via),
                    MAX_ESTABLISHED_PER_SOURCE))
        return;
    entry->sponsor = entry->via;
    list_remove(&entry->surplus);
    learned->established++;
}

void learned_remove(struct learned *learned, struct entry *entry)
{
    if (list_is_empty(&entry->surplus)) {
        quota_return(&learned->established_by_source, term_of_addr(entry->sponsor));
        learned->established--;
    }
    list_remove(&entry->surplus);
    timer_stop(&learned->context->timers, &entry->timer);
    unindex(learned, entry);
    learned->slots[entry->slot] = NULL;
    learned->free_slot_hint = entry->slot;
    learned->count--;
    free(entry);
}
