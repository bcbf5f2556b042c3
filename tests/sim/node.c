/* A simulated host: a core, and the shell that the simulation is to it. */
#include "tests/sim/sim.h"

#include <sodium.h>
#include <stdarg.h>
#include <string.h>
#include <sys/mman.h>

#include "nameserver/core/store/hosts.h"
#include "proto/config/primaries.h"
#include "tests/sim/invariants.h"
#include "tests/support/addrs.h"
#include "tests/support/must.h"

enum {
    TABLE_SIZE = 16 * 1024 * 1024, /* untouched pages cost nothing */
    BOOT_MS = 5000,                /* from power to the daemon's start */
};

struct addr sim_addr(const char *text)
{
    const size_t length = strcspn(text, "%");
    char bare[ADDR_TEXT_SIZE];

    snprintf(bare, sizeof bare, "%.*s", (int)length, text);
    return addr_on_interface(must_parse_addr(bare),
                             text[length] == '%' ? (uint32_t)(text[length + 1] - '0') : 0);
}

uint32_t sim_net(const char *text)
{
    return addr_to_ipv4(sim_addr(text));
}

const char *sim_text(struct sim *sim, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(sim->text, sizeof sim->text, format, arguments);
    va_end(arguments);
    return sim->text;
}

static void send_datagram(void *context, const struct datagram *datagram)
{
    node_send(context, datagram);
}

static void publish(void *context, const struct term *term, const struct verdict *verdict)
{
    struct node *node = context;

    if (node->table.table)
        table_writer_put(&node->table, term, verdict);
}

/* Clients here poll every millisecond; the real wake-up is tested with the real daemon. */
static void wake(void *context, void *owner)
{
    (void)context;
    (void)owner;
}

static void log_line(void *context, enum core_level level, const char *text)
{
    struct node *node = context;

    if (node->sim->tracing)
        fprintf(stderr, "%.3f %s: %s\n", (double)node->sim->now_ms / 1000, node->name, text);
    if (level != CORE_TRACE)
        node_log(node, text);
}

void node_log(struct node *node, const char *line)
{
    const size_t used = strlen(node->log);
    const size_t size = strlen(line) + sizeof "\n";

    node->log = must_resize(node->log, used + size, 1);
    snprintf(node->log + used, size, "%s\n", line);
}

static void fill_random(void *context, void *out, size_t size)
{
    const struct node *node = context;

    for (size_t i = 0; i < size; i++)
        ((uint8_t *)out)[i] = (uint8_t)sim_random(node->sim, 256);
}

static void publish_absence(void *context, enum table_absence absence)
{
    struct node *node = context;

    if (node->table.table)
        table_writer_set_absence(&node->table, absence);
}

static void publish_suffixes(void *context, const struct suffixes *suffixes,
                             uint64_t young_until_ms)
{
    struct node *node = context;

    if (node->table.table)
        table_writer_set_suffixes(&node->table, suffixes, young_until_ms);
}

static void keep_yielded(void *context, const struct yielded *yielded)
{
    ((struct node *)context)->yielded = *yielded;
}

static void keep_node_identity(void *context, const struct node_identity *identity)
{
    ((struct node *)context)->identity = *identity;
}

static bool ask_dns(void *context, const struct host *question)
{
    struct node *node = context;

    return node->ask_dns && node->ask_dns(node, question);
}

static bool check_dns(void *context, const struct dns_check *check)
{
    struct node *node = context;

    return node->check_dns && node->check_dns(node, check);
}

static void ask_devices(void *context, const char *name)
{
    struct node *node = context;

    if (node->ask_devices)
        node->ask_devices(node, name);
}

size_t node_count_known(const struct node *node)
{
    return invariants_count_nodes(node->core);
}

uint64_t node_now(const struct node *node)
{
    return node->sim->now_ms - node->booted_ms;
}

static void tell_identity(struct node *node)
{
    struct ifaddress *links = must_resize(NULL, node->link_count + 1, sizeof *links);
    char hostname[FULL_NAME_SIZE];

    for (size_t i = 0; i < node->link_count; i++)
        links[i] = node->links[i];
    ifaddress_choose(links, node->link_count, &node->settings);
    primaries_choose(links, node->link_count, &node->settings);
    snprintf(hostname, sizeof hostname, "%s.%s", node->name, node->domain);
    core_set_identity(node->core, hostname, links, node->link_count, node_now(node));
    if (node->table.table)
        table_writer_set_networks(&node->table, links, node->link_count);
    sim_note_deadline(node);
    free(links);
}

void node_reload(struct node *node)
{
    if (node->core)
        tell_identity(node);
    else if (node->is_on)
        station_start(node);
}

void node_set(struct node *node, const char *setting, const char *value)
{
    struct complaint why;

    MUST(settings_set(&node->settings, setting, value, &why));
    node_reload(node);
}

void node_set_links(struct node *node, const char *links)
{
    wires_plug(node, links);
    node_reload(node);
}

void node_rename(struct node *node, const char *name)
{
    struct complaint why;

    MUST(name_from_hostname(node->name, name, &why));
    snprintf(node->domain, sizeof node->domain, "%s", name_domain_of(name));
    node_reload(node);
}

void node_lose_track(struct node *node)
{
    core_lose_track(node->core, node_now(node));
    sim_note_deadline(node);
}

static void tell_hosts(struct node *node)
{
    struct hash_seed seed;
    struct complaint why;
    struct span rest = text_span(node->hosts_file);

    fill_random(node, &seed, sizeof seed);
    struct hosts *hosts = hosts_new(&seed);
    for (size_t number = 1; hosts && rest.length > 0; number++) {
        if (hosts_add_line(hosts, text_cut(&rest, '\n'), number, &why) == HOSTS_NO_MEMORY) {
            hosts_free(hosts);
            return;
        }
    }
    if (hosts)
        core_set_hosts(node->core, hosts, node_now(node));
    sim_note_deadline(node);
}

void node_set_hosts(struct node *node, const char *file)
{
    const size_t size = strlen(file) + 1;

    node->hosts_file = memcpy(must_resize(node->hosts_file, size, 1), file, size);
    if (node->core)
        tell_hosts(node);
}

void sim_make_keyring(struct keyring *keyring, const char *digits)
{
    *keyring = (struct keyring){.sign = crypto_auth_hmacsha512256,
                                .verify = crypto_auth_hmacsha512256_verify};
    for (; *digits != '\0'; digits++)
        memset(keyring->secrets[keyring->count++], *digits, KEYRING_SECRET_SIZE);
}

void node_set_keys(struct node *node, const char *digits)
{
    const bool restart = node->core && (node->keyring.count > 0) != (digits[0] != '\0');

    sim_make_keyring(&node->keyring, digits);
    if (restart) {
        node_restart(node);
    } else if (node->core) {
        core_change_keys(node->core, node_now(node));
        sim_note_deadline(node);
    }
}

static bool has_unread(void *context)
{
    const struct node *node = context;

    return node->sim->now_ms < node->busy_until_ms;
}

static void make_core(struct node *node)
{
    static const struct core_io io = {.send = send_datagram,
                                      .publish = publish,
                                      .wake = wake,
                                      .log = log_line,
                                      .random = fill_random,
                                      .has_unread = has_unread,
                                      .publish_absence = publish_absence,
                                      .publish_suffixes = publish_suffixes,
                                      .keep_yielded = keep_yielded,
                                      .keep_node_identity = keep_node_identity,
                                      .ask_dns = ask_dns,
                                      .check_dns = check_dns,
                                      .ask_devices = ask_devices};
    const struct core_config config = {
        .io = &io,
        .context = node,
        .settings = &node->settings,
        .keyring = node->keyring.count > 0 ? &node->keyring : NULL,
        .port = SIM_PORT,
        .trace = node->sim->tracing,
        .yielded = &node->yielded,
        .identity = node->identity.id != 0 ? &node->identity : NULL,
    };

    if (!node->sim->without_tables) {
        void *memory =
            mmap(NULL, TABLE_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        struct hash_seed seed;

        MUST(memory != MAP_FAILED);
        fill_random(node, &seed, sizeof seed);
        table_writer_init(&node->table, memory, TABLE_SIZE, &seed);
    }
    node->core = core_new(&config, node_now(node));
    MUST(node->core != NULL);
    node->wake_ms = CORE_NEVER;
}

void node_start(struct node *node)
{
    if (!node->is_station)
        make_core(node);
    node->is_on = true;
    node_reload(node);
    if (node->core && node->hosts_file)
        tell_hosts(node);
}

static void halt(struct node *node)
{
    core_free(node->core);
    node->core = NULL;
    node->is_on = false;
    if (node->table.table)
        munmap(node->table.table, TABLE_SIZE);
    node->table.table = NULL;
}

void node_stop(struct node *node)
{
    if (node->core)
        core_leave(node->core, node_now(node));
    halt(node);
}

void node_restart(struct node *node)
{
    node_stop(node);
    node_start(node);
}

void node_switch_off(struct node *node)
{
    halt(node);
    node->identity = (struct node_identity){0};
}

void node_switch_on(struct node *node)
{
    node->booted_ms = node->sim->now_ms - BOOT_MS;
    node_start(node);
}

void node_sleep(struct node *node, uint64_t ms)
{
    node->asleep_until_ms = node->sim->now_ms + ms;
}

void node_suspend(struct node *node)
{
    node->is_on = false;
}

void node_resume(struct node *node)
{
    node->is_on = true;
    node->wake_ms = CORE_NEVER;
    node_lose_track(node);
}

void node_start_as_copy(struct node *node, const struct node *original)
{
    node->identity = original->identity;
    node->booted_ms = original->booted_ms;
    node_start(node);
}

void node_revert(struct node *node, uint64_t ms)
{
    halt(node);
    MUST(node_now(node) > ms);
    node->booted_ms += ms;
    for (size_t i = 0; i < node->identity.count; i++)
        if (node->identity.names[i].since_ms > node_now(node))
            node->identity.names[i].since_ms = node_now(node);
    node_start(node);
}

static struct node *add(struct sim *sim, const char *name, const char *links, bool is_station)
{
    struct node *node = must_resize(NULL, 1, sizeof *node);

    *node = (struct node){.sim = sim, .is_station = is_station, .log = must_resize(NULL, 1, 1)};
    node->log[0] = '\0';
    sim->nodes = must_grow(sim->nodes, sim->node_count, sizeof(struct node *));
    sim->nodes[sim->node_count++] = node;
    settings_init(&node->settings);
    node->settings.protocol_1989 = sim->protocol_1989;
    node_set_keys(node, sim->signing ? "1" : "");
    node_rename(node, name);
    node_set_links(node, links);
    node_start(node);
    return node;
}

struct node *node_add(struct sim *sim, const char *name, const char *links)
{
    return add(sim, name, links, false);
}

struct node *station_add(struct sim *sim, const char *name, const char *links)
{
    return add(sim, name, links, true);
}

struct node *peer_add(struct sim *sim, const char *name, const char *links)
{
    return add(sim, name, links, sim->old_peers);
}
