/* The daemon's settings, and the `name = value` text of tekname.conf. */
#ifndef PROTO_CONFIG_SETTINGS_H
#define PROTO_CONFIG_SETTINGS_H

#include <stdbool.h>
#include <stdint.h>

#include "proto/base/host.h"
#include "proto/base/scope.h"
#include "proto/base/text.h"
#include "proto/config/pattern.h"
#include "proto/config/value.h"

enum {
    SETTINGS_PATH_SIZE = 1024,
    SETTINGS_SOCKET_SIZE = 108, /* sun_path */
    SETTINGS_WORD_SIZE = 64,
    SETTINGS_ZONE_SIZE = 222, /* leaves room in DNS's 253 for a name of 31 and a dot */
    SETTINGS_TEXT_SIZE = 160, /* fits a note on the local socket */
    SETTINGS_MAX_GLOBS = 64,
    SETTINGS_MAX_ALIASES = NODE_MAX_NAMES - 1,
    SETTINGS_VALUE_SIZE = 8192, /* all of them on one line */
    SETTINGS_MAX_ENDPOINTS = 8,
    SETTINGS_MAX_NETWORKS = 32,
    SETTINGS_MAX_FILE_SIZE = 65536,
    SETTING_COUNT = 26,
};

struct globs {
    size_t count;
    char patterns[SETTINGS_MAX_GLOBS][PATTERN_SIZE];
};

/* All that the lines NAME, NAME@ADDRESS and *.NAME say of one name. */
struct alias {
    char name[NAME_SIZE];
    bool is_claimed; /* a wildcard alone claims nothing, and is for the host's own name */
    struct scope scope;
};

struct aliases {
    size_t count;
    struct alias items[NODE_MAX_NAMES]; /* all different */
};

struct endpoints {
    size_t count;
    struct endpoint items[SETTINGS_MAX_ENDPOINTS]; /* all different */
};

struct networks {
    size_t count;
    struct network items[SETTINGS_MAX_NETWORKS];
};

enum ipv6_use {
    IPV6_AUTO, /* given only for a host that we have no IPv4 way to */
    IPV6_YES,
    IPV6_NO,
};

/* What we do in multicast DNS. A value is also a set. */
enum mdns_use {
    MDNS_NO = 0,
    MDNS_ASK = 1,
    MDNS_ANSWER = 2,
    MDNS_YES = MDNS_ASK | MDNS_ANSWER,
};

struct settings {
    char socket[SETTINGS_SOCKET_SIZE];
    char hosts[SETTINGS_PATH_SIZE];
    char key_file[SETTINGS_PATH_SIZE]; /* empty: an unsigned LAN */
    char hostname[FULL_NAME_SIZE];     /* empty: follow the system's */
    char domain[DOMAIN_SIZE];          /* like dns_zone; empty: that of the host name */
    char user[SETTINGS_WORD_SIZE];     /* empty: tekname, else nobody */
    uint32_t port;                     /* 0: ask the services database */
    uint32_t tries;
    uint32_t timeout_ms;
    uint32_t nss_wait_ms;
    bool no_forward;
    bool no_share_hosts;
    bool no_aliases;    /* none of the generated ones */
    bool protocol_1989; /* send version 3 alone */
    bool ask_dns;
    bool defer_to_dns;
    enum ipv6_use ipv6;
    enum mdns_use mdns;
    char dns_zone[SETTINGS_ZONE_SIZE]; /* in lower case, with no dot at either end */
    struct endpoints dns_listen;
    struct networks dns_allow;
    struct endpoints peers; /* a port of 0 stands for our own */
    struct aliases aliases;
    struct globs interfaces;
    struct globs ignored_interfaces;
    struct globs primary;
};

enum setting_type {
    SETTING_FLAG,
    SETTING_NUMBER,
    SETTING_SECONDS,
    SETTING_MS,
    SETTING_STRING,
    SETTING_HOSTNAME,
    SETTING_DOMAIN,
    SETTING_PROTOCOL,
    SETTING_IPV6,
    SETTING_MDNS,
    /* The lists. */
    SETTING_ALIASES,
    SETTING_ENDPOINTS,
    SETTING_PEERS,
    SETTING_NETWORKS,
    SETTING_GLOBS,
};

/* A key of the file, which is also a long option, and its field of struct settings. */
struct setting {
    const char *name;
    size_t offset;
    size_t size;
    enum setting_type type;
    struct range range; /* of a number, or of a time in ms */
};

struct setting_text {
    char text[SETTINGS_TEXT_SIZE];
};

extern const struct setting setting_table[SETTING_COUNT];

/* In any case, and with _ for -. NULL if there is none. */
const struct setting *setting_named(const char *name);
bool setting_is_list(const struct setting *setting);

void settings_init(struct settings *settings);

/* Sets the long option of that name. A list grows; any other value is replaced. */
bool settings_set(struct settings *settings, const char *name, const char *value,
                  struct complaint *why);

/* Keeps of a system's host name its first label, and the rest if that is a domain. */
bool settings_take_hostname(char out[FULL_NAME_SIZE], const char *hostname, struct complaint *why);

/* NULL if no line is about that name. */
const struct alias *settings_find_alias(const struct settings *settings, const char *name);

bool settings_use_ipv6(const struct settings *settings);

void settings_copy(struct settings *to, const struct settings *from, const struct setting *setting);

/*
 * The value in one printable form, however it was typed; empty if it is unset. One that does not
 * fit ends in a checksum, so two texts are equal when the values are.
 */
struct setting_text settings_show(const struct settings *settings, const struct setting *setting);

/* Whether a reload is not enough to take the setting from one value to the other. */
bool settings_need_restart(const struct settings *a, const struct settings *b,
                           const struct setting *setting);

/* Applies each line of a configuration file. After a failure, discard the settings. */
bool settings_parse(struct settings *settings, struct span file, struct complaint *why);

#endif
