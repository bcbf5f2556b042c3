/* Reads tekname.conf and its drop-ins, the *.conf files of tekname.conf.d. namedbg links this too.
 */
#ifndef NAMESERVER_CONFIG_CONFIG_FILES_H
#define NAMESERVER_CONFIG_CONFIG_FILES_H

#include <limits.h>
#include <stdbool.h>

#include "proto/config/settings.h"

/* The folder of drop-ins is named after the main file, with this ending. */
#define CONFIG_FILES_FOLDER ".d"

struct config_files {
    /* For each row of setting_table, the last file that changed it; or empty. */
    char origins[SETTING_COUNT][SETTINGS_PATH_SIZE];

    /* After a failure. */
    char bad_path[PATH_MAX];
    struct complaint fault;
};

/*
 * Makes the settings from the defaults, the main file, and the drop-ins in the byte order of their
 * names. A path of NULL is the default file, which need not exist. After a failure, discard the
 * settings.
 */
bool config_files_read(struct config_files *files, const char *path, struct settings *settings);

#endif
