#include "nameserver/server.h"

#include <netdb.h>
#include <sodium.h>
#include <string.h>

#include "nameserver/config/check.h"
#include "nameserver/effects.h"
#include "nameserver/events.h"
#include "nameserver/io/socket_file.h"
#include "proto/local/defaults.h"

enum {
    /* Waking us costs a program as much as a query to DNS, and netstat makes dozens in a row. */
    LATER_REST_MS = 20
};

static uint16_t choose_port(const struct server *server)
{
    if (server->settings.port != 0)
        return (uint16_t)server->settings.port;

    const struct servent *service = getservbyname(DEFAULT_SERVICE, "udp");
    return service ? ntohs((uint16_t)service->s_port) : DEFAULT_PORT;
}

/* All that can be refused, in an order that leaves a running daemon's files alone. */
static bool acquire(struct server *server, struct core_config *config)
{
    const struct settings *settings = &server->settings;
    struct complaint why;

    if (!events_read_name(server, &why))
        return log_error(server->log, "%s (set it with hostname(1), or use --hostname)", why.text);
    if (check_peers(settings))
        return log_error(server->log, "%s", check_peers(settings));
    if (settings->key_file[0] != '\0') {
        if (!key_file_load(&server->key_file, settings->key_file, server->log))
            return false;
        config->keyring = &server->key_file.keyring;
    }
    if (!privilege_choose(&server->account, settings->user, server->log) ||
        !socket_file_is_free(settings->socket, &server->account, server->log))
        return false;
    config->port = choose_port(server);
    return lan_bind(&server->lan, config->port, settings_use_ipv6(settings));
}

static bool succeeded(struct server *server, const char *what, int status)
{
    return status == 0 || log_error(server->log, "cannot %s: %s", what, uv_strerror(status));
}

static bool open_listeners(struct server *server)
{
    char later_path[SETTINGS_SOCKET_SIZE];

    server->listener = (struct local_listener){.clients = &server->clients};
    server->later_listener =
        (struct local_listener){.clients = &server->clients, .rest_ms = LATER_REST_MS};
    return local_listener_open(&server->listener, server->settings.socket, &server->account,
                               &server->loop) &&
           (!local_later_path(later_path, sizeof later_path, server->settings.socket) ||
            local_listener_open(&server->later_listener, later_path, &server->account,
                                &server->loop));
}

static bool start_serving(struct server *server)
{
    if (!succeeded(server, "handle signals", events_start_housekeeping(server)) ||
        !succeeded(server, "follow the interfaces", events_watch_interfaces(server)) ||
        !succeeded(server, "follow the routes", dns_watch_setup(server->dns, &server->loop)) ||
        !succeeded(server, "use the UDP socket",
                   lan_start(&server->lan, &server->loop, server->core)))
        return false;

    /* Before there is a socket, so that no client ever meets a daemon that lacks the file. */
    events_begin(server);
    if (!open_listeners(server))
        return false;
    events_keep_table_alive(server);
    return privilege_drop(&server->account, server->log);
}

/* With what the last run has left for it. */
static struct core *make_core(struct server *server, struct core_config config)
{
    struct yielded yielded;
    struct node_identity identity;
    struct full_name full_name;

    if (strcmp(server->settings.socket, DEFAULT_SOCKET) == 0)
        privilege_make_directory(&server->account, DEFAULT_RUN_DIR);
    state_files_open(&server->state_files, server->settings.socket, server->options->debug,
                     &server->account, server->log);
    config.yielded = state_files_read_yielded(&server->state_files, &yielded);
    config.identity = state_files_read_node_identity(&server->state_files, &identity);
    config.full_name = state_files_read_full_name(&server->state_files, &full_name);
    return core_new(&config, clock_now_ms());
}

bool server_open(struct server *server)
{
    struct core_config config = {
        .io = &effects,
        .context = server,
        .settings = &server->settings,
        .trace = server->options->debug,
    };

    server->key_file.fd = -1;
    lan_init(&server->lan, &server->clock, server->log, server->options->debug);
    if (sodium_init() < 0)
        return log_error(server->log, "cannot initialise libsodium");
    if (!acquire(server, &config) ||
        !succeeded(server, "make the event loop", uv_loop_init(&server->loop)))
        return false;

    server->core = make_core(server, config);
    if (!server->core)
        return log_error(server->log, "out of memory");
    clients_init(&server->clients, server->core, &server->clock, server->log);
    mdns_start(&server->mdns, &server->loop, server->core, &server->clock, server->log);
    server->dns = dns_new(&server->loop, server->core, &server->settings, &server->clock);
    if (!server->dns)
        return log_error(server->log, "out of memory");
    return dns_listen(server->dns, server->log) && start_serving(server);
}

void server_run(struct server *server)
{
    events_run(server);
    core_leave(server->core, clock_now_ms());
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

void server_close(struct server *server)
{
    table_file_close(&server->table_file);
    if (server->core) {
        clients_stop(&server->clients);
        dns_stop(server->dns);
        mdns_engine_stop(&server->mdns.engine);
        uv_walk(&server->loop, close_handle, NULL);
        uv_run(&server->loop, UV_RUN_DEFAULT);
        uv_loop_close(&server->loop);
    }

    /* The port goes first, so that whoever sees the socket gone can start a successor. */
    lan_close(&server->lan);
    dns_free(server->dns);
    local_listener_close(&server->later_listener);
    local_listener_close(&server->listener);

    if (server->core)
        clients_release(&server->clients);
    core_free(server->core);
    hosts_file_release(&server->hosts_file);
    hostname_watch_release(&server->hostname_watch);
    interfaces_release(&server->interfaces);
    key_file_close(&server->key_file);
}
