#include "namedbg/machine/conflicts.h"

#include "proto/base/term.h"

static const char *name_of(const struct row *row)
{
    return row->host.names[0];
}

static bool holds_for(const struct row *holder, const struct row *row)
{
    return addr_equal(holder->host.addr, row->holder_addr) &&
           name_equal(name_of(holder), row->holder_name);
}

/* A row other than this one, since two hosts may share both their name and their address. */
static const struct row *find_holder(const struct database *database, const struct row *row)
{
    for (size_t i = 0; i < database->count; i++)
        if (&database->rows[i] != row && holds_for(&database->rows[i], row))
            return &database->rows[i];
    return NULL;
}

static const char *shared_name(const struct row *a, const struct row *b)
{
    for (uint32_t i = 0; i < a->host.name_count; i++)
        if (host_has_name(&b->host, a->host.names[i]))
            return a->host.names[i];
    return NULL;
}

static struct conflict conflict_of(const struct database *database, const struct row *row)
{
    struct conflict conflict = {.loser = row, .holder = find_holder(database, row)};

    if (!conflict.holder)
        conflict.kind = holds_for(row, row) ? CONFLICT_TWIN : CONFLICT_UNTOLD;
    else if (addr_equal(conflict.holder->host.addr, row->host.addr))
        conflict.kind = CONFLICT_ADDRESS;
    else if (name_equal(name_of(conflict.holder), name_of(row)))
        conflict.kind = CONFLICT_NAME;
    else
        conflict.kind = CONFLICT_ALIAS;
    conflict.name = conflict.holder ? shared_name(row, conflict.holder) : NULL;
    return conflict;
}

/* A host has a row for each of its addresses, and the holder's rows say "conflict" too. */
static bool covers(const struct conflict *old, const struct conflict *new)
{
    if (old->kind == CONFLICT_YIELDED)
        return new->kind != CONFLICT_ADDRESS &&
               (host_has_name(&new->loser->host, old->yielded->text) ||
                addr_equal(new->loser->holder_addr, old->yielded->addr));

    const bool of_loser = name_equal(name_of(old->loser), name_of(new->loser));
    const bool of_holder = old->holder && name_equal(name_of(old->holder), name_of(new->loser));
    if (!new->holder)
        return of_loser || of_holder;
    if (new->kind == old->kind)
        return of_loser;
    return of_holder && old->kind == CONFLICT_ALIAS && new->kind == CONFLICT_NAME;
}

static uint32_t nearness(const struct conflict *conflict)
{
    return addr_nearness(conflict->loser->host.addr, conflict->holder->host.addr);
}

/* A clone is best named by its address beside the holder: a private one, both may have. */
static void add(struct conflicts *conflicts, struct conflict conflict)
{
    for (size_t i = 0; i < conflicts->count && conflict.loser; i++) {
        struct conflict *old = &conflicts->items[i];

        if (!covers(old, &conflict))
            continue;
        if (old->kind == CONFLICT_NAME && conflict.kind == CONFLICT_NAME &&
            nearness(&conflict) > nearness(old))
            *old = conflict;
        return;
    }
    if (conflicts->count < CONFLICTS_MAX)
        conflicts->items[conflicts->count++] = conflict;
}

void conflicts_find(struct conflicts *conflicts, const struct database *database,
                    const struct facts *facts)
{
    conflicts->count = 0;
    for (const struct fact *fact = NULL; (fact = facts_next(facts, "yields", fact));)
        add(conflicts, (struct conflict){.kind = CONFLICT_YIELDED, .yielded = fact});

    for (enum conflict_kind kind = CONFLICT_ADDRESS; kind <= CONFLICT_UNTOLD; kind++) {
        for (size_t i = 0; i < database->count && conflicts->count < CONFLICTS_MAX; i++) {
            if (!database_is_in_state(&database->rows[i], "conflict"))
                continue;

            const struct conflict conflict = conflict_of(database, &database->rows[i]);
            if (conflict.kind == kind)
                add(conflicts, conflict);
        }
    }
}

bool conflicts_concern(const struct conflict *conflict, const struct host *question)
{
    const struct term term = term_of_question(question);

    return conflict->kind == CONFLICT_YIELDED ? host_has_name(question, conflict->yielded->text)
                                              : term_leads_to(&term, &conflict->loser->host);
}
