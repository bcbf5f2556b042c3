/* nameserver: the daemon that each host of the LAN runs. See nameserver(8). */
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "nameserver/config/check.h"
#include "nameserver/process/detach.h"
#include "nameserver/server.h"

static bool is_relative(const char *path)
{
    return path && path[0] != '\0' && path[0] != '/';
}

/* A daemon should not keep a file system busy, unless it will need its directory again. */
static void leave_directory(const struct server *server)
{
    const struct settings *settings = &server->settings;

    if (is_relative(server->options->config_path) || is_relative(settings->socket) ||
        is_relative(settings->hosts) || is_relative(settings->key_file))
        return;
    if (chdir("/") != 0)
        log_say(server->log, LOG_INFO, "cannot leave the current directory");
}

int main(int argc, char **argv)
{
    struct log log = {0};
    struct options options;
    struct server server = {.options = &options, .log = &log};

    const int status = options_parse(&options, argc, argv, &log);
    if (status != OPTIONS_GO_ON)
        return status;
    if (options.check)
        return check_configuration(&options, &log) ? EXIT_SUCCESS : EXIT_FAILURE;
    if (!detach_fill_standard_descriptors() ||
        !options_load_settings(&options, &server.settings, &log))
        return EXIT_FAILURE;

    /* A client that has gone and a table that may not grow are errors like any other. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    /* An event loop does not survive a fork, so the fork comes first. */
    const int to_parent = options.foreground ? -1 : detach_begin(&log);
    if (!options.foreground && to_parent < 0)
        return EXIT_FAILURE;

    const bool ready = server_open(&server);
    if (ready) {
        if (!options.foreground) {
            leave_directory(&server);
            detach_finish(to_parent, &log);
        }
        detach_notify("READY=1");
        server_run(&server);
    }
    server_close(&server);
    return ready ? EXIT_SUCCESS : EXIT_FAILURE;
}
