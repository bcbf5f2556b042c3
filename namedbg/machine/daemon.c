#include "namedbg/machine/daemon.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libnsclient/deadline.h"
#include "namedbg/output/output.h"

enum {
    REPLY_TIMEOUT_MS = 3000 /* a daemon that works has sent even 100,000 entries by then */
};

enum tekname_status daemon_ask(const struct invocation *invocation, struct exchange *exchange)
{
    struct connection connection;

    if (!connection_init(&connection, invocation->socket))
        return TEKNAME_SYSTEM;
    if (exchange->deadline == 0)
        exchange->deadline = deadline_in(REPLY_TIMEOUT_MS);

    const enum tekname_status status = exchange_run(&connection, exchange);
    connection_close(&connection);
    return status;
}

/* Leaves `rows` NULL, with a capacity, if memory runs out. */
static bool add_row(const struct local_frame *frame, void *context)
{
    struct database *database = context;

    if (frame->type == LOCAL_DETAIL && database->count > 0) {
        struct row *row = &database->rows[database->count - 1];

        snprintf(row->source, sizeof row->source, "%s", frame->label);
        snprintf(row->state, sizeof row->state, "%.*s", NAME_SIZE - 1, frame->text);
        row->age_s = frame->number;
    }
    if (frame->type != WIRE_ANSWER)
        return true;

    if (database->count == database->capacity) {
        struct row *before = database->rows;

        database->capacity = 2 * database->capacity + 1;
        database->rows = reallocarray(before, database->capacity, sizeof *before);
        if (!database->rows) {
            free(before);
            database->count = 0;
            return false;
        }
    }
    database->rows[database->count++] = (struct row){.host = frame->host};
    return true;
}

static int by_address(const void *left, const void *right)
{
    const struct host *a = &((const struct row *)left)->host;
    const struct host *b = &((const struct row *)right)->host;
    const int order = memcmp(a->addr.bytes, b->addr.bytes, ADDR_SIZE);

    return order != 0 ? order : strcmp(a->names[0], b->names[0]);
}

enum tekname_status daemon_read_database(const struct invocation *invocation,
                                         struct database *database)
{
    struct exchange exchange = {.type = LOCAL_LIST, .visit = add_row, .context = database};
    const enum tekname_status status = daemon_ask(invocation, &exchange);

    if (!database->rows)
        return database->capacity > 0 ? TEKNAME_SYSTEM : status;
    qsort(database->rows, database->count, sizeof *database->rows, by_address);
    return status;
}

enum exit_status daemon_exit_status(const struct invocation *invocation, enum tekname_status status)
{
    switch (status) {
    case TEKNAME_OK:
        return EXIT_DONE;
    case TEKNAME_NOT_FOUND:
        return EXIT_NOT_FOUND;
    case TEKNAME_NO_DAEMON:
        output_error("no nameserver is running on %s (start it, or name its socket with -l)",
                     invocation->socket);
        return EXIT_NO_DAEMON;
    case TEKNAME_TIMEOUT:
        output_error("the nameserver on %s does not reply (is it stopped?)", invocation->socket);
        return EXIT_NO_DAEMON;
    case TEKNAME_DENIED:
        output_error("not permitted: only root and the daemon's user may delete");
        return EXIT_NOT_PERMITTED;
    case TEKNAME_SYSTEM:
        return output_file_error("use", invocation->socket);
    case TEKNAME_BUSY:
    case TEKNAME_BAD_REPLY:
        break;
    }
    output_error("%s: %s", invocation->socket, tekname_strerror(status));
    return EXIT_FAILED;
}
