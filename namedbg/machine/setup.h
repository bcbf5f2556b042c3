/* How this host is set up: by the configuration file, the running daemon and our own flags. */
#ifndef NAMEDBG_MACHINE_SETUP_H
#define NAMEDBG_MACHINE_SETUP_H

#include <stdbool.h>
#include <stdint.h>

#include <tekname.h>

#include "namedbg/commands/command.h"
#include "proto/base/addr.h"
#include "proto/config/settings.h"

/* The last datagram of some kind from a neighbour. */
struct contact {
    struct addr peer; /* ADDR_NONE if there has been none */
    uint32_t age_s;
};

struct setup {
    struct settings settings; /* the port is never 0 */
    const char *config_path;
    bool config_is_bad;
    struct complaint config_fault;

    enum tekname_status daemon; /* the rest is set only if this is TEKNAME_OK */
    char name[NAME_SIZE];
    uint32_t uptime_s;
    size_t link_count;
    struct contact heard;
    struct contact heard_signed;
    struct contact heard_unsigned;
    struct contact heard_wrong_key;
};

void setup_discover(struct setup *setup, const struct invocation *invocation);

#endif
