/* The entry points that look up one name or address. */
#include "nss_tekname/module.h"

#include <errno.h>

#include "nss_tekname/pack.h"

/* glibc gives a module no context to keep this in. */
static struct mapping mapping;

/* A host may move at any moment and we are as quick as a cache, so nscd should keep nothing. */
static void forbid_caching(int32_t *ttlp)
{
    if (ttlp)
        *ttlp = 0;
}

static enum result find_name(const char *name, int family, struct answer *answer)
{
    if (family == AF_INET)
        return (enum result)switch_by_name(&mapping, name, answer);
    if (family != AF_INET6)
        return RESULT_NOT_OURS;

    const enum result result = (enum result)switch_peek(&mapping, name, answer);
    return result == RESULT_FOUND ? RESULT_NO_IPV6 : result;
}

enum nss_status _nss_tekname_gethostbyname4_r(const char *name, struct gaih_addrtuple **pat,
                                              char *buffer, size_t size, int *errnop, int *h_errnop,
                                              int32_t *ttlp)
{
    const int saved_errno = errno;
    struct answer answer;
    enum result result = find_name(name, AF_INET, &answer);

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
    enum result result = find_name(name, family, &answer);

    if (result == RESULT_FOUND)
        result = pack_hostent(&answer, host, buffer, size);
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
    enum result result = RESULT_NOT_OURS;

    if (family == AF_INET && length == sizeof(struct in_addr))
        result = (enum result)switch_by_addr(&mapping, addr_from_bytes(FAMILY_IPV4, addr), &answer);
    if (result == RESULT_FOUND)
        result = pack_hostent(&answer, host, buffer, size);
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
