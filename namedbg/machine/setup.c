#include "namedbg/machine/setup.h"

#include <netdb.h>
#include <string.h>
#include <unistd.h>

#include "proto/local/defaults.h"

static void read_config(struct setup *setup, const char *given)
{
    const char *daemons = facts_text(&setup->facts, "config");

    setup->config_path = given ? given : daemons[0] != '\0' ? daemons : DEFAULT_CONFIG;

    const bool is_default = !given && strcmp(setup->config_path, DEFAULT_CONFIG) == 0;
    setup->config_is_bad =
        !config_files_read(&setup->files, is_default ? NULL : setup->config_path, &setup->on_disk);
    if (setup->config_is_bad)
        settings_init(&setup->on_disk);
}

/* The daemon has the last word, since it may have been given flags. */
static void take_from_daemon(struct settings *settings, const struct facts *facts)
{
    static const char *const resolved[] = {"port", "hosts", "key-file", "hostname"};
    static const char *const as_set[] = {"interface", "ignore-interface", "ipv6", "protocol",
                                         "no-share-hosts"};
    struct complaint unset;

    settings_init(settings);
    for (size_t i = 0; i < sizeof resolved / sizeof *resolved; i++)
        settings_set(settings, resolved[i], facts_text(facts, resolved[i]), &unset);
    for (size_t i = 0; i < sizeof as_set / sizeof *as_set; i++)
        settings_set(settings, as_set[i], facts_setting(facts, as_set[i]), &unset);

    /* Release 0.1 lists no settings, and a long list is cut. Then we go by what is served. */
    if (facts_next(facts, "config", NULL) && !facts_is_cut(facts_setting(facts, "interface")) &&
        !facts_is_cut(facts_setting(facts, "ignore-interface")))
        return;
    for (const struct fact *link = NULL; (link = facts_next(facts, "interface", link));)
        settings_set(settings, "interface", link->text, &unset);
}

void setup_discover(struct setup *setup, const struct invocation *invocation)
{
    struct settings *settings = &setup->settings;
    struct complaint checked_by_main;

    *setup = (struct setup){0};
    setup->daemon = facts_read(&setup->facts, invocation);
    read_config(setup, invocation->config_path);

    *settings = setup->on_disk;
    if (invocation->debug)
        settings->port = DEFAULT_DEBUG_PORT;
    if (setup->daemon == TEKNAME_OK)
        take_from_daemon(settings, &setup->facts);
    if (invocation->port)
        settings_set(settings, "port", invocation->port, &checked_by_main);
    if (invocation->key_file)
        settings_set(settings, "key-file", invocation->key_file, &checked_by_main);
    if (settings->port == 0) {
        const struct servent *service = getservbyname(DEFAULT_SERVICE, "udp");

        settings->port = service ? ntohs((uint16_t)service->s_port) : DEFAULT_PORT;
    }
}

void setup_await_neighbours(struct setup *setup, const struct invocation *invocation)
{
    if (strcmp(facts_text(&setup->facts, "uptime"), "0") != 0)
        return;
    sleep(1);
    setup->daemon = facts_read(&setup->facts, invocation);
}
