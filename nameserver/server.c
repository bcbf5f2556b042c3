#include "nameserver/server.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <netdb.h>
#include <sodium.h>
#include <string.h>
#include <unistd.h>

#include "nameserver/config/in_force.h"
#include "nameserver/config/reload.h"
#include "nameserver/io/socket_file.h"
#include "nameserver/process/detach.h"
#include "proto/local/defaults.h"

/* What the core asks of us. */

static void send_datagram(void *context, const struct datagram *datagram)
{
    lan_send(&((struct server *)context)->lan, datagram);
}

static void publish(void *context, const struct term *term, const struct verdict *verdict)
{
    struct server *server = context;

    if (!table_file_put(&server->table_file, term, verdict))
        core_count(server->core, COUNTER_LIMIT_TABLE);
}

static void wake(void *context, void *owner)
{
    /* The front's waiters have no owner: dns_flush finds them. */
    if (owner)
        clients_wake(&((struct server *)context)->clients, owner);
}

static void log_for_core(void *context, enum core_level level, const char *text)
{
    struct server *server = context;

    if (level == CORE_TRACE)
        log_say(server->log, LOG_DEBUG, "%s", text);
    else if (!log_limited(server->log, level == CORE_WARNING ? LOG_WARNING : LOG_INFO, "%s", text))
        core_count(server->core, COUNTER_LIMIT_LOG);
}

static void fill_random(void *context, void *out, size_t size)
{
    (void)context;
    randombytes_buf(out, size);
}

static void publish_census(void *context, const struct census *census)
{
    struct table_file *file = &((struct server *)context)->table_file;

    if (table_file_is_open(file))
        table_writer_set_census(&file->writer, census);
}

static void keep_yielded(void *context, const struct yielded *yielded)
{
    keepsakes_write_yielded(&((struct server *)context)->keepsakes, yielded);
}

static void keep_badge(void *context, const struct badge *badge)
{
    keepsakes_write_badge(&((struct server *)context)->keepsakes, badge);
}

static bool ask_dns(void *context, const struct host *question)
{
    return dns_ask(((struct server *)context)->dns, question);
}

static const struct core_io core_io = {
    .send = send_datagram,
    .publish = publish,
    .wake = wake,
    .log = log_for_core,
    .random = fill_random,
    .publish_census = publish_census,
    .keep_yielded = keep_yielded,
    .keep_badge = keep_badge,
    .ask_dns = ask_dns,
};

/* What we tell the core. */

static bool read_name(const struct server *server, char name[NAME_SIZE], struct complaint *why)
{
    char hostname[HOST_NAME_MAX + 1] = "";

    if (server->settings.hostname[0] != '\0')
        return name_from_hostname(name, server->settings.hostname, why);
    gethostname(hostname, sizeof hostname);
    return name_from_hostname(name, hostname, why);
}

static void follow_name(struct server *server)
{
    char name[NAME_SIZE];
    struct complaint why;
    const bool good = read_name(server, name, &why);

    if (!good && !server->name_is_bad)
        log_limited(server->log, LOG_WARNING, "%s (keeping the name %s)", why.text, server->name);
    server->name_is_bad = !good;
    if (good && strcmp(name, server->name) != 0) {
        memcpy(server->name, name, NAME_SIZE);
        server->identity_is_stale = true;
    }
}

static void update_identity(struct server *server)
{
    const struct survey *survey = &server->interfaces.survey;
    const bool was_read = interfaces_read(&server->interfaces, &server->settings);

    if (was_read) {
        lan_follow(&server->lan, survey->links, survey->count);
        dns_set_identity(server->dns, server->name, survey->links, survey->count);
    }
    server->identity_is_stale =
        !was_read || !core_set_identity(server->core, server->name, survey->links, survey->count,
                                        clock_now_ms());
    if (server->identity_is_stale)
        log_limited(server->log, LOG_WARNING, "cannot read the interfaces: %s", strerror(errno));
    else if (table_file_is_open(&server->table_file))
        table_writer_set_networks(&server->table_file.writer, survey->links, survey->count);
}

static void on_interfaces_changed(void *context, bool events_were_lost)
{
    struct server *server = context;

    /* What was heard on the old wire must not pass for news from the new one. */
    lan_catch_up(&server->lan);
    update_identity(server);
    if (events_were_lost)
        core_lose_track(server->core, clock_now_ms());
}

static void on_woken(void *context, uint64_t gap_ms)
{
    struct server *server = context;

    log_limited(server->log, LOG_INFO, "resuming after %" PRIu64 " s", gap_ms / 1000);
    lan_discard(&server->lan);
    update_identity(server);
    core_lose_track(server->core, clock_now_ms());
}

static void warn_of_patterns(struct server *server, const char *name, const struct globs *globs)
{
    for (size_t i = 0; i < globs->count; i++) {
        const char *pattern = globs->patterns[i];

        if (pattern_flaw(pattern) && !survey_matches(&server->interfaces.survey, pattern))
            log_say(server->log, LOG_WARNING, "%s: \"%s\" matches nothing: %s", name, pattern,
                    pattern_flaw(pattern));
    }
}

static void apply_settings(struct server *server)
{
    follow_name(server);
    update_identity(server);
    warn_of_patterns(server, "interface", &server->settings.interfaces);
    warn_of_patterns(server, "ignore-interface", &server->settings.ignored_interfaces);
    in_force_report(server->core, server->options, &server->settings, &server->key_file);
}

static void update_hosts(void *context, struct hosts *hosts)
{
    struct server *server = context;
    const char *unread = server->hosts_file.unread.text;

    table_file_expect_hosts(&server->table_file, hosts_term_count(hosts));
    core_set_fact(server->core, "hosts-unread", unread[0] != '\0' ? unread : NULL);
    core_set_hosts(server->core, hosts, clock_read(&server->clock));
}

static void keep_table_alive(struct server *server)
{
    struct table_file *file = &server->table_file;

    table_file_check(file);
    if (!table_file_is_open(file)) {
        if (!table_file_create(file, server->settings.socket, &server->account, server->log))
            return;
        table_writer_set_networks(&file->writer, server->interfaces.survey.links,
                                  server->interfaces.survey.count);
        core_publish_all(server->core);
    }
    /* After a suspend, what has expired must go before readers are let back in. */
    const uint64_t now_ms = clock_read(&server->clock);
    core_advance(server->core, now_ms);
    table_writer_renew(&file->writer, now_ms);
}

/* The event loop. */

static void on_tick(uv_timer_t *timer)
{
    struct server *server = timer->data;

    keep_table_alive(server);
    core_advance(server->core, clock_read(&server->clock));
    follow_name(server);
    if (server->identity_is_stale)
        update_identity(server);
    hosts_file_poll(&server->hosts_file);
    clients_sweep(&server->clients);
}

static void on_core_deadline(uv_timer_t *timer)
{
    struct server *server = timer->data;

    core_advance(server->core, clock_read(&server->clock));
}

/* Any event may have woken clients or moved the core's deadline; both are seen to here, once. */
static void on_before_sleep(uv_prepare_t *prepare)
{
    struct server *server = prepare->data;

    dns_flush(server->dns);
    clients_flush(&server->clients);
    if (!core_is_publishing(server->core))
        table_file_vouch_for_hosts(&server->table_file, server->hosts_file.stamp);

    const uint64_t deadline_ms = core_deadline(server->core);
    const uint64_t now_ms = clock_now_ms();
    uv_update_time(&server->loop);
    uv_timer_start(&server->core_timer, on_core_deadline,
                   deadline_ms > now_ms ? deadline_ms - now_ms : 0, 0);
}

static void reload(struct server *server)
{
    if (reload_settings(&server->settings, &server->key_file, server->options, server->log))
        apply_settings(server);
    else
        core_set_fact(server->core, "reload", "failed");
    hosts_file_reload(&server->hosts_file);
}

static void on_signal(uv_signal_t *handle, int number)
{
    struct server *server = handle->data;

    /* It may end a stop, and the table that we leave behind must not vouch for the past. */
    clock_read(&server->clock);
    if (number == SIGHUP) {
        reload(server);
        return;
    }
    log_say(server->log, LOG_INFO, "stopping");
    detach_notify("STOPPING=1");
    uv_stop(&server->loop);
}

static int start_housekeeping(struct server *server)
{
    static const int numbers[] = {SIGHUP, SIGINT, SIGTERM};
    int status = 0;

    for (size_t i = 0; status == 0 && i < sizeof numbers / sizeof *numbers; i++) {
        status = uv_signal_init(&server->loop, &server->signals[i]);
        server->signals[i].data = server;
        if (status == 0)
            status = uv_signal_start(&server->signals[i], on_signal, numbers[i]);
    }

    uv_prepare_init(&server->loop, &server->before_sleep);
    uv_timer_init(&server->loop, &server->core_timer);
    uv_timer_init(&server->loop, &server->tick);
    server->before_sleep.data = server;
    server->core_timer.data = server;
    server->tick.data = server;
    uv_prepare_start(&server->before_sleep, on_before_sleep);
    uv_timer_start(&server->tick, on_tick, CLOCK_TICK_MS, CLOCK_TICK_MS);
    return status;
}

/* Starting and stopping. */

static uint16_t choose_port(const struct server *server)
{
    if (server->settings.port != 0)
        return (uint16_t)server->settings.port;

    const struct servent *service = getservbyname(DEFAULT_SERVICE, "udp");
    if (service)
        return ntohs((uint16_t)service->s_port);
    log_say(server->log, LOG_NOTICE, DEFAULT_SERVICE "/udp not in /etc/services; using port %d",
            DEFAULT_PORT);
    return DEFAULT_PORT;
}

/* All that can be refused, in an order that leaves a running daemon's files alone. */
static bool acquire(struct server *server, struct core_config *config)
{
    const struct settings *settings = &server->settings;
    struct complaint why;

    if (!read_name(server, server->name, &why))
        return log_error(server->log, "%s (set it with hostname(1), or use --hostname)", why.text);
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

static bool start_serving(struct server *server)
{
    server->interfaces.changed = on_interfaces_changed;
    server->interfaces.context = server;
    server->hosts_file = (struct hosts_file){.path = server->settings.hosts,
                                             .log = server->log,
                                             .loaded = update_hosts,
                                             .context = server};
    if (!succeeded(server, "handle signals", start_housekeeping(server)) ||
        !succeeded(server, "follow the interfaces",
                   interfaces_watch(&server->interfaces, &server->loop)) ||
        !succeeded(server, "use the UDP socket",
                   lan_start(&server->lan, &server->loop, server->core)))
        return false;

    /* Before there is a socket, so that no client ever meets a daemon that lacks the file. */
    hosts_file_start(&server->hosts_file, &server->loop);
    apply_settings(server);

    const int fd = socket_file_listen(server->settings.socket, &server->account,
                                      &server->socket_made, server->log);
    if (fd < 0 ||
        !succeeded(server, "use the socket", clients_start(&server->clients, &server->loop, fd)))
        return false;
    keep_table_alive(server);
    return privilege_drop(&server->account, server->log);
}

/* With what the last run has left for it. */
static struct core *make_core(struct server *server, struct core_config config)
{
    struct yielded yielded;
    struct badge badge;

    if (strcmp(server->settings.socket, DEFAULT_SOCKET) == 0)
        privilege_make_directory(&server->account, DEFAULT_RUN_DIR);
    keepsakes_open(&server->keepsakes, server->settings.socket, server->options->debug,
                   &server->account, server->log);
    config.yielded = keepsakes_read_yielded(&server->keepsakes, &yielded);
    config.badge = keepsakes_read_badge(&server->keepsakes, &badge);
    return core_new(&config, clock_now_ms());
}

bool server_open(struct server *server)
{
    struct core_config config = {
        .io = &core_io,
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
    server->dns = dns_new(&server->loop, server->core, &server->settings, &server->clock);
    if (!server->dns)
        return log_error(server->log, "out of memory");
    return dns_listen(server->dns, server->log) && start_serving(server);
}

void server_run(struct server *server)
{
    server->clock = (struct clock){.woke = on_woken, .context = server, .last_ms = clock_now_ms()};
    uv_run(&server->loop, UV_RUN_DEFAULT);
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
    server->clock.last_ms = 0;
    table_file_close(&server->table_file);
    if (server->core) {
        clients_stop(&server->clients);
        dns_stop(server->dns);
        uv_walk(&server->loop, close_handle, NULL);
        uv_run(&server->loop, UV_RUN_DEFAULT);
        uv_loop_close(&server->loop);
    }

    /* The port goes first, so that whoever sees the socket gone can start a successor. */
    lan_close(&server->lan);
    dns_free(server->dns);
    if (server->socket_made.st_ino != 0) {
        socket_file_remove_link(server->settings.socket);
        socket_file_remove(server->settings.socket, &server->socket_made);
    }

    if (server->core)
        clients_release(&server->clients);
    core_free(server->core);
    hosts_file_release(&server->hosts_file);
    interfaces_release(&server->interfaces);
    key_file_close(&server->key_file);
}
