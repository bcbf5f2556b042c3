#include "namedbg/machine/database.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libnsclient/deadline.h"
#include "proto/base/term.h"

struct reading {
    struct database *database;
    struct exchange *exchange;
    bool wants_devices;
    bool out_of_memory;
};

static bool add_row(struct database *database, const struct host *host)
{
    if (database->count == database->capacity) {
        const size_t capacity = 2 * database->capacity + 1;
        struct row *rows = reallocarray(database->rows, capacity, sizeof *rows);

        if (!rows)
            return false;
        database->rows = rows;
        database->capacity = capacity;
    }
    database->rows[database->count++] = (struct row){.host = *host};
    return true;
}

bool database_take_aliases(char **more, const struct local_frame *note)
{
    char *longer;

    if (asprintf(&longer, "%s %s", *more ? *more : "", note->text) < 0)
        return false;
    free(*more);
    *more = longer;
    return true;
}

static void annotate(struct row *row, const struct local_frame *note)
{
    if (note->type == LOCAL_DETAIL) {
        snprintf(row->source, sizeof row->source, "%s", note->label);
        snprintf(row->state, sizeof row->state, "%.*s", NAME_SIZE - 1, note->text);
        row->age_s = note->number;
    } else if (note->type == LOCAL_VALUE && strcmp(note->label, "holder") == 0) {
        snprintf(row->holder_name, sizeof row->holder_name, "%.*s", NAME_SIZE - 1, note->text);
        row->holder_addr = note->addr;
    }
}

static bool take(const struct local_frame *frame, void *context)
{
    struct reading *reading = context;
    struct database *database = reading->database;

    /* Half a million entries take their time, so only silence counts. */
    reading->exchange->deadline = deadline_in(DAEMON_SILENCE_MS);
    if (frame->type == WIRE_ANSWER)
        reading->out_of_memory = !add_row(database, &frame->host);
    else if (database->count > 0 && frame->type == LOCAL_ALIASES)
        reading->out_of_memory =
            !database_take_aliases(&database->rows[database->count - 1].more_aliases, frame);
    else if (database->count > 0)
        annotate(&database->rows[database->count - 1], frame);
    if (frame->type == LOCAL_DETAIL && !reading->wants_devices && database->count > 0 &&
        strcmp(frame->label, "mdns") == 0)
        database->count--;
    return !reading->out_of_memory;
}

static int by_address(const void *left, const void *right)
{
    const struct host *a = &((const struct row *)left)->host;
    const struct host *b = &((const struct row *)right)->host;
    const int order = memcmp(a->addr.bytes, b->addr.bytes, ADDR_SIZE);

    return order != 0 ? order : strcmp(a->names[0], b->names[0]);
}

static enum tekname_status read_rows(struct database *database, const struct invocation *invocation,
                                     bool wants_devices)
{
    struct reading reading = {.database = database};
    struct exchange exchange = {.type = LOCAL_LIST, .visit = take, .context = &reading};

    reading.exchange = &exchange;
    reading.wants_devices = wants_devices;
    *database = (struct database){0};
    const enum tekname_status status = daemon_ask(invocation, &exchange);
    if (database->count > 0)
        qsort(database->rows, database->count, sizeof *database->rows, by_address);
    return reading.out_of_memory ? TEKNAME_SYSTEM : status;
}

enum tekname_status database_read(struct database *database, const struct invocation *invocation)
{
    return read_rows(database, invocation, false);
}

enum tekname_status database_read_with_devices(struct database *database,
                                               const struct invocation *invocation)
{
    return read_rows(database, invocation, true);
}

void database_release(struct database *database)
{
    for (size_t i = 0; i < database->count; i++)
        free(database->rows[i].more_aliases);
    free(database->rows);
    *database = (struct database){0};
}

bool database_is_learned(const struct row *row)
{
    return strcmp(row->source, "own") != 0 && strcmp(row->source, "hosts") != 0;
}

bool database_is_in_state(const struct row *row, const char *state)
{
    return strcmp(row->state, state) == 0;
}

bool database_find_down(const struct invocation *invocation, const struct host *question,
                        struct row *down)
{
    const struct term term = term_of_question(question);
    struct database database;
    bool found = false;

    database_read(&database, invocation);
    for (size_t i = 0; i < database.count; i++) {
        const struct row *row = &database.rows[i];

        if (database_is_in_state(row, "down") && term_leads_to(&term, &row->host) &&
            (!found || row->age_s < down->age_s)) {
            *down = *row;
            down->more_aliases = NULL;
            found = true;
        }
    }
    database_release(&database);
    return found;
}
