/* namedbg: the operator's tool. This file reads the command line. See namedbg(8). */
#include <errno.h>
#include <getopt.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "libnsclient/connection.h"
#include "namedbg/commands/command.h"
#include "namedbg/output/output.h"
#include "proto/config/settings.h"
#include "proto/local/defaults.h"

#define DEFAULT_NSSWITCH "/etc/nsswitch.conf"

enum {
    GO_ON = -1,
    OPTION_JSON = 256,
    OPTION_FILE,
    OPTION_KEY_FILE,
    OPTION_FORMAT,
    OPTION_TIMEOUT,
    OPTION_VERSION,
};

static const struct command {
    const char *name;
    const char *operands;
    size_t least;
    size_t most;
    command_fn *run;
    const char *summary;
} commands[] = {
    {"lookup", "NAME|ADDRESS...", 1, SIZE_MAX, command_lookup, "ask the daemon"},
    {"hosts", "", 0, 0, command_hosts, "list the machines of the whole site"},
    {"wait", "NAME|ADDRESS...", 1, SIZE_MAX, command_wait, "wait until these hosts answer"},
    {"status", "", 0, 0, command_status, "show the database"},
    {"delete", "NAME|ADDRESS", 1, 1, command_delete, "make the daemon forget a host"},
    {"stats", "", 0, 0, command_stats, "show the counters"},
    {"probe", "NAME|ADDRESS", 1, 1, command_probe, "broadcast, and list every host that answers"},
    {"watch", "", 0, 0, command_watch, "show messages and changes as they happen"},
    {"trace", "NAME|ADDRESS", 1, 1, command_trace, "follow a lookup along the hosts: line"},
    {"doctor", "", 0, 0, command_doctor, "check the whole set-up"},
    {"enable", "", 0, 0, command_enable, "put tekname first on the hosts: line"},
    {"disable", "", 0, 0, command_disable, "take it off the line"},
    {"keygen", "FILE", 1, 1, command_keygen, "write a new key for a signed LAN"},
    {"sign", "[FILE|-]", 0, 1, command_sign, "sign with that key, or with a new one"},
};

static const struct option long_options[] = {
    {"socket", required_argument, NULL, 'l'},
    {"port", required_argument, NULL, 'p'},
    {"json", no_argument, NULL, OPTION_JSON},
    {"file", required_argument, NULL, OPTION_FILE},
    {"key-file", required_argument, NULL, OPTION_KEY_FILE},
    {"format", required_argument, NULL, OPTION_FORMAT},
    {"timeout", required_argument, NULL, OPTION_TIMEOUT},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, OPTION_VERSION},
    {0},
};

static const char usage[] = "usage: namedbg [-d] [-l socket] [--json] COMMAND\n";

static void print_help(void)
{
    printf("%s\n", usage);
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
        printf("  %-7s %-16s  %s\n", commands[i].name, commands[i].operands, commands[i].summary);
    printf("\n"
           "  -l, --socket PATH   the daemon's socket ($TEKNAME_SOCKET, else " DEFAULT_SOCKET ")\n"
           "  -d                  the socket and port of nameserver -d\n"
           "  --json              report in JSON\n"
           "  --format hosts|names|ansible\n"
           "                      for hosts: a hosts file, the bare names, or an inventory\n"
           "  --timeout SECONDS   for wait: give up after so long\n"
           "  --file FILE         instead of " DEFAULT_NSSWITCH "\n"
           "  -p, --port N        for probe and doctor: instead of the daemon's port\n"
           "  --key-file FILE     the same, for its key\n"
           "  -c FILE             instead of " DEFAULT_CONFIG "\n"
           "  --help, --version\n");
}

static enum exit_status refuse(const char *what, const char *word)
{
    output_error("%s %s", what, word);
    fprintf(stderr, "%s(namedbg --help lists the commands)\n", usage);
    return EXIT_USAGE;
}

static bool is_valid(const char *setting, const char *value)
{
    struct settings trial;
    struct complaint why;

    settings_init(&trial);
    if (!value || settings_set(&trial, setting, value, &why))
        return true;
    output_error("--%s: %s", setting, why.text);
    return false;
}

/* Returns GO_ON or an exit status. */
static int parse_options(struct invocation *invocation, int argc, char **argv)
{
    for (int code; (code = getopt_long(argc, argv, ":dhc:l:p:", long_options, NULL)) != -1;) {
        const char letter[] = {'-', (char)optopt, '\0'};

        switch (code) {
        case 'd':
            invocation->debug = true;
            break;
        case 'c':
            invocation->config_path = optarg;
            break;
        case 'l':
            invocation->socket = optarg;
            break;
        case 'p':
            invocation->port = optarg;
            break;
        case OPTION_JSON:
            invocation->json = true;
            break;
        case OPTION_FILE:
            invocation->nsswitch_path = optarg;
            break;
        case OPTION_KEY_FILE:
            invocation->key_file = optarg;
            break;
        case OPTION_FORMAT:
            invocation->format = optarg;
            break;
        case OPTION_TIMEOUT:
            invocation->timeout = optarg;
            break;
        case 'h':
            print_help();
            return EXIT_DONE;
        case OPTION_VERSION:
            puts("namedbg (tekname) " TEKNAME_VERSION);
            return EXIT_DONE;
        case ':':
            return (int)refuse("a value must follow", argv[optind - 1]);
        default:
            return (int)refuse("unknown option",
                               optopt > 0 && optopt < OPTION_JSON ? letter : argv[optind - 1]);
        }
    }

    if (!invocation->socket)
        invocation->socket = invocation->debug ? DEFAULT_DEBUG_SOCKET : connection_default_path();
    return is_valid("socket", invocation->socket) && is_valid("port", invocation->port) &&
                   is_valid("key-file", invocation->key_file)
               ? GO_ON
               : EXIT_USAGE;
}

static enum exit_status dispatch(struct invocation *invocation, char *const *words, size_t count)
{
    if (count == 0)
        return refuse("a command is", "missing");
    invocation->operands = words + 1;
    invocation->operand_count = count - 1;

    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
        const struct command *command = &commands[i];

        if (strcmp(words[0], command->name) != 0)
            continue;
        if (invocation->operand_count > command->most)
            return refuse("unexpected argument", invocation->operands[command->most]);
        if (invocation->operand_count >= command->least)
            return command->run(invocation);
        output_error("usage: namedbg %s %s", command->name, command->operands);
        return EXIT_USAGE;
    }
    return refuse("unknown command", words[0]);
}

int main(int argc, char **argv)
{
    struct invocation invocation = {.nsswitch_path = DEFAULT_NSSWITCH};
    int status = parse_options(&invocation, argc, argv);

    if (status == GO_ON)
        status = (int)dispatch(&invocation, argv + optind, (size_t)(argc - optind));
    if (fflush(stdout) != 0 || ferror(stdout)) {
        output_error("cannot write the output: %s", strerror(errno));
        return EXIT_FAILED;
    }
    return status;
}
