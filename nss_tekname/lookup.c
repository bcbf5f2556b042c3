/* The entry points that look up one name or address. */
#include "nss_tekname/module.h"

#include <errno.h>

#include "nss_tekname/pack.h"

/* glibc gives a module no context to keep this in. */
static struct switch_state state;

/* A host may move at any moment and we are as quick as a cache, so nscd should keep nothing. */
static void forbid_caching(int32_t *ttlp)
{
    if (ttlp)
        *ttlp = 0;
}

/* A hostent has no place for a scope, without which a link-local address leads nowhere. */
static void drop_scoped(struct answer *answer)
{
    uint32_t kept = 0;

    for (uint32_t i = 0; i < answer->addr_count; i++)
        if (answer->addrs[i].zone == 0)
            answer->addrs[kept++] = answer->addrs[i];
    answer->addr_count = kept;
}

static enum result find_for_hostent(const char *name, int family, struct answer *answer)
{
    if (family != AF_INET && family != AF_INET6)
        return RESULT_NOT_OURS;

    const enum result result = (enum result)switch_by_name(&state, name, answer);
    if (result != RESULT_FOUND)
        return result;
    drop_scoped(answer);
    return host_narrow_answer(answer, family == AF_INET ? FAMILY_IPV4 : FAMILY_IPV6)
               ? RESULT_FOUND
               : RESULT_NO_DATA;
}

/* A dual-stack server sees its IPv4 peers as ::ffff:a.b.c.d, which is our own form of them. */
static enum result find_addr(const void *bytes, socklen_t length, int family, struct answer *answer)
{
    struct addr addr;

    if (family == AF_INET && length == sizeof(struct in_addr))
        addr = addr_from_bytes(FAMILY_IPV4, bytes);
    else if (family == AF_INET6 && length == sizeof(struct in6_addr))
        addr = addr_from_bytes(FAMILY_IPV6, bytes);
    else
        return RESULT_NOT_OURS;
    return (enum result)switch_by_addr(&state, addr, answer);
}

enum nss_status _nss_tekname_gethostbyname4_r(const char *name, struct gaih_addrtuple **pat,
                                              char *buffer, size_t size, int *errnop, int *h_errnop,
                                              int32_t *ttlp)
{
    const int saved_errno = errno;
    struct answer answer;
    enum result result = (enum result)switch_by_name(&state, name, &answer);

    if (result == RESULT_FOUND)
        result = pack_tuples(&answer, pat, buffer, size);
    if (result == RESULT_FOUND)
        forbid_caching(ttlp);
    return status_report(result, saved_errno, errnop, h_errnop);
}

enum nss_status _nss_tekname_gethostbyname3_r(const char *name, int family, struct hostent *host,
                                              char *buffer, size_t size, int *errnop, int *h_errnop,
                                              int32_t *ttlp, char **canonp)
{
    const int saved_errno = errno;
    struct answer answer;
    enum result result = find_for_hostent(name, family, &answer);

    if (result == RESULT_FOUND)
        result = pack_hostent(&answer, family, host, buffer, size);
    if (result == RESULT_FOUND)
        forbid_caching(ttlp);
    if (result == RESULT_FOUND && canonp)
        *canonp = host->h_name;
    return status_report(result, saved_errno, errnop, h_errnop);
}

enum nss_status _nss_tekname_gethostbyname2_r(const char *name, int family, struct hostent *host,
                                              char *buffer, size_t size, int *errnop, int *h_errnop)
{
    return _nss_tekname_gethostbyname3_r(name, family, host, buffer, size, errnop, h_errnop, NULL,
                                         NULL);
}

enum nss_status _nss_tekname_gethostbyname_r(const char *name, struct hostent *host, char *buffer,
                                             size_t size, int *errnop, int *h_errnop)
{
    return _nss_tekname_gethostbyname2_r(name, AF_INET, host, buffer, size, errnop, h_errnop);
}

enum nss_status _nss_tekname_gethostbyaddr2_r(const void *addr, socklen_t length, int family,
                                              struct hostent *host, char *buffer, size_t size,
                                              int *errnop, int *h_errnop, int32_t *ttlp)
{
    const int saved_errno = errno;
    struct answer answer;
    enum result result = find_addr(addr, length, family, &answer);

    if (result == RESULT_FOUND)
        result = pack_hostent(&answer, family, host, buffer, size);
    if (result == RESULT_FOUND)
        forbid_caching(ttlp);
    return status_report(result, saved_errno, errnop, h_errnop);
}

enum nss_status _nss_tekname_gethostbyaddr_r(const void *addr, socklen_t length, int family,
                                             struct hostent *host, char *buffer, size_t size,
                                             int *errnop, int *h_errnop)
{
    return _nss_tekname_gethostbyaddr2_r(addr, length, family, host, buffer, size, errnop, h_errnop,
                                         NULL);
}
