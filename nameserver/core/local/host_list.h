/* The reply to LOCAL_HOSTS: a row for each machine of the site, and for each shared line. */
#ifndef NAMESERVER_CORE_LOCAL_HOST_LIST_H
#define NAMESERVER_CORE_LOCAL_HOST_LIST_H

#include "nameserver/core/local/listing.h"

/* Adds one row, in no particular order. False, having added none, at the end. */
bool host_list_next(const struct store *store, struct listing *listing, struct frames *out);

#endif
