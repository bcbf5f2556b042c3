#include "nameserver/config/reload.h"

#include "nameserver/config/check.h"

static void keep_what_needs_a_restart(struct settings *next, const struct settings *current,
                                      struct log *log)
{
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        const struct setting *setting = &setting_table[i];

        if (settings_need_restart(current, next, setting)) {
            log_say(log, LOG_WARNING, "the change of %s needs a restart", setting->name);
            settings_copy(next, current, setting);
        }
    }
}

static bool load(struct settings *next, const struct settings *current, struct key_file *key_file,
                 const struct options *options, struct log *log)
{
    if (!options_load_settings(options, next, log))
        return false;
    keep_what_needs_a_restart(next, current, log);
    if (check_peers(next))
        return log_error(log, "%s", check_peers(next));
    return next->key_file[0] == '\0' || key_file_load(key_file, next->key_file, log);
}

bool reload_settings(struct settings *settings, struct key_file *key_file,
                     const struct options *options, struct log *log)
{
    struct settings next;

    if (!load(&next, settings, key_file, options, log))
        return log_error(log, "reload failed; the old settings stay");

    *settings = next;
    if (key_file->keyring.count > 0)
        log_say(log, LOG_INFO, "reloaded, with %zu key%s", key_file->keyring.count,
                key_file->keyring.count == 1 ? "" : "s");
    else
        log_say(log, LOG_INFO, "reloaded");
    return true;
}
