/* Lays an answer out in the caller's buffer, which may have any size and alignment. */
#ifndef NSS_TEKNAME_PACK_H
#define NSS_TEKNAME_PACK_H

#include <netdb.h>
#include <nss.h>

#include "nss_tekname/status.h"
#include "proto/base/host.h"

/*
 * Both return RESULT_FOUND, or RESULT_NO_ROOM with *host or *list untouched. In a hostent of
 * AF_INET6, an IPv4 address is mapped.
 */
enum result pack_hostent(const struct answer *answer, int family, struct hostent *host,
                         char *buffer, size_t size);
enum result pack_tuples(const struct answer *answer, struct gaih_addrtuple **list, char *buffer,
                        size_t size);

#endif
