#include "nameserver/config/in_force.h"

#include <limits.h>
#include <stdio.h>
#include <unistd.h>

static void report_config_path(struct core *core, const char *path)
{
    char directory[PATH_MAX];
    char absolute[2 * PATH_MAX];

    if (path[0] != '/' && getcwd(directory, sizeof directory)) {
        snprintf(absolute, sizeof absolute, "%s/%s", directory, path);
        path = absolute;
    }
    core_set_fact(core, "config", path);
}

void in_force_report(struct core *core, const struct options *options,
                     const struct settings *settings, const struct key_file *key_file)
{
    report_config_path(core, options_config_path(options));
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        char name[NAME_SIZE];

        snprintf(name, sizeof name, "%s:%s", options->is_given[i] ? "flag" : "setting",
                 setting_table[i].name);
        core_set_fact(core, name, settings_show(settings, &setting_table[i]).text);
    }
    core_set_fact(core, "key-stamp", key_file->stamp.text);
    core_set_fact(core, "reload", "ok");
}
