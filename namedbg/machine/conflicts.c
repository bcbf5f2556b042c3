#include "namedbg/machine/conflicts.h"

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
    const struct row *holder = find_holder(database, row);

    if (!holder)
        return (struct conflict){CONFLICT_UNTOLD, row, NULL, NULL};
    if (addr_equal(holder->host.addr, row->host.addr))
        return (struct conflict){CONFLICT_ADDRESS, row, holder, NULL};
    return (struct conflict){name_equal(name_of(holder), name_of(row)) ? CONFLICT_NAME
                                                                       : CONFLICT_ALIAS,
                             row, holder, shared_name(row, holder)};
}

/* A host has a row for each of its addresses, and the holder's rows say "conflict" too. */
static bool is_covered(const struct conflicts *conflicts, const struct conflict *new)
{
    for (size_t i = 0; i < conflicts->count; i++) {
        const struct conflict *old = &conflicts->items[i];
        const bool of_loser = name_equal(name_of(old->loser), name_of(new->loser));
        const bool of_holder = old->holder && name_equal(name_of(old->holder), name_of(new->loser));

        if (new->kind == CONFLICT_UNTOLD ? of_loser || of_holder
            : new->kind == old->kind
                ? of_loser
                : new->kind == CONFLICT_NAME && old->kind == CONFLICT_ALIAS &&of_holder)
            return true;
    }
    return false;
}

void conflicts_find(struct conflicts *conflicts, const struct database *database)
{
    /* Those first that leave no doubt about who is who. */
    static const enum conflict_kind order[] = {CONFLICT_ADDRESS, CONFLICT_ALIAS, CONFLICT_NAME,
                                               CONFLICT_UNTOLD};

    conflicts->count = 0;
    for (size_t turn = 0; turn < sizeof order / sizeof *order; turn++) {
        for (size_t i = 0; i < database->count && conflicts->count < CONFLICTS_MAX; i++) {
            if (!database_is_in_state(&database->rows[i], "conflict"))
                continue;

            const struct conflict conflict = conflict_of(database, &database->rows[i]);
            if (conflict.kind == order[turn] && !is_covered(conflicts, &conflict))
                conflicts->items[conflicts->count++] = conflict;
        }
    }
}
