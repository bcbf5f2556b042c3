#include "nameserver/effects.h"

#include <sodium.h>

#include "nameserver/parts.h"

static void send_datagram(void *context, const struct datagram *datagram)
{
    lan_send(&((struct server *)context)->lan, datagram);
}

static bool has_unread(void *context)
{
    return lan_has_unread(&((struct server *)context)->lan);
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

static void publish_absence(void *context, enum table_absence absence)
{
    struct table_file *file = &((struct server *)context)->table_file;

    if (table_file_is_open(file))
        table_writer_set_absence(&file->writer, absence);
}

static void publish_suffixes(void *context, const struct suffixes *suffixes,
                             uint64_t young_until_ms)
{
    struct table_file *file = &((struct server *)context)->table_file;

    if (table_file_is_open(file))
        table_writer_set_suffixes(&file->writer, suffixes, young_until_ms);
}

static void keep_yielded(void *context, const struct yielded *yielded)
{
    state_files_write_yielded(&((struct server *)context)->state_files, yielded);
}

static void keep_node_identity(void *context, const struct node_identity *identity)
{
    state_files_write_node_identity(&((struct server *)context)->state_files, identity);
}

static void keep_full_name(void *context, const struct full_name *full_name)
{
    state_files_write_full_name(&((struct server *)context)->state_files, full_name);
}

static bool ask_dns(void *context, const struct host *question)
{
    return dns_ask(((struct server *)context)->dns, question);
}

static bool check_dns(void *context, const struct dns_check *check)
{
    return dns_check(((struct server *)context)->dns, check);
}

static void ask_devices(void *context, const char *name)
{
    mdns_engine_ask(&((struct server *)context)->mdns.engine, name, clock_now_ms());
}

const struct core_io effects = {
    .send = send_datagram,
    .publish = publish,
    .wake = wake,
    .log = log_for_core,
    .random = fill_random,
    .has_unread = has_unread,
    .publish_absence = publish_absence,
    .publish_suffixes = publish_suffixes,
    .keep_yielded = keep_yielded,
    .keep_node_identity = keep_node_identity,
    .keep_full_name = keep_full_name,
    .ask_dns = ask_dns,
    .check_dns = check_dns,
    .ask_devices = ask_devices,
};
