#include "namedbg/nsswitch/source.h"

#include <dlfcn.h>
#include <errno.h>
#include <netdb.h>
#include <nss.h>
#include <stdio.h>
#include <string.h>

#include "namedbg/commands/operand.h"
#include "namedbg/output/stopwatch.h"

enum {
    BUFFER_SIZE = 256 * 1024 /* several times the largest reply that DNS can give */
};

typedef void any_fn(void);

/* glibc declares these only since 2.32. */
typedef enum nss_status by_name4_fn(const char *name, struct gaih_addrtuple **tuple, char *buffer,
                                    size_t size, int *error, int *host_error, int32_t *ttl);
typedef enum nss_status by_name2_fn(const char *name, int family, struct hostent *host,
                                    char *buffer, size_t size, int *error, int *host_error);
typedef enum nss_status by_addr_fn(const void *address, socklen_t length, int family,
                                   struct hostent *host, char *buffer, size_t size, int *error,
                                   int *host_error);

struct call {
    char buffer[BUFFER_SIZE];
    int host_error;
};

/* Like glibc, we never unload a module. */
static any_fn *find_function(struct span source, const char *function)
{
    char name[SOURCE_TEXT_SIZE];
    any_fn *found;

    snprintf(name, sizeof name, "libnss_%.*s.so.2", (int)source.length, source.start);
    void *module = dlopen(name, RTLD_NOW);
    snprintf(name, sizeof name, "_nss_%.*s_%s", (int)source.length, source.start, function);
    void *symbol = module ? dlsym(module, name) : NULL;

    memcpy(&found, &symbol, sizeof found); /* ISO C has no cast for it. */
    return found;
}

bool source_loads(struct span source, struct complaint *why)
{
    return find_function(source, "gethostbyname2_r") || text_complain(why, "%s", dlerror());
}

static void add_address(struct source_result *result, int family, const void *bytes, uint32_t zone)
{
    const struct addr addr = addr_from_bytes(family == AF_INET ? FAMILY_IPV4 : FAMILY_IPV6, bytes);

    if (result->address_count < SOURCE_MAX_ADDRESSES)
        result->addresses[result->address_count++] = addr_on_interface(addr, zone);
}

static enum nss_status take_hostent(enum nss_status status, const struct hostent *host,
                                    struct source_result *result)
{
    if (status != NSS_STATUS_SUCCESS)
        return status;
    snprintf(result->name, sizeof result->name, "%s", host->h_name ? host->h_name : "");
    for (char **address = host->h_addr_list; address && *address; address++)
        add_address(result, host->h_addrtype, *address, 0);
    return status;
}

static enum nss_status by_name4(any_fn *function, const char *name, struct call *call,
                                struct source_result *result)
{
    struct gaih_addrtuple *tuple = NULL;
    const enum nss_status status = ((by_name4_fn *)function)(
        name, &tuple, call->buffer, sizeof call->buffer, &errno, &call->host_error, NULL);

    if (status == NSS_STATUS_SUCCESS && tuple && tuple->name)
        snprintf(result->name, sizeof result->name, "%s", tuple->name);
    for (; status == NSS_STATUS_SUCCESS && tuple; tuple = tuple->next)
        add_address(result, tuple->family, tuple->addr, tuple->scopeid);
    return status;
}

static enum nss_status by_name2(any_fn *function, const char *name, struct call *call,
                                struct source_result *result)
{
    static const int families[] = {AF_INET6, AF_INET};
    enum nss_status status = NSS_STATUS_UNAVAIL;

    for (size_t i = 0; i < sizeof families / sizeof *families; i++) {
        struct hostent host;

        status = ((by_name2_fn *)function)(name, families[i], &host, call->buffer,
                                           sizeof call->buffer, &errno, &call->host_error);
        take_hostent(status, &host, result);
    }
    return result->address_count > 0 ? NSS_STATUS_SUCCESS : status;
}

static enum nss_status by_addr(any_fn *function, struct addr addr, struct call *call,
                               struct source_result *result)
{
    struct in6_addr bytes;
    struct hostent host;
    const socklen_t size = addr_to_bytes(addr, &bytes);
    const int family = addr_family(addr) == FAMILY_IPV4 ? AF_INET : AF_INET6;
    const enum nss_status status = ((by_addr_fn *)function)(
        &bytes, size, family, &host, call->buffer, sizeof call->buffer, &errno, &call->host_error);

    return take_hostent(status, &host, result);
}

static const char *explain(struct span source, enum nss_status status, int host_error)
{
    if (status == NSS_STATUS_SUCCESS || !text_is(source, NSSWITCH_OUR_SOURCE))
        return "";
    if (status == NSS_STATUS_UNAVAIL)
        return host_error == NO_RECOVERY ? "the daemon does not answer" : "left to other sources";
    return status == NSS_STATUS_TRYAGAIN ? "the daemon is over a limit" : "";
}

static enum nsswitch_status status_of(enum nss_status status)
{
    if (status == NSS_STATUS_SUCCESS)
        return NSSWITCH_SUCCESS;
    if (status == NSS_STATUS_NOTFOUND)
        return NSSWITCH_NOTFOUND;
    return status == NSS_STATUS_TRYAGAIN ? NSSWITCH_TRYAGAIN : NSSWITCH_UNAVAIL;
}

void source_call(struct span source, const char *query, struct source_result *result)
{
    struct addr addr;
    const bool reverse = operand_as_addr(&addr, query);
    any_fn *newer = reverse ? NULL : find_function(source, "gethostbyname4_r");
    any_fn *function =
        newer ? newer : find_function(source, reverse ? "gethostbyaddr_r" : "gethostbyname2_r");
    struct call call;

    *result = (struct source_result){.status = NSSWITCH_UNAVAIL};
    if (!function) {
        snprintf(result->note, sizeof result->note, "%s", dlerror());
        return;
    }

    call.host_error = 0;
    const double start_ms = stopwatch_ms();
    const enum nss_status status =
        reverse ? by_addr(function, addr, &call, result)
                : (newer ? by_name4 : by_name2)(function, query, &call, result);
    result->time_ms = stopwatch_ms() - start_ms;
    result->status = status_of(status);
    snprintf(result->note, sizeof result->note, "%s", explain(source, status, call.host_error));
}
