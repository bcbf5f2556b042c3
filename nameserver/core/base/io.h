/* What passes between the core and its shell. */
#ifndef NAMESERVER_CORE_BASE_IO_H
#define NAMESERVER_CORE_BASE_IO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "nameserver/core/base/dns.h"
#include "proto/base/term.h"
#include "proto/config/keyring.h"
#include "proto/config/settings.h"
#include "proto/local/table.h"

#define CORE_NEVER UINT64_MAX

enum {
    YIELDED_MAX_ALIASES = 16, /* past that, the oldest is forgotten */
};

struct datagram {
    const uint8_t *bytes;
    size_t size;
    struct addr peer;   /* the source of one that arrives, the destination of one that leaves */
    uint16_t port;      /* the peer's */
    uint32_t interface; /* its index; when leaving, 0 leaves it to the routes */
    struct addr local;  /* our address; when leaving, none leaves it to the routes */
    bool ephemeral;     /* our end is not the daemon's port, but one that the kernel has chosen */
    bool broadcast;     /* when arriving: it was not addressed to us alone */
    uint32_t waited_ms; /* when arriving: how long it lay unread */
};

/* What a device says of one of its addresses, by multicast DNS. */
struct device_record {
    char name[NAME_SIZE]; /* without .local */
    struct addr addr;     /* without a zone */
    uint32_t ttl_s;       /* 0 is a goodbye */
    bool flushes;         /* the device has no older address of that family */
};

/* What the switch should say about a term. */
struct verdict {
    bool known;   /* false: we would have to ask the network, and the rest is unset */
    bool pending; /* there is an entry, but it must be confirmed first */
    enum outcome outcome;
    struct answer answer;
    uint64_t until_ms; /* from then on, a use must be reported to the core */
};

/* The generated aliases that the host of this name has given up. It outlives a reboot. */
struct yielded {
    char name[NAME_SIZE];
    size_t count;
    char aliases[YIELDED_MAX_ALIASES][NAME_SIZE];
};

/* Who this host is, since when it has had its names, and which it yields. It lasts for one boot. */
struct node_identity {
    uint64_t id; /* never 0 */
    size_t count;
    struct {
        char name[NAME_SIZE];
        uint64_t since_ms;
        bool yields;
    } names[NODE_MAX_NAMES];
};

enum core_level {
    CORE_TRACE, /* every message and change; only if core_config.trace is set */
    CORE_NOTICE,
    CORE_WARNING,
};

/* None of these may call back into the core, except for core_count. */
struct core_io {
    void (*send)(void *context, const struct datagram *datagram);
    void (*publish)(void *context, const struct term *term, const struct verdict *verdict);
    /* The session or waiter that has this owner has something new. */
    void (*wake)(void *context, void *owner);
    void (*log)(void *context, enum core_level level, const char *text);
    void (*random)(void *context, void *out, size_t size); /* must be unpredictable */

    /* The rest may be NULL. */
    bool (*has_unread)(void *context); /* whether datagrams wait for core_receive */
    void (*publish_absence)(void *context, enum table_absence absence);
    void (*publish_suffixes)(void *context, const struct suffixes *suffixes,
                             uint64_t young_until_ms);
    void (*keep_yielded)(void *context, const struct yielded *yielded);
    void (*keep_node_identity)(void *context, const struct node_identity *identity);
    void (*keep_full_name)(void *context, const struct full_name *full_name);
    /* Unless it returns false, core_hear_dns follows within five seconds. */
    bool (*ask_dns)(void *context, const struct host *question);
    /* Likewise core_hear_dns_check. It is needed once core_set_dns has said that DNS is used. */
    bool (*check_dns)(void *context, const struct dns_check *check);
    /* Asks for NAME.local; core_hear_devices may follow. It is needed if the settings say to ask.
     */
    void (*ask_devices)(void *context, const char *name);
};

/* What the pointers lead to must outlive the core, and may be changed between calls. */
struct core_config {
    const struct core_io *io;
    void *context;
    const struct settings *settings;
    const struct keyring *keyring; /* NULL on an unsigned LAN */
    uint16_t port;
    bool trace;

    /* What an earlier run has kept, or NULL. Only core_new reads them. */
    const struct yielded *yielded;
    const struct node_identity *identity;
    const struct full_name *full_name;
};

#endif
