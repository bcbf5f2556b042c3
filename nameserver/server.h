/* Starts and stops the daemon. */
#ifndef NAMESERVER_SERVER_H
#define NAMESERVER_SERVER_H

#include <stdbool.h>

#include "nameserver/parts.h"

/* Gets ready to serve and gives up root. Logs why if it fails. Call server_close either way. */
bool server_open(struct server *server);

/* Until SIGTERM or SIGINT. */
void server_run(struct server *server);
void server_close(struct server *server);

#endif
