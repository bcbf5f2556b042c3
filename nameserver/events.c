#include "nameserver/events.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "nameserver/config/check.h"
#include "nameserver/config/in_force.h"
#include "nameserver/config/reload.h"
#include "nameserver/process/detach.h"

enum {
    /* An idle daemon wakes for this and for the core's timers, and for nothing else. */
    HEARTBEAT_MS = 7500,
    RETRY_MS = 500, /* after the interfaces could not be read */
};

_Static_assert(HEARTBEAT_MS + CLOCK_GAP_MS < TABLE_LEASE_MS,
               "a daemon whose lease has lapsed must notice the gap");

static void on_heartbeat(uv_timer_t *timer);

static void schedule_heartbeat(struct server *server, uint64_t delay_ms)
{
    server->clock.due_ms = clock_now_ms() + delay_ms;
    uv_update_time(&server->loop);
    uv_timer_start(&server->heartbeat, on_heartbeat, delay_ms, 0);
}

bool events_read_name(struct server *server, struct complaint *why)
{
    const char *given = server->settings.hostname;
    char systems[HOST_NAME_MAX + 1] = "";
    char hostname[FULL_NAME_SIZE] = "";

    gethostname(systems, sizeof systems);
    if (!settings_take_hostname(hostname, given[0] != '\0' ? given : systems, why))
        return false;
    server->identity_is_stale |= strcmp(hostname, server->hostname) != 0;
    memcpy(server->hostname, hostname, sizeof hostname);
    return name_from_hostname(server->name, hostname, why);
}

static void follow_name(struct server *server)
{
    struct complaint why;
    const bool good = events_read_name(server, &why);

    if (!good && !server->name_is_bad)
        log_limited(server->log, LOG_WARNING, "%s (keeping the name %s)", why.text, server->name);
    server->name_is_bad = !good;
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
        !was_read || !core_set_identity(server->core, server->hostname, survey->links,
                                        survey->count, clock_now_ms());
    if (server->identity_is_stale) {
        log_limited(server->log, LOG_WARNING, "cannot read the interfaces: %s", strerror(errno));
        if (uv_timer_get_due_in(&server->heartbeat) > RETRY_MS)
            schedule_heartbeat(server, RETRY_MS);
    } else if (table_file_is_open(&server->table_file)) {
        table_writer_set_networks(&server->table_file.writer, survey->links, survey->count);
    }
}

static void refresh_identity(void *context)
{
    struct server *server = context;

    clock_read(&server->clock);
    follow_name(server);
    if (server->identity_is_stale)
        update_identity(server);
}

static void lose_track(struct server *server)
{
    core_lose_track(server->core, clock_now_ms());
    mdns_engine_lose_track(&server->mdns.engine);
}

static void on_interfaces_changed(void *context, bool events_were_lost)
{
    struct server *server = context;

    /* What was heard on the old wire must not pass for news from the new one. */
    lan_catch_up(&server->lan);
    update_identity(server);
    if (events_were_lost)
        lose_track(server);
}

static void on_woken(void *context, uint64_t gap_ms)
{
    struct server *server = context;

    log_limited(server->log, LOG_INFO, "resuming after %" PRIu64 " s", gap_ms / 1000);
    lan_discard(&server->lan);
    update_identity(server);
    lose_track(server);
    /* The lease may have lapsed, and the loop's timers do not count a suspend. */
    schedule_heartbeat(server, 0);
}

static void apply_settings(struct server *server)
{
    follow_name(server);
    update_identity(server);
    check_wildcards(&server->settings, server->name, server->log);
    check_patterns(&server->settings, &server->interfaces.survey, server->log);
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

void events_keep_table_alive(struct server *server)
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

/* Renews the lease, and looks for the rare changes that no event tells of. */
static void on_heartbeat(uv_timer_t *timer)
{
    struct server *server = timer->data;

    clock_read(&server->clock);
    schedule_heartbeat(server, HEARTBEAT_MS);
    events_keep_table_alive(server);
    refresh_identity(server);
    hosts_file_poll(&server->hosts_file);
    dns_poll_setup(server->dns);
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

    /* Serving a client runs the core, which may end a wait of the front's. */
    do
        dns_flush(server->dns);
    while (clients_flush(&server->clients));
    mdns_flush(&server->mdns);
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
    const struct keyring_stamp keys_before = server->key_file.stamp;

    if (reload_settings(&server->settings, &server->key_file, server->options, server->log))
        apply_settings(server);
    else
        core_set_fact(server->core, "reload", "failed");
    if (strcmp(keys_before.text, server->key_file.stamp.text) != 0)
        core_change_keys(server->core, clock_now_ms());
    hosts_file_reload(&server->hosts_file);
    dns_poll_setup(server->dns);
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

int events_start_housekeeping(struct server *server)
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
    uv_timer_init(&server->loop, &server->heartbeat);
    server->before_sleep.data = server;
    server->core_timer.data = server;
    server->heartbeat.data = server;
    uv_prepare_start(&server->before_sleep, on_before_sleep);
    return status;
}

int events_watch_interfaces(struct server *server)
{
    server->interfaces.changed = on_interfaces_changed;
    server->interfaces.context = server;
    return interfaces_watch(&server->interfaces, &server->loop);
}

void events_begin(struct server *server)
{
    server->hosts_file = (struct hosts_file){.path = server->settings.hosts,
                                             .log = server->log,
                                             .loaded = update_hosts,
                                             .context = server};
    hosts_file_start(&server->hosts_file, &server->loop);
    server->hostname_watch =
        (struct hostname_watch){.changed = refresh_identity, .context = server};
    hostname_watch_start(&server->hostname_watch, &server->loop);
    apply_settings(server);
}

void events_run(struct server *server)
{
    server->clock = (struct clock){.woke = on_woken, .context = server};
    clock_read(&server->clock);
    schedule_heartbeat(server, 0);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    server->clock.due_ms = 0;
}
