#include "nameserver/config/options.h"

#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>
#include <unistd.h>

#include "nameserver/config/small_file.h"
#include "proto/local/defaults.h"

enum {
    OPTION_HELP = 'h',
    OPTION_VERSION = 256,
    OPTION_FIRST_LONG_SETTING,
};

/* All but the first two are settings, under the same name as in the configuration file. */
static const struct option long_options[] = {
    {"help", no_argument, NULL, OPTION_HELP},
    {"version", no_argument, NULL, OPTION_VERSION},
    {"socket", required_argument, NULL, 'l'},
    {"tries", required_argument, NULL, 'r'},
    {"timeout", required_argument, NULL, 't'},
    {"port", required_argument, NULL, 'p'},
    {"hostname", required_argument, NULL, OPTION_FIRST_LONG_SETTING},
    {"hosts", required_argument, NULL, OPTION_FIRST_LONG_SETTING + 1},
    {"interface", required_argument, NULL, OPTION_FIRST_LONG_SETTING + 2},
    {"ignore-interface", required_argument, NULL, OPTION_FIRST_LONG_SETTING + 3},
    {"no-forward", no_argument, NULL, OPTION_FIRST_LONG_SETTING + 4},
    {"no-share-hosts", no_argument, NULL, OPTION_FIRST_LONG_SETTING + 5},
    {"nss-wait", required_argument, NULL, OPTION_FIRST_LONG_SETTING + 6},
    {"user", required_argument, NULL, OPTION_FIRST_LONG_SETTING + 7},
    {"key-file", required_argument, NULL, OPTION_FIRST_LONG_SETTING + 8},
    {"alias", required_argument, NULL, OPTION_FIRST_LONG_SETTING + 9},
    {"no-aliases", no_argument, NULL, OPTION_FIRST_LONG_SETTING + 10},
    {"protocol", required_argument, NULL, OPTION_FIRST_LONG_SETTING + 11},
    {"ipv6", required_argument, NULL, OPTION_FIRST_LONG_SETTING + 12},
    {"ask-dns", no_argument, NULL, OPTION_FIRST_LONG_SETTING + 13},
    {"dns-zone", required_argument, NULL, OPTION_FIRST_LONG_SETTING + 14},
    {0},
};

static const char usage[] =
    "usage: nameserver [-d] [-f] [-l socket] [-r tries] [-t seconds] [-p port] [-c file]\n"
    "                  [long options]\n";

static const char help[] =
    "\n"
    "Announces this host's name on its networks, and finds the names of the others.\n"
    "\n"
    "  -f                        stay in the foreground and log to standard error\n"
    "  -d                        -f, log every message, use " DEFAULT_DEBUG_SOCKET
    " and port 1163\n"
    "  -c FILE                   configuration file (" DEFAULT_CONFIG ")\n"
    "  -l, --socket PATH         local socket (" DEFAULT_SOCKET ")\n"
    "  -p, --port N              UDP port (tekname/udp, else 515)\n"
    "  -r, --tries N             broadcasts for one lookup (3)\n"
    "  -t, --timeout SECONDS     time between them (3)\n"
    "  --nss-wait MS             how long a program waits for an unknown name (300)\n"
    "  --hostname NAME           instead of the system's host name\n"
    "  --alias NAME              one more name for this host; may be repeated\n"
    "  --no-aliases              do not make up a name for each interface\n"
    "  --hosts FILE              hosts file (" DEFAULT_HOSTS ")\n"
    "  --interface GLOB          serve only such interfaces; may be repeated\n"
    "  --ignore-interface GLOB   never serve such interfaces; may be repeated\n"
    "  --no-forward              do not pass requests between networks\n"
    "  --no-share-hosts          do not answer other hosts from the hosts file\n"
    "  --ipv6 auto|yes|no        give IPv6 addresses: failing IPv4 (auto), always, never\n"
    "  --protocol auto|1989      1989: send only the messages of 1989 (auto)\n"
    "  --dns-zone DOMAIN         the LAN's domain in DNS (" DEFAULT_DNS_ZONE ")\n"
    "  --ask-dns                 ask DNS on behalf of 1989 programs and hosts\n"
    "  --key-file FILE           sign every datagram, and believe only signed ones\n"
    "  --user NAME               whom root becomes (tekname, else nobody)\n"
    "  --help, --version\n";

static int next_option(const struct options *options)
{
    return getopt_long(options->argc, options->argv, "+:dfhc:l:p:r:t:", long_options, NULL);
}

/* The setting that an option stands for, or NULL. */
static const char *setting_of(int code)
{
    for (const struct option *option = long_options; option->name; option++)
        if (option->val == code && code != OPTION_HELP && code != OPTION_VERSION)
            return option->name;
    return NULL;
}

static bool apply(struct settings *settings, int code, struct log *log)
{
    struct complaint why;

    if (settings_set(settings, setting_of(code), optarg ? optarg : "yes", &why))
        return true;
    if (code < OPTION_VERSION)
        return log_error(log, "-%c (--%s): %s", code, setting_of(code), why.text);
    return log_error(log, "--%s: %s", setting_of(code), why.text);
}

static int refuse(const struct options *options, int code, struct log *log)
{
    const char *word = options->argv[optind - 1];

    if (code == ':')
        log_error(log, "option %s needs a value", word);
    else if (code == -1)
        log_error(log, "unexpected argument \"%s\"", options->argv[optind]);
    else if (optopt > 0 && optopt < OPTION_VERSION && strncmp(word, "--", 2) != 0)
        log_error(log, "unknown option -%c", optopt);
    else
        log_error(log, "unknown option %s", word);
    fputs(usage, stderr);
    return EX_USAGE;
}

int options_parse(struct options *options, int argc, char **argv, struct log *log)
{
    struct settings trial;

    *options = (struct options){.argc = argc, .argv = argv};
    settings_init(&trial);
    for (int code; (code = next_option(options)) != -1;) {
        switch (code) {
        case OPTION_HELP:
            printf("%s%s", usage, help);
            return EXIT_SUCCESS;
        case OPTION_VERSION:
            puts("nameserver (tekname) " TEKNAME_VERSION);
            return EXIT_SUCCESS;
        case 'd':
            options->debug = true;
            options->foreground = true;
            break;
        case 'f':
            options->foreground = true;
            break;
        case 'c':
            options->config_path = optarg;
            break;
        case ':':
        case '?':
            return refuse(options, code, log);
        default:
            if (!apply(&trial, code, log))
                return EX_USAGE;
        }
    }
    return optind < argc ? refuse(options, -1, log) : OPTIONS_GO_ON;
}

static bool load_file(const struct options *options, struct settings *settings, struct log *log)
{
    const char *path = options->config_path ? options->config_path : DEFAULT_CONFIG;
    char buffer[SETTINGS_MAX_FILE_SIZE];
    struct span content;
    struct complaint why;

    const int fd = small_file_open(path);
    if (fd < 0 && errno == ENOENT && !options->config_path)
        return true;

    const bool was_read = fd >= 0 && small_file_read(fd, buffer, sizeof buffer, &content);
    if (!was_read)
        log_error(log, "cannot read %s: %s", path, strerror(errno));
    if (fd >= 0)
        close(fd);
    return was_read && (settings_parse(settings, content, &why) || log_complaint(log, path, &why));
}

bool options_load_settings(const struct options *options, struct settings *settings,
                           struct log *log)
{
    settings_init(settings);
    if (!load_file(options, settings, log))
        return false;

    /* So that -d never meets the real daemon, whatever the file says. */
    if (options->debug) {
        snprintf(settings->socket, sizeof settings->socket, DEFAULT_DEBUG_SOCKET);
        settings->port = DEFAULT_DEBUG_PORT;
    }

    /* A list on the command line replaces the file's, rather than adding to it. */
    const struct globs interfaces = settings->interfaces;
    const struct globs ignored = settings->ignored_interfaces;
    const struct aliases aliases = settings->aliases;
    settings->aliases.count = 0;
    settings->interfaces.count = 0;
    settings->ignored_interfaces.count = 0;

    optind = 0;
    for (int code; (code = next_option(options)) != -1;)
        if (setting_of(code) && !apply(settings, code, log))
            return false;

    if (settings->aliases.count == 0)
        settings->aliases = aliases;
    if (settings->interfaces.count == 0)
        settings->interfaces = interfaces;
    if (settings->ignored_interfaces.count == 0)
        settings->ignored_interfaces = ignored;
    return true;
}
