/* What the shell tells the core: time, signals, and changes of the name, links and files. */
#ifndef NAMESERVER_EVENTS_H
#define NAMESERVER_EVENTS_H

#include <stdbool.h>

#include "nameserver/parts.h"

/* The name in the settings, or else the system's. */
bool events_read_name(struct server *server, struct complaint *why);

/* Each returns a libuv status. */
int events_start_housekeeping(struct server *server);
int events_watch_interfaces(struct server *server);

/* Gives the core the hosts file, the name and the links as they are now. */
void events_begin(struct server *server);

/* Makes the shared table if there is none, and renews its lease. */
void events_keep_table_alive(struct server *server);

/* Until SIGTERM or SIGINT. */
void events_run(struct server *server);

#endif
