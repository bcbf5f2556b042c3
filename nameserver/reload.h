/* What SIGHUP does to the settings and the keys: all of the change, or none of it. */
#ifndef NAMESERVER_RELOAD_H
#define NAMESERVER_RELOAD_H

#include <stdbool.h>

#include "nameserver/key_file.h"
#include "nameserver/options.h"

/* Logs the result, and each change that must wait for a restart. False if nothing was taken. */
bool reload_settings(struct settings *settings, struct key_file *key_file,
                     const struct options *options, struct log *log);

#endif
