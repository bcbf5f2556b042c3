/* The public API: exchanges, in the types of <tekname.h>. */
#include <tekname.h>

#include <stdlib.h>
#include <string.h>

#include "libnsclient/deadline.h"
#include "libnsclient/exchange.h"

_Static_assert(TEKNAME_NAME_SIZE == NAME_SIZE && TEKNAME_MAX_ALIASES == HOST_MAX_NAMES - 1 &&
                   TEKNAME_MAX_ADDRS == ANSWER_MAX_ADDRS,
               "the public limits are those of the protocol");

struct tekname {
    struct connection connection;
};

struct listing {
    void (*visit)(const struct tekname_host *entry, void *context);
    void *context;
};

struct tekname *tekname_open(const char *socket_path)
{
    struct connection connection;

    if (!connection_init(&connection, socket_path))
        return NULL;

    struct tekname *handle = malloc(sizeof *handle);
    if (handle)
        handle->connection = connection;
    return handle;
}

void tekname_close(struct tekname *handle)
{
    if (handle)
        connection_close(&handle->connection);
    free(handle);
}

static void export_answer(struct tekname_host *host, const struct answer *answer)
{
    *host = (struct tekname_host){
        .alias_count = answer->host.name_count - 1,
        .addr_count = answer->addr_count,
    };
    memcpy(host->name, answer->host.names[0], NAME_SIZE);
    for (size_t i = 0; i < host->alias_count; i++)
        memcpy(host->aliases[i], answer->host.names[i + 1], NAME_SIZE);
    for (size_t i = 0; i < host->addr_count; i++)
        host->addrs[i].s_addr = htonl(addr_to_ipv4(answer->addrs[i]));
}

static enum tekname_status call(struct tekname *handle, struct exchange *exchange,
                                unsigned timeout_ms, struct tekname_host *host)
{
    struct connection once = {.fd = -1};

    if (!handle && !connection_init(&once, NULL))
        return TEKNAME_SYSTEM;

    exchange->deadline = deadline_in(timeout_ms);
    const enum tekname_status status = exchange_run(handle ? &handle->connection : &once, exchange);
    connection_close(&once);
    if (status == TEKNAME_OK && host)
        export_answer(host, &exchange->answer);
    return status;
}

static enum tekname_status call_with_name(struct tekname *handle, enum local_type type,
                                          const char *name, unsigned timeout_ms,
                                          struct tekname_host *host)
{
    struct exchange exchange = {.type = type};

    if (!host_add_name(&exchange.question, text_span(name)))
        return TEKNAME_NOT_FOUND;
    return call(handle, &exchange, timeout_ms, host);
}

enum tekname_status tekname_by_name(struct tekname *handle, const char *name, unsigned timeout_ms,
                                    struct tekname_host *host)
{
    return call_with_name(handle, LOCAL_FIND_NAME, name, timeout_ms, host);
}

enum tekname_status tekname_by_addr(struct tekname *handle, struct in_addr addr,
                                    unsigned timeout_ms, struct tekname_host *host)
{
    struct exchange exchange = {.type = LOCAL_FIND_ADDR,
                                .question.addr = addr_from_bytes(FAMILY_IPV4, &addr)};

    return call(handle, &exchange, timeout_ms, host);
}

enum tekname_status tekname_delete_name(struct tekname *handle, const char *name,
                                        unsigned timeout_ms)
{
    return call_with_name(handle, LOCAL_DELETE_NAME, name, timeout_ms, NULL);
}

enum tekname_status tekname_delete_addr(struct tekname *handle, struct in_addr addr,
                                        unsigned timeout_ms)
{
    struct exchange exchange = {.type = LOCAL_DELETE_ADDR,
                                .question.addr = addr_from_bytes(FAMILY_IPV4, &addr)};

    return call(handle, &exchange, timeout_ms, NULL);
}

static bool pass_entry_on(const struct local_frame *frame, void *context)
{
    const struct listing *listing = context;
    struct answer answer = {0};
    struct tekname_host entry;

    if (frame->type == WIRE_ANSWER) {
        host_add_to_answer(&frame->host, &answer);
        export_answer(&entry, &answer);
        listing->visit(&entry, listing->context);
    }
    return true;
}

enum tekname_status tekname_list(struct tekname *handle, unsigned timeout_ms,
                                 void (*visit)(const struct tekname_host *entry, void *context),
                                 void *context)
{
    struct listing listing = {visit, context};
    struct exchange exchange = {.type = LOCAL_ENTRIES, .visit = pass_entry_on, .context = &listing};

    return call(handle, &exchange, timeout_ms, NULL);
}

const char *tekname_strerror(enum tekname_status status)
{
    switch (status) {
    case TEKNAME_OK:
        return "success";
    case TEKNAME_NOT_FOUND:
        return "host not found";
    case TEKNAME_NO_DAEMON:
        return "nameserver is not running";
    case TEKNAME_TIMEOUT:
        return "nameserver did not reply in time";
    case TEKNAME_BUSY:
        return "nameserver is over a limit";
    case TEKNAME_DENIED:
        return "not permitted";
    case TEKNAME_BAD_REPLY:
        return "malformed reply";
    case TEKNAME_SYSTEM:
        return "system error";
    }
    return "unknown status";
}
