/*
 * The socket calls of a c-ares channel. They are the plain ones, but that a link-local server is
 * reached on its interface: c-ares has no way to be told of that in all its releases.
 */
#ifndef NAMESERVER_DNS_SOCKETS_H
#define NAMESERVER_DNS_SOCKETS_H

#include <ares.h>

#include "nameserver/dns/resolv_conf.h"

/* The interfaces are those of `conf`, which must outlive the channel. */
void sockets_provide(ares_channel channel, struct resolv_conf *conf);

#endif
