#include "nameserver/config/check.h"

#include <grp.h>
#include <pwd.h>
#include <unistd.h>

#include "nameserver/config/key_file.h"
#include "nameserver/process/privilege.h"
#include "proto/local/defaults.h"

static void check_list(const char *name, const struct globs *globs, const struct survey *survey,
                       struct log *log)
{
    for (size_t i = 0; i < globs->count; i++) {
        const char *pattern = globs->patterns[i];

        if (pattern_flaw(pattern) && !survey_matches(survey, pattern))
            log_say(log, LOG_WARNING, "%s: \"%s\" matches nothing: %s", name, pattern,
                    pattern_flaw(pattern));
    }
}

static void check_tunnels(const struct globs *globs, const struct survey *survey, struct log *log)
{
    for (size_t i = 0; i < globs->count; i++) {
        for (const struct ifaddress *link = survey->links; link < survey->links + survey->count;
             link++) {
            if (link->is_tunnel &&
                ifaddress_matches(link, globs->patterns[i], survey->links, survey->count)) {
                log_say(log, LOG_WARNING,
                        "interface: %s is a tunnel and carries no broadcasts (name a host at its "
                        "other end with peer = ADDRESS instead)",
                        link->device);
                break;
            }
        }
    }
}

const char *check_peers(const struct settings *settings)
{
    if (settings->peers.count == 0)
        return NULL;
    if (settings->protocol_1989)
        return "peer does not work with protocol = 1989";
    if (settings->key_file[0] == '\0')
        return "peer needs a key, or anybody who can reach this host could give it false names "
               "(make one with namedbg sign)";
    for (size_t i = 0; i < settings->peers.count; i++)
        if (addr_family(settings->peers.items[i].addr) == FAMILY_IPV6 && settings->ipv6 == IPV6_NO)
            return "a peer has an IPv6 address, which does not work with ipv6 = no";
    return NULL;
}

void check_patterns(const struct settings *settings, const struct survey *survey, struct log *log)
{
    check_tunnels(&settings->interfaces, survey, log);
    check_list("interface", &settings->interfaces, survey, log);
    check_list("ignore-interface", &settings->ignored_interfaces, survey, log);
    check_list("primary", &settings->primary, survey, log);
}

void check_wildcards(const struct settings *settings, const char *name, struct log *log)
{
    for (size_t i = 0; i < settings->aliases.count; i++) {
        const struct alias *alias = &settings->aliases.items[i];

        if (!alias->is_claimed && !name_equal(alias->name, name))
            log_say(log, LOG_WARNING,
                    "alias: \"*.%s\" does nothing: that is neither this host's name nor an alias "
                    "(add alias = %s)",
                    alias->name, alias->name);
    }
}

static bool check_key(const struct settings *settings, struct log *log)
{
    struct key_file key_file = {.fd = -1};
    const bool good =
        settings->key_file[0] == '\0' || key_file_load(&key_file, settings->key_file, log);

    key_file_close(&key_file);
    return good;
}

/* False unless we are root on a machine where the unit would run the daemon as somebody else. */
static bool become_the_units_user(void)
{
    const struct passwd *user =
        geteuid() == 0 && access(SYSTEMD_RUN_DIR, F_OK) == 0 ? getpwnam(DEFAULT_USER) : NULL;

    if (!user)
        return false;

    const uid_t uid = user->pw_uid;
    const gid_t gid = user->pw_gid;
    return initgroups(DEFAULT_USER, gid) == 0 && setgid(gid) == 0 && setuid(uid) == 0;
}

bool check_configuration(const struct options *options, struct log *log)
{
    struct settings settings;
    struct account account;
    struct survey survey = {0};

    if (!options_load_settings(options, &settings, log) || !check_key(&settings, log) ||
        !privilege_choose(&account, settings.user, log))
        return false;
    /* The file of -c may be a drop-in, and the key be set in another. */
    if (check_peers(&settings)) {
        log_say(log, options->config_path ? LOG_WARNING : LOG_ERR, "%s", check_peers(&settings));
        if (!options->config_path)
            return false;
    }
    if (survey_take(&survey, &settings))
        check_patterns(&settings, &survey, log);
    survey_release(&survey);

    /* The file of -c may be a draft in a private folder, so only the key must be readable then. */
    if (!become_the_units_user() ||
        ((options->config_path || options_load_settings(options, &settings, log)) &&
         check_key(&settings, log)))
        return true;
    return log_error(log,
                     "root can read that, but systemd runs the daemon as the user " DEFAULT_USER);
}
