/*
 * namedbg sign: makes this host a member of a signed LAN. Each step does nothing if it has been
 * done before, so the command can be repeated after a failure, or by a configuration manager.
 */
#include <errno.h>
#include <pwd.h>
#include <sodium.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "namedbg/machine/file.h"
#include "namedbg/machine/keys.h"
#include "namedbg/machine/setup.h"
#include "namedbg/output/json.h"
#include "namedbg/output/naming.h"
#include "proto/local/defaults.h"

#define DEFAULT_KEY_FILE "/etc/tekname.key"
#define DROP_IN          "namedbg-sign.conf" /* the package removes it by this name */

struct signing {
    const struct invocation *invocation;
    struct setup setup;
    const char *key_path;
    bool has_unit; /* systemd runs the daemon that this is about */

    /* What has been done. */
    bool made_key;
    bool wrote_key;
    bool set_access;
    struct phrase drop_in; /* empty unless it was written */
    bool restarted;
};

static enum exit_status read_keys(struct keyring *keyring, const char *path)
{
    struct complaint why;
    const enum exit_status status =
        strcmp(path, "-") == 0 ? keys_read_from(keyring, STDIN_FILENO, "standard input", &why)
                               : keys_read(keyring, path, &why);

    if (status != EXIT_DONE)
        output_error("%s%s", why.text, status == EXIT_NOT_PERMITTED ? " (run as root)" : "");
    return status;
}

static bool holds(const struct keyring *keyring, const uint8_t secret[KEYRING_SECRET_SIZE])
{
    for (size_t i = 0; i < keyring->count; i++)
        if (sodium_memcmp(keyring->secrets[i], secret, KEYRING_SECRET_SIZE) == 0)
            return true;
    return false;
}

static enum exit_status keep_key_file(const char *path, const struct keyring *offered)
{
    struct keyring installed;
    enum exit_status status = read_keys(&installed, path);

    for (size_t i = 0; status == EXIT_DONE && i < offered->count; i++) {
        if (!holds(&installed, offered->secrets[i])) {
            output_error("%s holds another key, and a key is never overwritten (if that one is of "
                         "no more use, remove the file and try again)",
                         path);
            status = EXIT_FAILED;
        }
    }
    sodium_memzero(&installed, sizeof installed);
    return status;
}

/* A daemon that still has a key, although its file is gone, understands those who sign. */
static const struct fact *signed_neighbour(const struct facts *facts)
{
    const bool has_key = facts_text(facts, "key-file")[0] != '\0';

    return facts_next_recent(facts, has_key ? "last-heard" : "last-signed", NULL);
}

/* A second key would split the LAN in two. */
static enum exit_status make_key(struct signing *signing, struct keyring *keyring)
{
    const struct facts *facts = &signing->setup.facts;

    setup_await_neighbours(&signing->setup, signing->invocation);
    if (signing->setup.daemon != TEKNAME_OK)
        output_error("warning: no daemon runs here, so it is not known whether the LAN has a key");

    const struct fact *neighbour = signed_neighbour(facts);
    if (neighbour) {
        output_error("%s already signs, so no second key is made (copy the key file of a host that "
                     "you trust, and run namedbg sign FILE)",
                     naming_host(facts, neighbour->addr).text);
        return EXIT_FAILED;
    }
    signing->made_key = true;
    return keys_make(keyring);
}

static enum exit_status install_key(struct signing *signing)
{
    const struct invocation *invocation = signing->invocation;
    struct keyring keyring = {0};
    enum exit_status status =
        invocation->operand_count > 0 ? read_keys(&keyring, invocation->operands[0]) : EXIT_DONE;

    signing->wrote_key = access(signing->key_path, F_OK) != 0 && errno == ENOENT;
    if (status == EXIT_DONE && signing->wrote_key && keyring.count == 0)
        status = make_key(signing, &keyring);
    if (status == EXIT_DONE)
        status = signing->wrote_key ? keys_write(&keyring, signing->key_path)
                                    : keep_key_file(signing->key_path, &keyring);
    sodium_memzero(&keyring, sizeof keyring);
    return status;
}

/* The daemon's group may read it. Without its own user, the daemon reads it before it leaves root.
 */
static enum exit_status set_access(struct signing *signing)
{
    const char *named = signing->setup.on_disk.user;
    const struct passwd *user =
        geteuid() == 0 ? getpwnam(named[0] != '\0' && !signing->has_unit ? named : DEFAULT_USER)
                       : NULL;
    const gid_t group = user ? user->pw_gid : getegid();
    const mode_t mode = user ? 0640 : 0600;
    const char *path = signing->key_path;
    struct stat file;

    if (stat(path, &file) == 0 && file.st_uid == geteuid() && file.st_gid == group &&
        (file.st_mode & ALLPERMS) == mode)
        return EXIT_DONE;
    signing->set_access = true;
    return chown(path, geteuid(), group) == 0 && chmod(path, mode) == 0
               ? EXIT_DONE
               : output_file_error("set the owner and mode of", path);
}

/* In a drop-in, so that the main file stays as the package or a configuration manager left it. */
static enum exit_status set_key_file(struct signing *signing)
{
    const struct phrase folder =
        output_phrase("%s" CONFIG_FILES_FOLDER, signing->setup.config_path);

    if (signing->setup.on_disk.key_file[0] != '\0')
        return EXIT_DONE;
    umask(022);
    if (mkdir(folder.text, 0755) != 0 && errno != EEXIST)
        return output_file_error("create", folder.text);
    signing->drop_in = output_phrase("%s/" DROP_IN, folder.text);
    return file_append_line(signing->drop_in.text,
                            output_phrase("key-file = \"%s\"", signing->key_path).text)
               ? EXIT_DONE
               : output_file_error("write", signing->drop_in.text);
}

static bool is_in_force(const struct signing *signing)
{
    struct stat file;

    return stat(signing->key_path, &file) == 0 &&
           strcmp(facts_text(&signing->setup.facts, "key-stamp"), keyring_stamp(&file).text) == 0;
}

static enum exit_status restart(struct signing *signing)
{
    char *const words[] = {(char[]){"systemctl"}, (char[]){"restart"}, (char[]){"tekname"}, NULL};
    pid_t child;
    int result;

    if (!signing->has_unit || is_in_force(signing))
        return EXIT_DONE;
    signing->restarted = posix_spawnp(&child, words[0], NULL, NULL, words, environ) == 0 &&
                         waitpid(child, &result, 0) == child && result == 0;
    if (signing->restarted)
        return EXIT_DONE;
    output_error("the key is in place, but systemctl restart tekname failed (namedbg doctor says "
                 "why)");
    return EXIT_FAILED;
}

static void report_json(const struct signing *signing)
{
    struct json json = {0};

    json_open(&json, NULL, '{');
    json_string(&json, "file", signing->key_path);
    json_bool(&json, "made", signing->made_key);
    json_bool(&json, "changed",
              signing->wrote_key || signing->set_access || signing->drop_in.text[0] != '\0' ||
                  signing->restarted);
    json_bool(&json, "signing", signing->restarted || is_in_force(signing));
    json_close(&json, '}');
}

static void report_text(const struct signing *signing)
{
    if (signing->wrote_key)
        output_line("%s key in %s", signing->made_key ? "made a new" : "put the",
                    signing->key_path);
    else if (signing->set_access)
        output_line("set the owner and mode of %s", signing->key_path);
    if (signing->drop_in.text[0] != '\0')
        output_line("set key-file in %s", signing->drop_in.text);
    if (signing->restarted)
        output_line("restarted the daemon, which now signs");
    else if (is_in_force(signing))
        output_line("the daemon already signs with %s", signing->key_path);
    else
        output_line("%s nameserver to begin signing",
                    signing->setup.daemon == TEKNAME_OK ? "restart" : "start");
    if (signing->made_key)
        output_line("each other host needs this key before its name resolves here: copy it there, "
                    "and run namedbg sign FILE");
}

static const char *choose_key_path(const struct setup *setup)
{
    if (setup->on_disk.key_file[0] != '\0')
        return setup->on_disk.key_file;
    return setup->settings.key_file[0] != '\0' ? setup->settings.key_file : DEFAULT_KEY_FILE;
}

enum exit_status command_sign(const struct invocation *invocation)
{
    static enum exit_status (*const steps[])(struct signing *) = {install_key, set_access,
                                                                  set_key_file, restart};
    struct signing signing = {.invocation = invocation};
    const struct setup *setup = &signing.setup;

    if (invocation->key_file) {
        output_error("sign does not take --key-file (to give it a key: namedbg sign FILE)");
        return EXIT_USAGE;
    }
    setup_discover(&signing.setup, invocation);
    if (setup->config_is_bad) {
        output_error("%s: %s", output_place(setup->files.bad_path, setup->files.fault.line).text,
                     setup->files.fault.text);
        return EXIT_FAILED;
    }
    signing.key_path = choose_key_path(setup);
    signing.has_unit = access(SYSTEMD_RUN_DIR, F_OK) == 0 &&
                       strcmp(setup->config_path, DEFAULT_CONFIG) == 0 &&
                       strcmp(invocation->socket, setup->on_disk.socket) == 0;

    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        const enum exit_status status = steps[i](&signing);

        if (status != EXIT_DONE)
            return status;
    }
    (invocation->json ? report_json : report_text)(&signing);
    return EXIT_DONE;
}
