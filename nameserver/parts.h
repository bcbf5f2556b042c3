/* The parts of the running daemon. server.c opens them, and events.c and effects.c join them up. */
#ifndef NAMESERVER_PARTS_H
#define NAMESERVER_PARTS_H

#include <stdbool.h>
#include <uv.h>

#include "nameserver/config/hosts_file.h"
#include "nameserver/config/key_file.h"
#include "nameserver/config/options.h"
#include "nameserver/dns/dns.h"
#include "nameserver/io/clients.h"
#include "nameserver/io/hostname.h"
#include "nameserver/io/interfaces.h"
#include "nameserver/io/lan.h"
#include "nameserver/io/local_listener.h"
#include "nameserver/io/state_files.h"
#include "nameserver/io/table_file.h"
#include "nameserver/mdns/mdns.h"

/* Must stay where it is. Set the first three fields, and leave the rest zero. */
struct server {
    const struct options *options;
    struct log *log;
    struct settings settings;

    struct account account;
    char hostname[FULL_NAME_SIZE]; /* as settings_take_hostname leaves it */
    char name[NAME_SIZE];          /* its first label */
    bool name_is_bad;              /* the system's has become so, and we have said it */
    bool identity_is_stale;
    struct core *core;

    struct key_file key_file;
    struct state_files state_files;
    struct clock clock;
    struct lan lan;
    struct hostname_watch hostname_watch;
    struct interfaces interfaces;
    struct hosts_file hosts_file;
    struct table_file table_file;
    struct clients clients;
    struct local_listener listener;
    struct local_listener later_listener; /* for requests that nobody waits for */
    struct dns *dns;
    struct mdns mdns;

    uv_loop_t loop;
    uv_prepare_t before_sleep;
    uv_timer_t core_timer;
    uv_timer_t heartbeat;
    uv_signal_t signals[3];
};

#endif
