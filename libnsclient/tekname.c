/* The public API: exchanges, in the types of <tekname.h>. */
#include <tekname.h>

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "libnsclient/deadline.h"
#include "libnsclient/exchange.h"
#include "proto/base/socket_address.h"

_Static_assert(TEKNAME_NAME_SIZE == WIRE_NAME_SIZE && TEKNAME_MAX_ALIASES == WIRE_MAX_NAMES - 1 &&
                   TEKNAME_MAX_ADDRS == ANSWER_MAX_ADDRS,
               "without long_names, whatever a reply has fits the fixed structures");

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

static void export_names(char *name, char (*aliases)[TEKNAME_NAME_SIZE], const struct host *host)
{
    for (uint32_t i = 0; i < host->name_count; i++)
        memcpy(i == 0 ? name : aliases[i - 1], host->names[i], TEKNAME_NAME_SIZE);
}

static void export_answer(struct tekname_host *host, const struct answer *answer)
{
    *host = (struct tekname_host){
        .alias_count = answer->host.name_count - 1,
        .addr_count = answer->addr_count,
    };
    export_names(host->name, host->aliases, &answer->host);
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
    export_names(host->name, host->aliases, &answer->host);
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
    char dotted[DNS_NAME_SIZE];

    if (exchange->long_names && dotted_parse(dotted, text_span(name)))
        exchange->dotted = dotted;
    else if (!host_add_name(&exchange->question, text_span(name)))
        return TEKNAME_NOT_FOUND;

    const enum tekname_status status = call(handle, exchange, timeout_ms);
    exchange->dotted = NULL;
    return status;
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

static enum tekname_status find_in_family(struct tekname *handle, struct exchange *exchange,
                                          const char *name, int family, unsigned timeout_ms)
{
    if (family != AF_INET && family != AF_INET6 && family != AF_UNSPEC)
        return refuse_family();
    exchange->both_families = family != AF_INET;

    const enum tekname_status status = call_with_name(handle, exchange, name, timeout_ms);
    return status == TEKNAME_OK && family == AF_INET6 &&
                   !host_narrow_answer(&exchange->answer, FAMILY_IPV6)
               ? TEKNAME_NOT_FOUND
               : status;
}

enum tekname_status tekname_by_name2(struct tekname *handle, const char *name, int family,
                                     unsigned timeout_ms, struct tekname_host2 *host)
{
    struct exchange exchange = {.type = LOCAL_FIND_NAME};
    const enum tekname_status status = find_in_family(handle, &exchange, name, family, timeout_ms);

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
    struct exchange exchange = {.type = LOCAL_DELETE_NAME, .long_names = !wire_fits_name(name)};

    return call_with_name(handle, &exchange, name, timeout_ms);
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

/* Entries with all their names. */

/* A tekname_entry, and what that points to. */
struct entry {
    struct tekname_entry public;
    struct names names;
    const char *aliases[NAMES_MAX];
    union tekname_address addrs[ANSWER_MAX_ADDRS];
};

static void export_entry(struct entry *entry, const struct answer *answer)
{
    entry->public =
        (struct tekname_entry){entry->names.items[0], entry->aliases, entry->names.count - 1,
                               entry->addrs, answer->addr_count};
    for (size_t i = 1; i < entry->names.count; i++)
        entry->aliases[i - 1] = entry->names.items[i];
    for (uint32_t i = 0; i < answer->addr_count; i++)
        entry->addrs[i] = export_addr(answer->addrs[i]);
}

static bool collect_names(const struct local_frame *frame, void *context)
{
    struct names *names = context;

    if (frame->type != WIRE_ANSWER || names->count == 0)
        local_take_names(frame, names);
    return true;
}

static struct exchange exchange_for_names(enum local_type type, struct names *names)
{
    names->count = 0;
    return (struct exchange){.type = type,
                             .both_families = true,
                             .long_names = true,
                             .visit = collect_names,
                             .context = names};
}

static enum tekname_status hand_over(enum tekname_status status, const struct exchange *exchange,
                                     struct tekname_entry **out)
{
    struct entry *entry = status == TEKNAME_OK ? malloc(sizeof *entry) : NULL;

    *out = entry ? &entry->public : NULL;
    if (!entry)
        return status == TEKNAME_OK ? TEKNAME_SYSTEM : status;
    entry->names = *(const struct names *)exchange->context;
    export_entry(entry, &exchange->answer);
    return TEKNAME_OK;
}

enum tekname_status tekname_entry_by_name(struct tekname *handle, const char *name, int family,
                                          unsigned timeout_ms, struct tekname_entry **entry)
{
    struct names names;
    struct exchange exchange = exchange_for_names(LOCAL_FIND_NAME, &names);

    return hand_over(find_in_family(handle, &exchange, name, family, timeout_ms), &exchange, entry);
}

enum tekname_status tekname_entry_by_addr(struct tekname *handle, const struct sockaddr *addr,
                                          unsigned timeout_ms, struct tekname_entry **entry)
{
    struct names names;
    struct exchange exchange = exchange_for_names(LOCAL_FIND_ADDR, &names);

    return hand_over(call_with_addr(handle, &exchange, addr, timeout_ms), &exchange, entry);
}

void tekname_free_entry(struct tekname_entry *entry)
{
    free(entry);
}

/* An entry is whole only when the next begins, since more of its aliases may follow. */
struct walk {
    void (*visit)(const struct tekname_entry *entry, void *context);
    void *context;
    struct entry entry;
    struct addr addr;
};

static void show_entry(struct walk *walk)
{
    if (walk->entry.names.count == 0)
        return;
    export_entry(&walk->entry, &(struct answer){.addr_count = 1, .addrs = {walk->addr}});
    walk->visit(&walk->entry.public, walk->context);
}

static bool walk_on(const struct local_frame *frame, void *context)
{
    struct walk *walk = context;

    if (frame->type == WIRE_ANSWER) {
        show_entry(walk);
        walk->addr = frame->host.addr;
    }
    local_take_names(frame, &walk->entry.names);
    return true;
}

enum tekname_status
tekname_list_entries(struct tekname *handle, unsigned timeout_ms,
                     void (*visit)(const struct tekname_entry *entry, void *context), void *context)
{
    struct walk walk = {visit, context, .entry.names.count = 0};
    struct exchange exchange = {.type = LOCAL_ENTRIES,
                                .both_families = true,
                                .long_names = true,
                                .visit = walk_on,
                                .context = &walk};
    const enum tekname_status status = call(handle, &exchange, timeout_ms);

    if (status == TEKNAME_OK)
        show_entry(&walk);
    return status;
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
