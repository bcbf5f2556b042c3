/* One request of proto/local/local.h and its whole reply. */
#ifndef LIBNSCLIENT_EXCHANGE_H
#define LIBNSCLIENT_EXCHANGE_H

#include <stdbool.h>
#include <stdint.h>

#include "libnsclient/connection.h"
#include "proto/local/local.h"

struct exchange {
    /* Set by the caller. */
    enum local_type type;
    struct host question;
    const char *dotted; /* instead of the question, from dotted_parse; it needs long_names */
    bool both_families; /* or else IPv4 alone, which is also all that release 0.1 gives */
    bool long_names;    /* or else only those that fit version 3, as releases 0.1 and 0.2 give */
    uint64_t deadline;
    bool patient; /* let the daemon's one WAIT note put the deadline off */
    /* Optional. Sees each frame before END, and may return false to hang up. */
    bool (*visit)(const struct local_frame *frame, void *context);
    void *context;

    /* Zero at first; set by exchange_run. */
    enum outcome outcome;
    bool turned_away;     /* at some point, with an ERROR frame */
    struct answer answer; /* from the ANSWER frames and FULL_NAME */
};

/* TEKNAME_OK means OUTCOME_DONE. The connection is closed if the reply was not read to its end. */
enum tekname_status exchange_run(struct connection *connection, struct exchange *exchange);

/* Sends the request and hangs up. The daemon acts on it all the same. */
enum tekname_status exchange_tell(struct connection *connection, struct exchange *exchange);

/* The second half of exchange_run. */
enum tekname_status exchange_read_reply(struct connection *connection, struct exchange *exchange);

#endif
