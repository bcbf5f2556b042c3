/* The command line, and the settings that it makes together with the configuration file. */
#ifndef NAMESERVER_CONFIG_OPTIONS_H
#define NAMESERVER_CONFIG_OPTIONS_H

#include <stdbool.h>

#include "nameserver/process/log.h"
#include "proto/config/settings.h"

enum {
    OPTIONS_GO_ON = -1
};

struct options {
    bool check;
    bool debug;
    bool foreground;
    const char *config_path; /* NULL: the default, which need not exist */
    struct settings given;
    bool is_given[SETTING_COUNT]; /* for each row of setting_table: whether `given` counts */
};

/* Returns OPTIONS_GO_ON, or the exit status after --help, --version or a logged error. */
int options_parse(struct options *options, int argc, char **argv, struct log *log);

/* The file of -c, or else the default. */
const char *options_config_path(const struct options *options);

/* The defaults, then the files, then the command line. Logs why if it fails. */
bool options_load_settings(const struct options *options, struct settings *settings,
                           struct log *log);

#endif
