#include "nameserver/config/config_files.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "nameserver/config/small_file.h"
#include "proto/local/defaults.h"

static bool blame_errno(struct config_files *files, const char *path)
{
    files->fault.line = 0;
    text_complain(&files->fault, "cannot be read: %s", strerror(errno));
    snprintf(files->bad_path, sizeof files->bad_path, "%s", path);
    return false;
}

static bool apply(struct config_files *files, const char *path, struct span content,
                  struct settings *settings)
{
    const struct settings before = *settings;

    if (!settings_parse(settings, content, &files->fault)) {
        snprintf(files->bad_path, sizeof files->bad_path, "%s", path);
        return false;
    }
    for (size_t i = 0; i < SETTING_COUNT; i++)
        if (strcmp(settings_show(&before, &setting_table[i]).text,
                   settings_show(settings, &setting_table[i]).text) != 0)
            snprintf(files->origins[i], sizeof files->origins[i], "%.*s", SETTINGS_PATH_SIZE - 1,
                     path);
    return true;
}

static bool read_file(struct config_files *files, const char *path, bool may_be_absent,
                      struct settings *settings)
{
    char buffer[SETTINGS_MAX_FILE_SIZE];
    struct span content;
    const int fd = small_file_open(path);

    if (fd < 0)
        return (may_be_absent && errno == ENOENT) || blame_errno(files, path);

    const bool good = small_file_read(fd, buffer, sizeof buffer, &content)
                          ? apply(files, path, content, settings)
                          : blame_errno(files, path);
    close(fd);
    return good;
}

/* Which leaves out the backups and hidden files of editors and package managers. */
static int is_drop_in(const struct dirent *entry)
{
    return fnmatch("*.conf", entry->d_name, FNM_PERIOD) == 0;
}

/* Not alphasort, since the order must not depend on the locale. */
static int by_name(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

static bool read_drop_ins(struct config_files *files, const char *main_path,
                          struct settings *settings)
{
    char folder[PATH_MAX - NAME_MAX - 1];
    struct dirent **entries;
    bool good = true;

    snprintf(folder, sizeof folder, "%s" CONFIG_FILES_FOLDER, main_path);

    const int count = scandir(folder, &entries, is_drop_in, by_name);
    if (count < 0)
        return errno == ENOENT || blame_errno(files, folder);
    for (int i = 0; i < count; i++) {
        char path[PATH_MAX];

        snprintf(path, sizeof path, "%s/%s", folder, entries[i]->d_name);
        good = good && read_file(files, path, false, settings);
        free(entries[i]);
    }
    free(entries);
    return good;
}

bool config_files_read(struct config_files *files, const char *path, struct settings *settings)
{
    const char *main_path = path ? path : DEFAULT_CONFIG;

    memset(files, 0, sizeof *files);
    settings_init(settings);
    return read_file(files, main_path, !path, settings) &&
           read_drop_ins(files, main_path, settings);
}
