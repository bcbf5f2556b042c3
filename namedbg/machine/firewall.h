/* Which firewall this host has, and the one command that opens a UDP port in it. */
#ifndef NAMEDBG_MACHINE_FIREWALL_H
#define NAMEDBG_MACHINE_FIREWALL_H

#include <stdint.h>

#include "namedbg/output/output.h"

enum firewall {
    FIREWALL_NONE,
    FIREWALL_UNKNOWN, /* only root may see the kernel's rules */
    FIREWALL_FOUND,
};

/* The command is set for FIREWALL_FOUND. */
enum firewall firewall_find(enum family family, uint16_t port, struct phrase *command);

#endif
