#include "nameserver/config/reload.h"

#include <string.h>

static void keep(const char *name, void *next, const void *current, size_t size, bool changed,
                 struct log *log)
{
    if (changed)
        log_say(log, LOG_WARNING, "the change of %s needs a restart", name);
    memcpy(next, current, size);
}

/* These took root to set up; and what was learned unsigned must not live on in a signed LAN. */
static void keep_what_needs_a_restart(struct settings *next, const struct settings *current,
                                      struct log *log)
{
    keep("socket", next->socket, current->socket, sizeof next->socket,
         strcmp(next->socket, current->socket) != 0, log);
    keep("port", &next->port, &current->port, sizeof next->port, next->port != current->port, log);
    keep("user", next->user, current->user, sizeof next->user,
         strcmp(next->user, current->user) != 0, log);
    keep("protocol", &next->protocol_1989, &current->protocol_1989, sizeof next->protocol_1989,
         next->protocol_1989 != current->protocol_1989, log);
    if ((next->ipv6 == IPV6_NO) != (current->ipv6 == IPV6_NO))
        keep("ipv6", &next->ipv6, &current->ipv6, sizeof next->ipv6, true, log);
    if ((next->key_file[0] == '\0') != (current->key_file[0] == '\0'))
        keep("key-file", next->key_file, current->key_file, sizeof next->key_file, true, log);
}

static bool load(struct settings *next, const struct settings *current, struct key_file *key_file,
                 const struct options *options, struct log *log)
{
    if (!options_load_settings(options, next, log))
        return false;
    keep_what_needs_a_restart(next, current, log);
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
