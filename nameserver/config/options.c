#include "nameserver/config/options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <sysexits.h>

#include "nameserver/config/config_files.h"
#include "proto/local/defaults.h"

enum {
    OPTION_HELP = 'h',
    OPTION_VERSION = 256,
    OPTION_CHECK,
    OPTION_FIRST_SETTING, /* and one more for each row of setting_table */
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
    "  -c FILE                   configuration file (" DEFAULT_CONFIG "), then FILE.d/*.conf\n"
    "  --check                   only check the settings and the key file\n"
    "  -l, --socket PATH         local socket (" DEFAULT_SOCKET ")\n"
    "  -p, --port N              UDP port (tekname/udp, else 515)\n"
    "  -r, --tries N             broadcasts for one lookup (3)\n"
    "  -t, --timeout SECONDS     time between them (3)\n"
    "  --nss-wait MS             how long a program waits for an unknown name (300)\n"
    "  --hostname NAME           instead of the system's host name\n"
    "  --domain DOMAIN           hosts have full names in it (the rest of a dotted host name)\n"
    "  --alias NAME              one more name, *.NAME or NAME@ADDRESS; may be repeated\n"
    "  --no-aliases              do not make up a name for each interface\n"
    "  --hosts FILE              hosts file (" DEFAULT_HOSTS ")\n"
    "  --interface PATTERN       serve only such interfaces; may be repeated\n"
    "  --ignore-interface PATTERN\n"
    "                            never serve such interfaces; may be repeated\n"
    "  --primary PATTERN         our name gives only such interfaces, where they are reachable\n"
    "  --peer ADDR[:PORT]        exchange names with a host beyond broadcast; may be repeated\n"
    "  --no-forward              do not pass requests between networks\n"
    "  --no-share-hosts          do not answer other hosts from the hosts file\n"
    "  --ipv6 auto|yes|no        give IPv6 addresses: failing IPv4 (auto), always, never\n"
    "  --protocol auto|1989      1989: send only the messages of 1989 (auto)\n"
    "  --defer-to-dns=no         give fallbacks without asking DNS, and only short names\n"
    "  --dns-listen ADDR[:PORT]  answer DNS queries there; may be repeated\n"
    "  --dns-allow NETWORK       answer DNS queries from that network too; may be repeated\n"
    "  --dns-zone DOMAIN         the LAN's domain in DNS (" DEFAULT_DNS_ZONE ")\n"
    "  --ask-dns                 ask DNS on behalf of 1989 programs and hosts\n"
    "  --mdns no|ask|answer|yes  find devices by multicast DNS, be found by them, or both (no)\n"
    "  --key-file FILE           sign every datagram, and believe only signed ones\n"
    "  --user NAME               whom root becomes (tekname, else nobody)\n"
    "  --help, --version\n";

static int next_option(int argc, char **argv)
{
    struct option long_options[SETTING_COUNT + 5] = {
        [SETTING_COUNT] = {"help", no_argument, NULL, OPTION_HELP},
        {"version", no_argument, NULL, OPTION_VERSION},
        {"check", no_argument, NULL, OPTION_CHECK},
        {"p", required_argument, NULL, 'p'}, /* short for --port, though --protocol begins so too */
    };

    for (int i = 0; i < SETTING_COUNT; i++)
        long_options[i] = (struct option){
            .name = setting_table[i].name,
            .has_arg =
                setting_table[i].type == SETTING_FLAG ? optional_argument : required_argument,
            .val = OPTION_FIRST_SETTING + i,
        };
    return getopt_long(argc, argv, "+:dfhc:l:p:r:t:", long_options, NULL);
}

/* The setting that an option stands for, or NULL. */
static const struct setting *setting_of(int code)
{
    switch (code) {
    case 'l':
        return setting_named("socket");
    case 'p':
        return setting_named("port");
    case 'r':
        return setting_named("tries");
    case 't':
        return setting_named("timeout");
    default:
        return code >= OPTION_FIRST_SETTING ? &setting_table[code - OPTION_FIRST_SETTING] : NULL;
    }
}

static bool apply(struct options *options, int code, struct log *log)
{
    const struct setting *setting = setting_of(code);
    struct complaint why;

    options->is_given[setting - setting_table] = true;
    if (settings_set(&options->given, setting->name, optarg ? optarg : "yes", &why))
        return true;
    if (code < OPTION_VERSION)
        return log_error(log, "-%c (--%s): %s", code, setting->name, why.text);
    return log_error(log, "--%s: %s", setting->name, why.text);
}

/* So that -d never meets the real daemon, whatever the file says. */
static void stand_aside(struct options *options)
{
    bool *has_socket = &options->is_given[setting_of('l') - setting_table];
    bool *has_port = &options->is_given[setting_of('p') - setting_table];

    if (!*has_socket)
        snprintf(options->given.socket, sizeof options->given.socket, DEFAULT_DEBUG_SOCKET);
    if (!*has_port)
        options->given.port = DEFAULT_DEBUG_PORT;
    *has_socket = true;
    *has_port = true;
}

/*
 * Whether the fault is in a short option. Only then may optind still be at its word, as in -xf.
 * For --help=x, optopt is the option's code.
 */
static bool is_unknown_letter(void)
{
    return optopt != 0 && optopt != OPTION_HELP && optopt < OPTION_VERSION;
}

static int refuse(char **argv, int code, struct log *log)
{
    const char *word = argv[optind - 1];

    if (code == ':')
        log_error(log, "option %s needs a value", word);
    else if (code == -1)
        log_error(log, "unexpected argument \"%s\"", argv[optind]);
    else if (is_unknown_letter())
        log_error(log, "unknown option -%c", optopt);
    else
        log_error(log, "unknown option %s", word);
    fputs(usage, stderr);
    return EX_USAGE;
}

int options_parse(struct options *options, int argc, char **argv, struct log *log)
{
    *options = (struct options){0};
    settings_init(&options->given);
    for (int code; (code = next_option(argc, argv)) != -1;) {
        switch (code) {
        case OPTION_HELP:
            printf("%s%s", usage, help);
            return EXIT_SUCCESS;
        case OPTION_VERSION:
            puts("nameserver (tekname) " TEKNAME_VERSION);
            return EXIT_SUCCESS;
        case OPTION_CHECK:
            options->check = true;
            break;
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
            return refuse(argv, code, log);
        default:
            if (!apply(options, code, log))
                return EX_USAGE;
        }
    }
    if (options->debug)
        stand_aside(options);
    return optind < argc ? refuse(argv, -1, log) : OPTIONS_GO_ON;
}

const char *options_config_path(const struct options *options)
{
    return options->config_path ? options->config_path : DEFAULT_CONFIG;
}

bool options_load_settings(const struct options *options, struct settings *settings,
                           struct log *log)
{
    struct config_files files;

    if (!config_files_read(&files, options->config_path, settings))
        return log_complaint(log, files.bad_path, &files.fault);
    for (size_t i = 0; i < SETTING_COUNT; i++)
        if (options->is_given[i])
            settings_copy(settings, &options->given, &setting_table[i]);
    return true;
}
