/* Which of the served addresses are the machine's own, and which may move to another. */
#ifndef PROTO_CONFIG_PRIMARIES_H
#define PROTO_CONFIG_PRIMARIES_H

#include "proto/config/ifaddress.h"

/* Sets `preferred` and `secondary` for all addresses of the machine, in the kernel's order. */
void primaries_choose(struct ifaddress *ifaddresses, size_t count, const struct settings *settings);

#endif
