#include "namedbg/machine/setup.h"

#include <errno.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>

#include "libnsclient/deadline.h"
#include "namedbg/machine/daemon.h"
#include "namedbg/machine/file.h"
#include "proto/local/defaults.h"

enum {
    FACTS_TIMEOUT_MS = 1000 /* probe must stay useful when the daemon hangs */
};

static void read_config(struct setup *setup, bool must_exist)
{
    struct span content;
    char *bytes = file_read(setup->config_path, &content);

    if (bytes)
        setup->config_is_bad = !settings_parse(&setup->settings, content, &setup->config_fault);
    else if (must_exist || errno != ENOENT)
        setup->config_is_bad = !text_complain(&setup->config_fault, "%s", strerror(errno));
    if (setup->config_is_bad)
        settings_init(&setup->settings);
    free(bytes);
}

/* The daemon has the last word, since it may have been given flags. */
static bool take_fact(const struct local_frame *frame, void *context)
{
    struct setup *setup = context;
    const struct span label = text_span(frame->type == LOCAL_VALUE ? frame->label : "");
    struct complaint ignored;

    if (label.length == 0)
        return true;

    const uint32_t number = (uint32_t)strtoul(frame->text, NULL, 10);
    const struct contact contact = {frame->addr, number};
    if (text_is(label, "version"))
        settings_init(&setup->settings);
    else if (text_is(label, "name"))
        name_parse(setup->name, text_span(frame->text));
    else if (text_is(label, "uptime"))
        setup->uptime_s = number;
    else if (text_is(label, "last-heard"))
        setup->heard = contact;
    else if (text_is(label, "last-signed"))
        setup->heard_signed = contact;
    else if (text_is(label, "last-unsigned"))
        setup->heard_unsigned = contact;
    else if (text_is(label, "last-wrong-key"))
        setup->heard_wrong_key = contact;
    else
        settings_set(&setup->settings, frame->label, frame->text, &ignored);
    setup->link_count += text_is(label, "interface");
    return true;
}

void setup_discover(struct setup *setup, const struct invocation *invocation)
{
    struct settings *settings = &setup->settings;
    struct complaint checked_by_main;
    struct exchange exchange = {
        .type = LOCAL_INFO,
        .deadline = deadline_in(FACTS_TIMEOUT_MS),
        .visit = take_fact,
        .context = setup,
    };

    *setup = (struct setup){
        .config_path = invocation->config_path ? invocation->config_path : DEFAULT_CONFIG,
    };
    settings_init(settings);
    read_config(setup, invocation->config_path != NULL);
    if (invocation->debug)
        settings->port = DEFAULT_DEBUG_PORT;
    setup->daemon = daemon_ask(invocation, &exchange);

    if (invocation->port)
        settings_set(settings, "port", invocation->port, &checked_by_main);
    if (invocation->key_file)
        settings_set(settings, "key-file", invocation->key_file, &checked_by_main);
    if (settings->port == 0) {
        const struct servent *service = getservbyname(DEFAULT_SERVICE, "udp");

        settings->port = service ? ntohs((uint16_t)service->s_port) : DEFAULT_PORT;
    }
}
