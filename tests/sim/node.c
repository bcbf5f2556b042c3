/* A simulated host: a core, and the shell that the simulation is to it. */
#include "tests/sim/sim.h"

#include <sodium.h>
#include <stdarg.h>
#include <string.h>
#include <sys/mman.h>

#include "nameserver/core/store/hosts.h"
#include "tests/support/addrs.h"
#include "tests/support/must.h"

enum {
    TABLE_SIZE = 16 * 1024 * 1024 /* untouched pages cost nothing */
};

struct addr sim_addr(const char *text)
{
    return must_parse_addr(text);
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
    const struct node *node = context;
    struct packet packet = {
        .sender = node,
        .from = addr_is_none(datagram->local) ? node->links[0].addr : datagram->local,
        .to = datagram->peer,
        .from_port = SIM_PORT,
        .to_port = datagram->port,
        .size = datagram->size,
    };

    for (size_t i = 0; i < node->link_count; i++)
        packet.broadcast |= addr_equal(datagram->peer, node->links[i].broadcast);
    memcpy(packet.bytes, datagram->bytes, datagram->size);
    sim_transmit(node->sim, &packet);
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
    const size_t used = strlen(node->log);

    (void)level;
    snprintf(node->log + used, sizeof node->log - used, "%s\n", text);
}

static void fill_random(void *context, void *out, size_t size)
{
    const struct node *node = context;

    for (size_t i = 0; i < size; i++)
        ((uint8_t *)out)[i] = (uint8_t)sim_random(node->sim, 256);
}

static void keep_yielded(void *context, const struct yielded *yielded)
{
    ((struct node *)context)->yielded = *yielded;
}

static void keep_badge(void *context, const struct badge *badge)
{
    ((struct node *)context)->badge = *badge;
}

static void tell_identity(struct node *node)
{
    if (!node->core)
        return;
    core_set_identity(node->core, node->name, node->links, node->link_count, node->sim->now_ms);
    if (node->table.table)
        table_writer_set_networks(&node->table, node->links, node->link_count);
    sim_note_deadline(node);
}

static void parse_link(struct node *node, struct span word)
{
    struct link *link = &node->links[node->link_count++];
    char text[sizeof(struct addr_text)];

    *link = (struct link){.index = (uint32_t)node->link_count, .served = word.start[0] != '!'};
    if (!link->served)
        text_cut(&word, '!');
    snprintf(link->label, sizeof link->label, "eth%u", (link->index - 1) % SIM_MAX_LINKS);
    if (memchr(word.start, '=', word.length)) {
        const struct span label = text_cut(&word, '=');

        snprintf(link->label, sizeof link->label, "%.*s", (int)label.length, label.start);
    }
    snprintf(link->device, sizeof link->device, "%.*s", (int)strcspn(link->label, ":"),
             link->label);
    link->carrier_changes = node->carrier_changes;

    snprintf(text, sizeof text, "%.*s", (int)word.length, word.start);
    MUST(network_parse(&link->net, text));
    text[strcspn(text, "/")] = '\0';
    link->addr = sim_addr(text);
    link->broadcast = network_last(link->net);
    for (const struct link *earlier = node->links; earlier < link; earlier++) {
        if (strcmp(earlier->device, link->device) == 0) {
            link->index = earlier->index;
            link->secondary |= network_equal(earlier->net, link->net);
        }
    }
}

void node_set_links(struct node *node, const char *links)
{
    struct span rest = text_span(links);

    node->link_count = 0;
    for (struct span word; (word = text_word(&rest)).length > 0;) {
        node->links = must_resize(node->links, node->link_count + 1, sizeof *node->links);
        parse_link(node, word);
    }
    tell_identity(node);
}

void node_rename(struct node *node, const char *name)
{
    MUST(name_parse(node->name, text_span(name)));
    tell_identity(node);
}

void node_set_hosts(struct node *node, const char *file)
{
    struct hash_seed seed;
    struct complaint why;
    struct span rest = text_span(file);

    fill_random(node, &seed, sizeof seed);
    struct hosts *hosts = hosts_new(&seed);
    for (size_t number = 1; hosts && rest.length > 0; number++) {
        if (hosts_add_line(hosts, text_cut(&rest, '\n'), number, &why) == HOSTS_NO_MEMORY) {
            hosts_free(hosts);
            return;
        }
    }
    if (hosts)
        core_set_hosts(node->core, hosts, node->sim->now_ms);
    sim_note_deadline(node);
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
        node_switch_off(node);
        node_switch_on(node);
    }
}

void node_switch_on(struct node *node)
{
    static const struct core_io io = {.send = send_datagram,
                                      .publish = publish,
                                      .wake = wake,
                                      .log = log_line,
                                      .random = fill_random,
                                      .keep_yielded = keep_yielded,
                                      .keep_badge = keep_badge};
    const struct core_config config = {
        .io = &io,
        .context = node,
        .settings = &node->settings,
        .keyring = node->keyring.count > 0 ? &node->keyring : NULL,
        .port = SIM_PORT,
        .yielded = &node->yielded,
        .badge = node->badge.id != 0 ? &node->badge : NULL,
    };

    if (!node->sim->without_tables) {
        void *memory =
            mmap(NULL, TABLE_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        struct hash_seed seed;

        MUST(memory != MAP_FAILED);
        fill_random(node, &seed, sizeof seed);
        table_writer_init(&node->table, memory, TABLE_SIZE, &seed);
    }
    node->core = core_new(&config, node->sim->now_ms);
    MUST(node->core != NULL);
    node->wake_ms = CORE_NEVER;
    tell_identity(node);
}

void node_switch_off(struct node *node)
{
    core_free(node->core);
    node->core = NULL;
    if (node->table.table)
        munmap(node->table.table, TABLE_SIZE);
    node->table.table = NULL;
}

struct node *node_add(struct sim *sim, const char *name, const char *links)
{
    struct node *node = must_resize(NULL, 1, sizeof *node);

    *node = (struct node){.sim = sim};
    sim->nodes = must_grow(sim->nodes, sim->node_count, sizeof(struct node *));
    sim->nodes[sim->node_count++] = node;
    settings_init(&node->settings);
    node_set_keys(node, sim->signing ? "1" : "");
    node_rename(node, name);
    node_set_links(node, links);
    node_switch_on(node);
    return node;
}
