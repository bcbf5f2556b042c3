/* The public API: exchanges, in the types of <tekname.h>. */
#include <tekname.h>

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "libnsclient/deadline.h"
#include "libnsclient/exchange.h"
#include "proto/base/socket_address.h"

_Static_assert(TEKNAME_NAME_SIZE == NAME_SIZE && TEKNAME_MAX_ALIASES == HOST_MAX_NAMES - 1 &&
                   TEKNAME_MAX_ADDRS == ANSWER_MAX_ADDRS,
               "the public limits are those of the protocol");

struct tekname {
    struct connection connection;
};

/* With one of the two functions. */
struct listing {
    void (*visit)(const struct tekname_host *entry, void *context);
    void (*visit2)(const struct tekname_host2 *entry, void *context);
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
    memcpy(host->aliases, answer->host.names + 1, host->alias_count * NAME_SIZE);
    for (size_t i = 0; i < host->addr_count; i++)
        host->addrs[i].s_addr = htonl(addr_to_ipv4(answer->addrs[i]));
}

static union tekname_address export_addr(struct addr addr)
{
    const union socket_address address = socket_address_of(addr, 0);
    union tekname_address out = {.in6 = {0}};

    memcpy(&out, &address, socket_address_size(&address));
    return out;
}

static void export_answer2(struct tekname_host2 *host, const struct answer *answer)
{
    *host = (struct tekname_host2){
        .alias_count = answer->host.name_count - 1,
        .addr_count = answer->addr_count,
    };
    memcpy(host->name, answer->host.names[0], NAME_SIZE);
    memcpy(host->aliases, answer->host.names + 1, host->alias_count * NAME_SIZE);
    for (size_t i = 0; i < host->addr_count; i++)
        host->addrs[i] = export_addr(answer->addrs[i]);
}

static bool import_addr(struct addr *addr, const struct sockaddr *from)
{
    union socket_address address = {.any.sa_family = from->sa_family};

    if (from->sa_family != AF_INET && from->sa_family != AF_INET6)
        return false;
    memcpy(&address, from, socket_address_size(&address));
    *addr = socket_address_addr(&address);
    return true;
}

static enum tekname_status refuse_family(void)
{
    errno = EAFNOSUPPORT;
    return TEKNAME_SYSTEM;
}

static enum tekname_status call(struct tekname *handle, struct exchange *exchange,
                                unsigned timeout_ms)
{
    struct connection once = {.fd = -1};

    if (!handle && !connection_init(&once, NULL))
        return TEKNAME_SYSTEM;

    exchange->deadline = deadline_in(timeout_ms);
    const enum tekname_status status = exchange_run(handle ? &handle->connection : &once, exchange);
    connection_close(&once);
    return status;
}

static enum tekname_status call_with_name(struct tekname *handle, struct exchange *exchange,
                                          const char *name, unsigned timeout_ms)
{
    if (!host_add_name(&exchange->question, text_span(name)))
        return TEKNAME_NOT_FOUND;
    return call(handle, exchange, timeout_ms);
}

static enum tekname_status call_with_addr(struct tekname *handle, struct exchange *exchange,
                                          const struct sockaddr *addr, unsigned timeout_ms)
{
    if (!import_addr(&exchange->question.addr, addr))
        return refuse_family();
    /* On the socket, :: would read as 0.0.0.0. */
    if (addr_is_none(exchange->question.addr))
        return TEKNAME_NOT_FOUND;
    return call(handle, exchange, timeout_ms);
}

enum tekname_status tekname_by_name(struct tekname *handle, const char *name, unsigned timeout_ms,
                                    struct tekname_host *host)
{
    struct exchange exchange = {.type = LOCAL_FIND_NAME};
    const enum tekname_status status = call_with_name(handle, &exchange, name, timeout_ms);

    if (status == TEKNAME_OK && host)
        export_answer(host, &exchange.answer);
    return status;
}

enum tekname_status tekname_by_name2(struct tekname *handle, const char *name, int family,
                                     unsigned timeout_ms, struct tekname_host2 *host)
{
    struct exchange exchange = {.type = LOCAL_FIND_NAME, .both_families = family != AF_INET};

    if (family != AF_INET && family != AF_INET6 && family != AF_UNSPEC)
        return refuse_family();

    const enum tekname_status status = call_with_name(handle, &exchange, name, timeout_ms);
    if (status == TEKNAME_OK && family == AF_INET6 &&
        !host_narrow_answer(&exchange.answer, FAMILY_IPV6))
        return TEKNAME_NOT_FOUND;
    if (status == TEKNAME_OK && host)
        export_answer2(host, &exchange.answer);
    return status;
}

enum tekname_status tekname_by_addr(struct tekname *handle, struct in_addr addr,
                                    unsigned timeout_ms, struct tekname_host *host)
{
    struct exchange exchange = {.type = LOCAL_FIND_ADDR,
                                .question.addr = addr_from_bytes(FAMILY_IPV4, &addr)};
    const enum tekname_status status = call(handle, &exchange, timeout_ms);

    if (status == TEKNAME_OK && host)
        export_answer(host, &exchange.answer);
    return status;
}

enum tekname_status tekname_by_addr2(struct tekname *handle, const struct sockaddr *addr,
                                     unsigned timeout_ms, struct tekname_host2 *host)
{
    struct exchange exchange = {.type = LOCAL_FIND_ADDR, .both_families = true};
    const enum tekname_status status = call_with_addr(handle, &exchange, addr, timeout_ms);

    if (status == TEKNAME_OK && host)
        export_answer2(host, &exchange.answer);
    return status;
}

enum tekname_status tekname_delete_name(struct tekname *handle, const char *name,
                                        unsigned timeout_ms)
{
    return call_with_name(handle, &(struct exchange){.type = LOCAL_DELETE_NAME}, name, timeout_ms);
}

enum tekname_status tekname_delete_addr(struct tekname *handle, struct in_addr addr,
                                        unsigned timeout_ms)
{
    struct exchange exchange = {.type = LOCAL_DELETE_ADDR,
                                .question.addr = addr_from_bytes(FAMILY_IPV4, &addr)};

    return call(handle, &exchange, timeout_ms);
}

enum tekname_status tekname_delete_addr2(struct tekname *handle, const struct sockaddr *addr,
                                         unsigned timeout_ms)
{
    struct exchange exchange = {.type = LOCAL_DELETE_ADDR, .both_families = true};

    return call_with_addr(handle, &exchange, addr, timeout_ms);
}

static bool pass_entry_on(const struct local_frame *frame, void *context)
{
    const struct listing *listing = context;
    struct answer answer = {0};
    struct tekname_host entry;
    struct tekname_host2 entry2;

    if (frame->type != WIRE_ANSWER)
        return true;
    host_add_to_answer(&frame->host, &answer);
    if (listing->visit2) {
        export_answer2(&entry2, &answer);
        listing->visit2(&entry2, listing->context);
    } else {
        export_answer(&entry, &answer);
        listing->visit(&entry, listing->context);
    }
    return true;
}

static enum tekname_status list(struct tekname *handle, struct listing listing, unsigned timeout_ms)
{
    struct exchange exchange = {
        .type = LOCAL_ENTRIES,
        .both_families = listing.visit2 != NULL,
        .visit = pass_entry_on,
        .context = &listing,
    };

    return call(handle, &exchange, timeout_ms);
}

enum tekname_status tekname_list(struct tekname *handle, unsigned timeout_ms,
                                 void (*visit)(const struct tekname_host *entry, void *context),
                                 void *context)
{
    return list(handle, (struct listing){.visit = visit, .context = context}, timeout_ms);
}

enum tekname_status tekname_list2(struct tekname *handle, unsigned timeout_ms,
                                  void (*visit)(const struct tekname_host2 *entry, void *context),
                                  void *context)
{
    return list(handle, (struct listing){.visit2 = visit, .context = context}, timeout_ms);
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
