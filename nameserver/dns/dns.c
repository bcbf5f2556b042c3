#include "nameserver/dns/dns.h"

#include <stdio.h>
#include <stdlib.h>

#include "nameserver/dns/listener.h"
#include "nameserver/dns/setup_watch.h"
#include "nameserver/dns/upstream.h"

/* One each for a connection that has yet to be made way for, resolv.conf and the routes. */
_Static_assert(DNS_MAX_DESCRIPTORS >= 2 * SETTINGS_MAX_ENDPOINTS + STREAMS_MAX +
                                          UPSTREAM_MAX_RUNNING * INQUIRY_MAX_SOCKETS + 3,
               "local clients must leave us enough");

struct dns {
    const struct settings *settings;
    struct clock *clock;
    struct front front;
    struct streams streams;
    struct upstream upstream;
    struct setup_watch setup;
    size_t listener_count;
    struct listener listeners[];
};

struct dns *dns_new(uv_loop_t *loop, struct core *core, const struct settings *settings,
                    struct clock *clock)
{
    struct dns *dns = calloc(1, sizeof *dns + settings->dns_listen.count * sizeof *dns->listeners);

    if (!dns)
        return NULL;
    dns->settings = settings;
    dns->clock = clock;
    front_init(&dns->front, core, settings);
    streams_init(&dns->streams, loop, &dns->front, clock);
    upstream_init(&dns->upstream, loop, settings, &dns->front, clock);
    dns->setup = (struct setup_watch){.core = core, .clock = clock};
    return dns;
}

bool dns_listen(struct dns *dns, struct log *log)
{
    const struct endpoints *endpoints = &dns->settings->dns_listen;

    for (size_t i = 0; i < endpoints->count; i++)
        if (!listener_open(&dns->listeners[dns->listener_count++], endpoints->items[i],
                           &dns->streams, log))
            return false;
    return true;
}

int dns_watch_setup(struct dns *dns, uv_loop_t *loop)
{
    return setup_watch_start(&dns->setup, loop);
}

void dns_poll_setup(struct dns *dns)
{
    setup_watch_poll(&dns->setup);
}

/* For namedbg doctor: the first address that we listen on in vain, as yet. */
static void note_absent_address(const struct dns *dns)
{
    const struct endpoints *endpoints = &dns->settings->dns_listen;

    for (size_t i = 0; i < endpoints->count; i++) {
        const struct addr addr = endpoints->items[i].addr;

        if (addr_is_unicast(addr) && front_origin(&dns->front, addr) != ORIGIN_HERE) {
            char text[SETTINGS_TEXT_SIZE];

            snprintf(text, sizeof text, "%s: this machine does not have that address",
                     value_format_endpoint(endpoints->items[i]).text);
            core_set_fact(dns->front.core, "dns-unserved", text);
            return;
        }
    }
    core_set_fact(dns->front.core, "dns-unserved", NULL);
}

void dns_set_identity(struct dns *dns, const char *name, const struct ifaddress *links,
                      size_t count)
{
    front_set_identity(&dns->front, name, links, count);
    note_absent_address(dns);
}

void dns_flush(struct dns *dns)
{
    if (dns->front.waiting_count > 0)
        front_flush(&dns->front, clock_read(dns->clock));
}

bool dns_ask(struct dns *dns, const struct host *question)
{
    return upstream_ask(&dns->upstream, &(struct inquiry_task){.question = *question});
}

bool dns_check(struct dns *dns, const struct dns_check *check)
{
    return upstream_ask(&dns->upstream, &(struct inquiry_task){.is_check = true, .check = *check});
}

void dns_stop(struct dns *dns)
{
    if (!dns)
        return;
    upstream_stop(&dns->upstream);
    streams_stop(&dns->streams);
    front_release(&dns->front);
}

void dns_free(struct dns *dns)
{
    if (!dns)
        return;
    for (size_t i = 0; i < dns->listener_count; i++)
        listener_release(&dns->listeners[i]);
    setup_watch_release(&dns->setup);
    free(dns);
}
