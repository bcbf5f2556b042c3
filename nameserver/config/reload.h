/* What SIGHUP does to the settings and the keys: all of the change, or none of it. */
#ifndef NAMESERVER_CONFIG_RELOAD_H
#define NAMESERVER_CONFIG_RELOAD_H

#include <stdbool.h>

#include "nameserver/config/key_file.h"
#include "nameserver/config/options.h"

/* Logs the result, and each change that must wait for a restart. False if nothing was taken. */
bool reload_settings(struct settings *settings, struct key_file *key_file,
                     const struct options *options, struct log *log);

#endif
