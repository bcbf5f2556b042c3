#include "nameserver/core/store/changes.h"

#include <stdlib.h>

enum {
    USUAL_CAPACITY = 32 /* one host's news; more is given back once it has been published */
};

void changes_release(struct changes *changes)
{
    free(changes->terms);
    *changes = (struct changes){.context = changes->context};
}

static bool make_room(struct changes *changes)
{
    if (changes->count < changes->capacity)
        return true;

    const size_t capacity = changes->capacity > 0 ? 2 * changes->capacity : USUAL_CAPACITY;
    struct term *terms = realloc(changes->terms, capacity * sizeof *terms);
    if (!terms)
        return false;
    changes->terms = terms;
    changes->capacity = capacity;
    return true;
}

/* A verdict that has run out is true of any term: it sends each reader to the socket. */
static void withdraw(struct context *context, const struct term *term)
{
    const struct verdict lapsed = {.known = true, .outcome = OUTCOME_NOT_FOUND};

    context_count(context, COUNTER_LIMIT_MEMORY);
    context->config.io->publish(context->config.context, term, &lapsed);
}

/* Several modules note a host as its news passes through them. */
static bool was_just_noted(const struct changes *changes, const struct term *term)
{
    for (size_t back = 1; back <= changes->count && back <= TERM_MAX_PER_HOST; back++)
        if (term_equal(&changes->terms[changes->count - back], term))
            return true;
    return false;
}

void changes_note(struct changes *changes, const struct term *term)
{
    if (was_just_noted(changes, term))
        return;
    if (make_room(changes))
        changes->terms[changes->count++] = *term;
    else
        withdraw(changes->context, term);
}

void changes_note_host(struct changes *changes, const struct host *host)
{
    struct term terms[TERM_MAX_PER_HOST];

    for (size_t i = 0, count = term_list(terms, host); i < count; i++)
        changes_note(changes, &terms[i]);
}

void changes_note_map(struct changes *changes, const struct map *map)
{
    for (const struct map_node *node = NULL; (node = map_walk(map, node));)
        changes_note(changes, &node->term);
}

bool changes_take(struct changes *changes, struct term *term)
{
    if (changes->count > 0) {
        *term = changes->terms[--changes->count];
        return true;
    }
    if (changes->capacity > USUAL_CAPACITY)
        changes_release(changes);
    return false;
}
