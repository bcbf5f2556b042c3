#include "nameserver/core/store/nodes.h"

#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/quota.h"
#include "nameserver/core/base/report.h"

/* What a posting is for. The owner is a node for the first, and an address for the others. */
enum {
    AT_NAME = 0,
    AT_ALIAS = NODE_MAX_NAMES,
    AT_ADDRESS = AT_ALIAS + HOST_MAX_NAMES,
};

void nodes_init(struct nodes *nodes, struct context *context, struct changes *changes,
                struct lines *lines)
{
    *nodes = (struct nodes){.context = context, .changes = changes, .lines = lines};
    index_init(&nodes->index, &context->seed);
    map_init(&nodes->protected_by_source, &context->seed);
    list_init(&nodes->surplus);
}

void nodes_release(struct nodes *nodes)
{
    while (nodes->by_id.count > 0)
        nodes_remove(nodes, nodes->by_id.slots[nodes->by_id.count - 1].item);
    ids_release(&nodes->by_id);
    index_release(&nodes->index);
    map_release(&nodes->protected_by_source);
}

struct node *nodes_find(const struct nodes *nodes, uint64_t id)
{
    return ids_find(&nodes->by_id, id);
}

struct node *nodes_from(const struct nodes *nodes, uint64_t id)
{
    const size_t at = ids_seek(&nodes->by_id, id);

    return at < nodes->by_id.count ? nodes->by_id.slots[at].item : NULL;
}

struct node *nodes_after(const struct nodes *nodes, uint64_t id)
{
    return id < UINT64_MAX ? nodes_from(nodes, id + 1) : NULL;
}

static bool read_use(const struct posting *posting, const struct term *term, struct use *use)
{
    if (posting->at < AT_ALIAS) {
        struct node *node = posting->owner;

        *use = (struct use){.node = node, .name = &node->names[posting->at]};
        return name_equal(use->name->text, term->name);
    }

    struct address *address = posting->owner;
    *use = (struct use){.node = address->node, .address = address};
    if (posting->at < AT_ADDRESS)
        return name_equal(address->aliases[posting->at - AT_ALIAS].text, term->name);

    const struct term own = term_of_addr(address->addr);
    return term_equal(&own, term);
}

bool nodes_next_use(struct posting **posting, const struct term *term, struct use *use)
{
    while (*posting) {
        const bool found = read_use(*posting, term, use);

        *posting = index_find_next(*posting);
        if (found)
            return true;
    }
    return false;
}

bool nodes_is_official(const struct use *use)
{
    return use->name && use->name == use->node->names;
}

/* Noting changes. */

static void note_name(const struct nodes *nodes, const char *name)
{
    const struct term term = term_of_name(name);

    changes_note(nodes->changes, &term);
}

void nodes_note_names(const struct nodes *nodes, const struct node *node)
{
    for (size_t i = 0; i < node->name_count; i++)
        note_name(nodes, node->names[i].text);
}

static void note_terms_of(const struct nodes *nodes, const struct address *address)
{
    const struct term term = term_of_addr(address->addr);

    changes_note(nodes->changes, &term);
    for (uint32_t i = 0; i < address->alias_count; i++)
        note_name(nodes, address->aliases[i].text);
}

static void note_all_terms(const struct nodes *nodes, const struct node *node)
{
    nodes_note_names(nodes, node);
    NODES_EACH_ADDRESS (address, node)
        note_terms_of(nodes, address);
}

/* All that a rival or a line gives depends on who else has its official name or its address. */
static void note_rivals(const struct nodes *nodes, const struct node *node, struct term term)
{
    struct use use;

    lines_note_term(nodes->lines, &term);
    NODES_EACH_USE (use, nodes, &term)
        if (use.node != node && (term_is_name(&term) ? nodes_is_official(&use) && !use.name->yields
                                                     : use.address->heard_ms != 0))
            note_all_terms(nodes, use.node);
}

static void note_dependants(const struct nodes *nodes, const struct node *node)
{
    nodes_note_names(nodes, node);
    if (node->name_count > 0)
        note_rivals(nodes, node, term_of_name(node->names[0].text));
    lines_note_list(nodes->lines, node->holder.list);
}

void nodes_note_renewal(const struct nodes *nodes, const struct address *address)
{
    nodes_note_names(nodes, address->node);
    note_terms_of(nodes, address);
}

void nodes_note_address(const struct nodes *nodes, const struct address *address)
{
    note_dependants(nodes, address->node);
    note_terms_of(nodes, address);
    note_rivals(nodes, address->node, term_of_addr(address->addr));
}

void nodes_note(const struct nodes *nodes, const struct node *node)
{
    note_dependants(nodes, node);
    NODES_EACH_ADDRESS (address, node) {
        note_terms_of(nodes, address);
        note_rivals(nodes, node, term_of_addr(address->addr));
    }
}

void nodes_note_all(const struct nodes *nodes)
{
    for (size_t i = 0; i < nodes->by_id.count; i++)
        note_all_terms(nodes, nodes->by_id.slots[i].item);
}

/* The budget of memory. */

static bool is_protected(const struct node *node)
{
    return list_is_empty(&node->surplus);
}

static void charge(struct nodes *nodes, struct node *node, size_t before, size_t after)
{
    node->bytes += after - before;
    nodes->bytes += after - before;
    if (!is_protected(node))
        return;
    nodes->protected_bytes += after - before;
    if (after > before && nodes->protected_bytes > MAX_PROTECTED_BYTES)
        nodes_unprotect(nodes, node);
}

void nodes_set_record_bytes(struct nodes *nodes, struct node *node, size_t bytes)
{
    charge(nodes, node, node->record_bytes, bytes);
    node->record_bytes = bytes;
}

void nodes_protect(struct nodes *nodes, struct node *node)
{
    if (is_protected(node) || nodes->protected_bytes + node->bytes > MAX_PROTECTED_BYTES)
        return;
    list_remove(&node->surplus);
    nodes->protected_bytes += node->bytes;
}

void nodes_protect_for(struct nodes *nodes, struct node *node, struct addr source)
{
    if (is_protected(node) || nodes->protected_bytes + node->bytes > MAX_PROTECTED_BYTES / 2 ||
        !quota_take(&nodes->protected_by_source, term_of_addr(source), MAX_PROTECTED_PER_SOURCE))
        return;
    node->sponsor = source;
    nodes_protect(nodes, node);
}

void nodes_unprotect(struct nodes *nodes, struct node *node)
{
    if (!is_protected(node))
        return;
    if (!addr_is_none(node->sponsor))
        quota_return(&nodes->protected_by_source, term_of_addr(node->sponsor));
    node->sponsor = ADDR_NONE;
    nodes->protected_bytes -= node->bytes;
    list_append(&nodes->surplus, &node->surplus);
}

struct node *nodes_next_to_evict(const struct nodes *nodes)
{
    return nodes->bytes > MAX_NODES_BYTES ? OWNER_OF(nodes->surplus.next, struct node, surplus)
                                          : NULL;
}

/* Names. */

struct node_name *nodes_find_name(const struct node *node, const char *name)
{
    for (size_t i = 0; i < node->name_count; i++)
        if (name_equal(node->names[i].text, name))
            return &node->names[i];
    return NULL;
}

static bool has_same_names(const struct node *node, const struct node_name *names, size_t count)
{
    for (size_t i = 0; i < count && count == node->name_count; i++)
        if (strcmp(node->names[i].text, names[i].text) != 0 ||
            node->names[i].yields != names[i].yields)
            return false;
    return count == node->name_count;
}

/* A name that has stopped yielding is a new claim, against whoever seems to hold it still. */
static struct node_name carry_over(const struct nodes *nodes, const struct node *node,
                                   const struct node_name *told)
{
    const uint64_t now_ms = nodes->context->now_ms;
    const struct node_name *old = nodes_find_name(node, told->text);
    struct node_name name = old ? *old : (struct node_name){.since_ms = (int64_t)now_ms};

    if (!old || (old->yields && !told->yields))
        name.contest = (struct contest){.claimed_ms = now_ms};
    memcpy(name.text, told->text, NAME_SIZE);
    name.scope = told->scope;
    name.yields = told->yields;
    name.has_tenure = told->has_tenure;
    if (told->has_tenure)
        name.since_ms = told->since_ms;
    return name;
}

void nodes_report(const struct nodes *nodes, const char *kind, const struct address *address)
{
    if (address->origin == ORIGIN_UNHEARD)
        return;

    const struct host entry = nodes_entry(address);
    report_entry(nodes->context, kind, &entry);
}

static void drop_names(struct nodes *nodes, struct node *node)
{
    nodes_note(nodes, node);
    for (size_t i = 0; i < node->name_count; i++)
        index_remove(&nodes->index, &node->names[i].posting);
    charge(nodes, node, node->name_count * sizeof *node->names, 0);
    free(node->names);
}

bool nodes_set_names(struct nodes *nodes, struct node *node, const struct node_name *names,
                     size_t count)
{
    if (has_same_names(node, names, count)) {
        for (size_t i = 0; i < count; i++)
            node->names[i] = carry_over(nodes, node, &names[i]);
        nodes_note_names(nodes, node);
        return true;
    }

    struct node_name *next = context_allocate(nodes->context, count * sizeof *next);
    if (!next)
        return false;
    for (size_t i = 0; i < count; i++)
        next[i] = carry_over(nodes, node, &names[i]);
    /* To those who watch, a new name is a host that comes up. */
    if (node->name_count > 0 && !name_equal(node->names[0].text, next[0].text))
        node->presence = node->reported = PRESENCE_UNKNOWN;
    drop_names(nodes, node);
    node->names = next;
    node->name_count = count;
    charge(nodes, node, 0, count * sizeof *next);
    for (size_t i = 0; i < count; i++) {
        const struct term term = term_of_name(next[i].text);

        index_insert(&nodes->index, &next[i].posting, &term, node, AT_NAME + (uint32_t)i);
    }
    nodes_note(nodes, node);
    NODES_EACH_ADDRESS (address, node)
        nodes_report(nodes, "changed", address);
    return true;
}

void nodes_set_domain(const struct nodes *nodes, struct node *node, uint64_t domain)
{
    if (node->domain != domain)
        nodes_note(nodes, node);
    node->domain = domain;
}

bool nodes_set_full_name(struct nodes *nodes, struct node *node, const char *name)
{
    const size_t before = node->full_name ? strlen(node->full_name) + 1 : 0;
    const size_t size = strlen(name) + 1;

    free(node->full_name);
    node->full_name = size > 1 ? context_allocate(nodes->context, size) : NULL;
    if (node->full_name)
        memcpy(node->full_name, name, size);
    charge(nodes, node, before, node->full_name ? size : 0);
    return node->full_name || size == 1;
}

/* Addresses. */

struct address *nodes_find_address(const struct node *node, struct addr addr)
{
    NODES_EACH_ADDRESS (address, node)
        if (addr_equal(address->addr, addr))
            return address;
    return NULL;
}

bool nodes_has_alias(const struct address *address, const char *name)
{
    for (uint32_t i = 0; i < address->alias_count; i++)
        if (name_equal(address->aliases[i].text, name))
            return true;
    return false;
}

bool nodes_is_beside(const struct address *address, struct addr addr)
{
    return address->declared && address->reach != REACH_BARRED &&
           network_contains(network_of(address->addr, address->prefix_length), addr);
}

bool nodes_is_aside(const struct address *address)
{
    return !address->near && !addr_equal(address->addr, address->via);
}

struct host nodes_entry(const struct address *address)
{
    const struct node *node = address->node;
    struct host entry = {.addr = address->addr};

    for (size_t i = 0; i < node->name_count && entry.name_count < HOST_MAX_NAMES; i++)
        if (scope_includes(&node->names[i].scope, address->addr))
            memcpy(entry.names[entry.name_count++], node->names[i].text, NAME_SIZE);
    for (uint32_t i = 0; i < address->alias_count && entry.name_count < HOST_MAX_NAMES; i++)
        if (!nodes_find_name(node, address->aliases[i].text))
            memcpy(entry.names[entry.name_count++], address->aliases[i].text, NAME_SIZE);
    return entry;
}

static void drop_aliases(struct nodes *nodes, struct address *address)
{
    note_terms_of(nodes, address);
    for (uint32_t i = 0; i < address->alias_count; i++)
        index_remove(&nodes->index, &address->aliases[i].posting);
    charge(nodes, address->node, address->alias_count * sizeof *address->aliases, 0);
    free(address->aliases);
    address->aliases = NULL;
    address->alias_count = 0;
}

/* Without memory the address is left with no alias, which leads nobody astray. */
static void set_aliases(struct nodes *nodes, struct address *address, const struct host *aliases)
{
    const uint32_t count = aliases->name_count;
    bool same = count == address->alias_count;

    for (uint32_t i = 0; same && i < count; i++)
        same = strcmp(address->aliases[i].text, aliases->names[i]) == 0;
    if (same)
        return;

    drop_aliases(nodes, address);
    if (count > 0)
        address->aliases = context_allocate(nodes->context, count * sizeof *address->aliases);
    for (uint32_t i = 0; address->aliases && i < count; i++) {
        struct address_alias *alias = &address->aliases[address->alias_count++];
        const struct term term = term_of_name(aliases->names[i]);

        memcpy(alias->text, aliases->names[i], NAME_SIZE);
        index_insert(&nodes->index, &alias->posting, &term, address, AT_ALIAS + i);
    }
    charge(nodes, address->node, 0, address->alias_count * sizeof *address->aliases);
    nodes_note_renewal(nodes, address);
    nodes_report(nodes, "changed", address);
}

static struct address *add_address(struct nodes *nodes, struct node *node, struct addr addr)
{
    const struct term term = term_of_addr(addr);
    struct address *address = context_allocate(nodes->context, sizeof *address);
    struct address **end = &node->addresses;

    if (!address)
        return NULL;
    address->node = node;
    address->addr = addr;
    address->distance = DISTANCE_UNKNOWN;
    address->contest.claimed_ms = nodes->context->now_ms;
    while (*end)
        end = &(*end)->next;
    *end = address;
    node->address_count++;
    charge(nodes, node, 0, sizeof *address);
    index_insert(&nodes->index, &address->posting, &term, address, AT_ADDRESS);
    return address;
}

struct address *nodes_put_address(struct nodes *nodes, struct node *node, const struct host *entry)
{
    struct address *address = nodes_find_address(node, entry->addr);
    struct host aliases = {0};

    if (!address)
        address = add_address(nodes, node, entry->addr);
    for (uint32_t i = 0; i < entry->name_count; i++)
        if (!nodes_find_name(node, entry->names[i]) && !host_has_name(&aliases, entry->names[i]))
            memcpy(aliases.names[aliases.name_count++], entry->names[i], NAME_SIZE);
    if (address)
        set_aliases(nodes, address, &aliases);
    return address;
}

void nodes_remove_address(struct nodes *nodes, struct address *address)
{
    struct node *node = address->node;
    struct address **place = &node->addresses;

    nodes_report(nodes, "removed", address);
    nodes_note_address(nodes, address);
    drop_aliases(nodes, address);
    index_remove(&nodes->index, &address->posting);
    timer_stop(&nodes->context->timers, &address->timer);
    while (*place != address)
        place = &(*place)->next;
    *place = address->next;
    node->address_count--;
    charge(nodes, node, sizeof *address, 0);
    free(address);
}

/* Nodes. */

struct node *nodes_add(struct nodes *nodes, uint64_t id, enum node_kind kind,
                       const struct node_name *names, size_t count)
{
    struct node *node = context_allocate(nodes->context, sizeof *node);

    if (!node || !ids_put(&nodes->by_id, id, node)) {
        free(node);
        return NULL;
    }
    node->id = id;
    node->kind = kind;
    node->has_ipv4 = true;
    node->has_other_lines = true;
    node->holder.node = node;
    node->ordinal = ++nodes->last_ordinal;
    node->created_ms = nodes->context->now_ms;
    list_append(&nodes->surplus, &node->surplus);
    charge(nodes, node, 0, sizeof *node);
    if (nodes_set_names(nodes, node, names, count))
        return node;
    nodes_remove(nodes, node);
    return NULL;
}

void nodes_remove(struct nodes *nodes, struct node *node)
{
    for (struct address *address = node->addresses, *next; address; address = next) {
        next = address->next;
        nodes_remove_address(nodes, address);
    }
    drop_names(nodes, node);
    lines_let_go(nodes->lines, &node->holder);
    nodes_unprotect(nodes, node);
    list_remove(&node->surplus);
    timer_stop(&nodes->context->timers, &node->timer);
    ids_remove(&nodes->by_id, node->id);
    nodes->bytes -= node->bytes;
    free(node->full_name);
    free(node);
}
