/* Tells `namedbg doctor` what is in force, so that it can hold that against what is on disk. */
#ifndef NAMESERVER_CONFIG_IN_FORCE_H
#define NAMESERVER_CONFIG_IN_FORCE_H

#include "nameserver/config/key_file.h"
#include "nameserver/config/options.h"
#include "nameserver/core/core.h"

/* Any user can read these facts, so they hold nothing of a key. */
void in_force_report(struct core *core, const struct options *options,
                     const struct settings *settings, const struct key_file *key_file);

#endif
