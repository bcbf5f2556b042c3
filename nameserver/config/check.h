/* nameserver --check, and the warnings that it shares with a start and a reload. */
#ifndef NAMESERVER_CONFIG_CHECK_H
#define NAMESERVER_CONFIG_CHECK_H

#include <stdbool.h>

#include "nameserver/config/options.h"
#include "nameserver/netlink/survey.h"

/* Whether the daemon could take the settings and the key file. Logs why not, and changes nothing.
 */
bool check_configuration(const struct options *options, struct log *log);

/* Warns of each interface pattern that matches nothing, and can hardly be what was meant. */
void check_patterns(const struct settings *settings, const struct survey *survey, struct log *log);

/* Why the other settings rule out the peers that are named; or NULL. */
const char *check_peers(const struct settings *settings);

/* Only warns, since the host may have been renamed. */
void check_wildcards(const struct settings *settings, const char *name, struct log *log);

#endif
