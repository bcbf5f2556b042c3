/* One IPv4 address of this machine, and the rule for whether we serve its network. */
#ifndef PROTO_CONFIG_LINK_H
#define PROTO_CONFIG_LINK_H

#include <stdbool.h>
#include <stdint.h>

#include "proto/base/addr.h"
#include "proto/config/settings.h"

enum {
    LINK_LABEL_SIZE = 16 /* IFNAMSIZ */
};

struct link {
    char label[LINK_LABEL_SIZE]; /* the interface, such as eth0 or eth0:1 */
    uint32_t index;              /* the kernel's number for the interface */
    struct addr addr;
    struct network net;
    struct addr broadcast;
    bool served;
};

struct ifaddrs;

/* Fills in all but the index, which takes a system call. False if the item is not IPv4. */
bool link_describe(struct link *link, const struct ifaddrs *item, const struct settings *settings);

#endif
