#include "proto/config/settings.h"

#include <inttypes.h>
#include <netinet/in.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include "proto/base/addr.h"
#include "proto/base/dotted.h"
#include "proto/local/defaults.h"

enum {
    DEFAULT_TRIES = 3, /* this and the next: as in 1989 */
    DEFAULT_TIMEOUT_MS = 3000,
    DEFAULT_NSS_WAIT_MS = 300, /* outlasts a dozing Wi-Fi station, yet feels like no pause */

    /* Far beyond use; they keep tries x timeout within 31 bits. */
    MAX_TRIES = 100,
    MAX_TIMEOUT_MS = 3600 * 1000,
    MAX_NSS_WAIT_MS = 60 * 1000,

    /* The longest value: each alias with two addresses and a wildcard. */
    WHOLE_TEXT_SIZE = NODE_MAX_NAMES * (3 * NAME_SIZE + 2 * ADDR_TEXT_SIZE),
};

#define FIELD(member) offsetof(struct settings, member), sizeof((struct settings *)0)->member

const struct setting setting_table[] = {
    {"alias", FIELD(aliases), SETTING_ALIASES, {0}},
    {"ask-dns", FIELD(ask_dns), SETTING_FLAG, {0}},
    {"defer-to-dns", FIELD(defer_to_dns), SETTING_FLAG, {0}},
    {"dns-allow", FIELD(dns_allow), SETTING_NETWORKS, {0}},
    {"dns-listen", FIELD(dns_listen), SETTING_ENDPOINTS, {0}},
    {"dns-zone", FIELD(dns_zone), SETTING_DOMAIN, {0}},
    {"domain", FIELD(domain), SETTING_DOMAIN, {0}},
    {"hostname", FIELD(hostname), SETTING_HOSTNAME, {0}},
    {"hosts", FIELD(hosts), SETTING_STRING, {0}},
    {"ignore-interface", FIELD(ignored_interfaces), SETTING_GLOBS, {0}},
    {"interface", FIELD(interfaces), SETTING_GLOBS, {0}},
    {"ipv6", FIELD(ipv6), SETTING_IPV6, {0}},
    {"key-file", FIELD(key_file), SETTING_STRING, {0}},
    {"mdns", FIELD(mdns), SETTING_MDNS, {0}},
    {"no-aliases", FIELD(no_aliases), SETTING_FLAG, {0}},
    {"no-forward", FIELD(no_forward), SETTING_FLAG, {0}},
    {"no-share-hosts", FIELD(no_share_hosts), SETTING_FLAG, {0}},
    {"nss-wait", FIELD(nss_wait_ms), SETTING_MS, {0, MAX_NSS_WAIT_MS}},
    {"peer", FIELD(peers), SETTING_PEERS, {0}},
    {"port", FIELD(port), SETTING_NUMBER, {1, UINT16_MAX}},
    {"primary", FIELD(primary), SETTING_GLOBS, {0}},
    {"protocol", FIELD(protocol_1989), SETTING_PROTOCOL, {0}},
    {"socket", FIELD(socket), SETTING_STRING, {0}},
    {"timeout", FIELD(timeout_ms), SETTING_SECONDS, {1, MAX_TIMEOUT_MS}},
    {"tries", FIELD(tries), SETTING_NUMBER, {1, MAX_TRIES}},
    {"user", FIELD(user), SETTING_STRING, {0}},
};

const struct setting *setting_named(const char *name)
{
    char dashed[NAME_SIZE];

    if (!name_parse(dashed, text_span(name)))
        return NULL;
    for (char *underscore; (underscore = strchr(dashed, '_'));)
        *underscore = '-';
    for (size_t i = 0; i < SETTING_COUNT; i++)
        if (name_equal(dashed, setting_table[i].name))
            return &setting_table[i];
    return NULL;
}

bool setting_is_list(const struct setting *setting)
{
    return setting->type >= SETTING_ALIASES;
}

void settings_init(struct settings *settings)
{
    *settings = (struct settings){
        .socket = DEFAULT_SOCKET,
        .hosts = DEFAULT_HOSTS,
        .dns_zone = DEFAULT_DNS_ZONE,
        .tries = DEFAULT_TRIES,
        .timeout_ms = DEFAULT_TIMEOUT_MS,
        .nss_wait_ms = DEFAULT_NSS_WAIT_MS,
        .defer_to_dns = true,
    };
}

/* From text to values. */

bool settings_take_hostname(char out[FULL_NAME_SIZE], const char *hostname, struct complaint *why)
{
    char name[NAME_SIZE];
    char whole[DNS_NAME_SIZE];

    if (!name_from_hostname(name, hostname, why))
        return false;

    const char *domain = dotted_parse(whole, text_span(hostname)) ? name_domain_of(whole) : "";
    snprintf(out, FULL_NAME_SIZE, "%s%s%s", name, domain[0] != '\0' ? "." : "", domain);
    return true;
}

static bool set_protocol(bool *is_1989, const char *value, struct complaint *why)
{
    if (!name_equal(value, "auto") && !name_equal(value, "1989"))
        return text_complain(why, "\"%.64s\" is neither auto nor 1989", value);
    *is_1989 = name_equal(value, "1989");
    return true;
}

static bool set_ipv6(enum ipv6_use *use, const char *value, struct complaint *why)
{
    bool yes = false;

    if (name_equal(value, "auto"))
        *use = IPV6_AUTO;
    else if (value_flag(&yes, value, why))
        *use = yes ? IPV6_YES : IPV6_NO;
    else
        return text_complain(why, "\"%.64s\" is not auto, yes or no", value);
    return true;
}

static bool set_mdns(enum mdns_use *use, const char *value, struct complaint *why)
{
    bool yes = false;

    if (name_equal(value, "ask"))
        *use = MDNS_ASK;
    else if (name_equal(value, "answer"))
        *use = MDNS_ANSWER;
    else if (value_flag(&yes, value, why))
        *use = yes ? MDNS_YES : MDNS_NO;
    else
        return text_complain(why, "\"%.64s\" is not no, ask, answer or yes", value);
    return true;
}

static size_t index_of(const struct aliases *aliases, const char *name)
{
    size_t at = 0;

    while (at < aliases->count && !name_equal(aliases->items[at].name, name))
        at++;
    return at;
}

const struct alias *settings_find_alias(const struct settings *settings, const char *name)
{
    const size_t at = index_of(&settings->aliases, name);

    return at < settings->aliases.count ? &settings->aliases.items[at] : NULL;
}

static bool add_floating_address(struct alias *alias, const char *text, struct complaint *why)
{
    struct scope *scope = &alias->scope;
    struct addr addr;

    if (!addr_parse(&addr, text))
        return text_complain(why, "\"%.64s\" is not an address such as 10.0.1.100 or fd00::100",
                             text);
    if (!addr_is_unicast(addr) || addr_is_link_local(addr))
        return text_complain(why, "%s cannot float: it is loopback, link-local or not one host's",
                             text);
    for (size_t i = 0; i < scope->addr_count; i++)
        if (addr_family(scope->addrs[i]) == addr_family(addr))
            return addr_equal(scope->addrs[i], addr) ||
                   text_complain(why, "%s has an address of that family already", alias->name);
    scope->addrs[scope->addr_count++] = addr;
    return true;
}

/* `address` is what follows the @, or NULL. */
static bool claim_alias(struct aliases *aliases, struct alias *alias, const char *address,
                        struct complaint *why)
{
    size_t others = 0;

    for (size_t i = 0; i < aliases->count; i++)
        others += aliases->items[i].is_claimed && &aliases->items[i] != alias;
    if (others == SETTINGS_MAX_ALIASES)
        return text_complain(why, "more than %d aliases", SETTINGS_MAX_ALIASES);
    if (alias->is_claimed && scope_floats(&alias->scope) != (address != NULL))
        return text_complain(why, "%s is given both with an address and without", alias->name);
    alias->is_claimed = true;
    return !address || add_floating_address(alias, address, why);
}

static bool add_alias(struct aliases *aliases, const char *item, struct complaint *why)
{
    const bool is_wildcard = strncmp(item, "*.", 2) == 0;
    const char *at_sign = is_wildcard ? NULL : strchr(item, '@');
    const char *start = is_wildcard ? item + 2 : item;
    struct alias new = {0};

    if (!name_parse(new.name,
                    (struct span){start, at_sign ? (size_t)(at_sign - start) : strlen(start)}))
        return text_complain(why,
                             "\"%.80s\" is not a name of 1 to %d letters, digits, _ and -, nor "
                             "*.NAME or NAME@ADDRESS",
                             item, NAME_SIZE - 1);
    if (name_is_reserved(new.name))
        return text_complain(why, "\"%s\" is reserved, and no host may take it", new.name);

    const size_t at = index_of(aliases, new.name);
    if (at == NODE_MAX_NAMES)
        return text_complain(why, "more than %d aliases", SETTINGS_MAX_ALIASES);
    if (at == aliases->count)
        aliases->items[aliases->count++] = new;
    aliases->items[at].scope.has_wildcard |= is_wildcard;
    return is_wildcard ||
           claim_alias(aliases, &aliases->items[at], at_sign ? at_sign + 1 : NULL, why);
}

/* The kernel lets no socket have an address that a wildcard of ours already takes in. */
static bool takes_in(struct endpoint wide, struct endpoint endpoint)
{
    const struct addr wildcard = addr_from_bytes(addr_family(endpoint.addr), ADDR_NONE.bytes);

    return wide.port == endpoint.port &&
           (addr_equal(wide.addr, endpoint.addr) || addr_equal(wide.addr, wildcard));
}

static bool add_endpoint(struct endpoints *endpoints, const char *item, struct complaint *why)
{
    struct endpoint endpoint;
    size_t kept = 0;

    if (!value_endpoint(&endpoint, item, DEFAULT_DNS_PORT, why))
        return false;
    /* Multicast, and what would need a zone. */
    if (endpoint.addr.bytes[0] == 0xff || addr_on_interface(endpoint.addr, 1).zone != 0 ||
        IN_MULTICAST(addr_to_ipv4(endpoint.addr)))
        return text_complain(why, "cannot listen on \"%s\": it is multicast or IPv6 link-local",
                             item);
    for (size_t i = 0; i < endpoints->count; i++)
        if (takes_in(endpoints->items[i], endpoint))
            return true;
    for (size_t i = 0; i < endpoints->count; i++)
        if (!takes_in(endpoint, endpoints->items[i]))
            endpoints->items[kept++] = endpoints->items[i];
    endpoints->count = kept;
    if (endpoints->count == SETTINGS_MAX_ENDPOINTS)
        return text_complain(why, "more than %d addresses", SETTINGS_MAX_ENDPOINTS);
    endpoints->items[endpoints->count++] = endpoint;
    return true;
}

static bool add_peer(struct endpoints *peers, const char *item, struct complaint *why)
{
    struct endpoint peer;

    if (!value_endpoint(&peer, item, 0, why))
        return false;
    if (!addr_is_unicast(peer.addr) || addr_on_interface(peer.addr, 1).zone != 0)
        return text_complain(why, "\"%s\" is not an address of another host, or is IPv6 link-local",
                             item);
    for (size_t i = 0; i < peers->count; i++)
        if (takes_in(peers->items[i], peer))
            return true;
    if (peers->count == SETTINGS_MAX_ENDPOINTS)
        return text_complain(why, "more than %d peers (any number of hosts may name this one)",
                             SETTINGS_MAX_ENDPOINTS);
    peers->items[peers->count++] = peer;
    return true;
}

static bool add_network(struct networks *networks, const char *item, struct complaint *why)
{
    if (networks->count == SETTINGS_MAX_NETWORKS)
        return text_complain(why, "more than %d networks", SETTINGS_MAX_NETWORKS);
    return pattern_as_network(&networks->items[networks->count++], item) ||
           text_complain(why, "\"%s\" is not a network such as 10.0.2.0/24 or fd00:2::/64", item);
}

static bool add_glob(struct globs *globs, const char item[PATTERN_SIZE], struct complaint *why)
{
    if (globs->count == SETTINGS_MAX_GLOBS)
        return text_complain(why, "more than %d patterns", SETTINGS_MAX_GLOBS);
    memcpy(globs->patterns[globs->count++], item, PATTERN_SIZE);
    return true;
}

static bool add_item(void *list, enum setting_type type, struct span text, struct complaint *why)
{
    char item[DNS_NAME_SIZE] = "";

    if (!value_string(item, type == SETTING_ALIASES ? sizeof item : PATTERN_SIZE, text, why))
        return false;
    if (type == SETTING_ENDPOINTS)
        return add_endpoint(list, item, why);
    if (type == SETTING_PEERS)
        return add_peer(list, item, why);
    if (type == SETTING_NETWORKS)
        return add_network(list, item, why);
    return type == SETTING_ALIASES ? add_alias(list, item, why) : add_glob(list, item, why);
}

static bool add_items(void *list, enum setting_type type, const char *value, struct complaint *why)
{
    struct span rest = value_open_list(text_span(value));
    struct span item = value_next_item(&rest);

    /* Mere punctuation must not pass for no list at all. */
    if (item.length == 0)
        return add_item(list, type, text_span(value), why);
    for (; item.length > 0; item = value_next_item(&rest))
        if (!add_item(list, type, item, why))
            return false;
    return true;
}

bool settings_set(struct settings *settings, const char *name, const char *value,
                  struct complaint *why)
{
    const struct setting *setting = setting_named(name);

    if (!setting)
        return text_complain(why, "unknown setting (man tekname.conf lists them)");

    void *field = (char *)settings + setting->offset;
    switch (setting->type) {
    case SETTING_FLAG:
        return value_flag(field, value, why);
    case SETTING_NUMBER:
        return value_number(field, value, setting->range, why);
    case SETTING_SECONDS:
        return value_duration(field, value, UNIT_SECONDS, setting->range, why);
    case SETTING_MS:
        return value_duration(field, value, UNIT_MS, setting->range, why);
    case SETTING_STRING:
        return value_string(field, setting->size, text_span(value), why);
    case SETTING_HOSTNAME:
        return settings_take_hostname(field, value, why);
    case SETTING_DOMAIN:
        return value_domain(field, setting->size, value, why);
    case SETTING_PROTOCOL:
        return set_protocol(field, value, why);
    case SETTING_IPV6:
        return set_ipv6(field, value, why);
    case SETTING_MDNS:
        return set_mdns(field, value, why);
    default:
        return add_items(field, setting->type, value, why);
    }
}

bool settings_use_ipv6(const struct settings *settings)
{
    return settings->ipv6 != IPV6_NO && !settings->protocol_1989;
}

void settings_copy(struct settings *to, const struct settings *from, const struct setting *setting)
{
    memcpy((char *)to + setting->offset, (const char *)from + setting->offset, setting->size);
}

/* From values to text. */

static void add_word(char text[WHOLE_TEXT_SIZE], const char *word)
{
    const size_t used = strlen(text);

    snprintf(text + used, WHOLE_TEXT_SIZE - used, "%s%s", used > 0 ? " " : "", word);
}

static void write_alias(char text[WHOLE_TEXT_SIZE], const struct alias *alias)
{
    char word[NAME_SIZE + ADDR_TEXT_SIZE];

    if (alias->is_claimed && !scope_floats(&alias->scope))
        add_word(text, alias->name);
    for (size_t i = 0; i < alias->scope.addr_count; i++) {
        snprintf(word, sizeof word, "%s@%s", alias->name, addr_format(alias->scope.addrs[i]).text);
        add_word(text, word);
    }
    snprintf(word, sizeof word, "*.%s", alias->name);
    if (alias->scope.has_wildcard)
        add_word(text, word);
}

static void write_value(char text[WHOLE_TEXT_SIZE], const void *field, enum setting_type type)
{
    static const char *const uses[] = {[IPV6_AUTO] = "auto", [IPV6_YES] = "yes", [IPV6_NO] = "no"};
    static const char *const mdns_uses[] = {
        [MDNS_NO] = "no", [MDNS_ASK] = "ask", [MDNS_ANSWER] = "answer", [MDNS_YES] = "yes"};
    const uint32_t *number = field;
    const struct aliases *aliases = field;
    const struct endpoints *endpoints = field;
    const struct networks *networks = field;
    const struct globs *globs = field;

    switch (type) {
    case SETTING_FLAG:
        add_word(text, *(const bool *)field ? "yes" : "no");
        break;
    case SETTING_NUMBER:
        /* With a precision of 0, a number that is unset prints as nothing. */
        snprintf(text, WHOLE_TEXT_SIZE, "%.0" PRIu32, *number);
        break;
    case SETTING_SECONDS:
    case SETTING_MS:
        snprintf(text, WHOLE_TEXT_SIZE, "%" PRIu32 "ms", *number);
        break;
    case SETTING_STRING:
    case SETTING_HOSTNAME:
    case SETTING_DOMAIN:
        add_word(text, field);
        break;
    case SETTING_PROTOCOL:
        add_word(text, *(const bool *)field ? "1989" : "auto");
        break;
    case SETTING_IPV6:
        add_word(text, uses[*(const enum ipv6_use *)field]);
        break;
    case SETTING_MDNS:
        add_word(text, mdns_uses[*(const enum mdns_use *)field]);
        break;
    case SETTING_ALIASES:
        for (size_t i = 0; i < aliases->count; i++)
            write_alias(text, &aliases->items[i]);
        break;
    case SETTING_NETWORKS:
        for (size_t i = 0; i < networks->count; i++)
            add_word(text, network_format(networks->items[i]).text);
        break;
    case SETTING_ENDPOINTS:
    case SETTING_PEERS:
        for (size_t i = 0; i < endpoints->count; i++)
            add_word(text, value_format_endpoint(endpoints->items[i]).text);
        break;
    case SETTING_GLOBS:
        for (size_t i = 0; i < globs->count; i++)
            add_word(text, globs->patterns[i]);
        break;
    }
}

/* FNV-1a. */
static uint32_t checksum(const char *text)
{
    uint32_t sum = 2166136261U;

    for (; *text != '\0'; text++)
        sum = (sum ^ (unsigned char)*text) * 16777619U;
    return sum;
}

struct setting_text settings_show(const struct settings *settings, const struct setting *setting)
{
    const size_t ending_size = sizeof "...01234567";
    char whole[WHOLE_TEXT_SIZE] = "";
    struct setting_text shown;

    write_value(whole, (const char *)settings + setting->offset, setting->type);
    text_escape(shown.text, sizeof shown.text, whole);
    if (strlen(shown.text) > sizeof shown.text - ending_size)
        snprintf(shown.text + sizeof shown.text - ending_size, ending_size, "...%08" PRIx32,
                 checksum(whole));
    return shown;
}

/* These took root to set up; and what was learned unsigned must not live on in a signed LAN. */
bool settings_need_restart(const struct settings *a, const struct settings *b,
                           const struct setting *setting)
{
    switch (setting->offset) {
    case offsetof(struct settings, dns_listen):
    case offsetof(struct settings, port):
    case offsetof(struct settings, protocol_1989):
    case offsetof(struct settings, socket):
    case offsetof(struct settings, user):
        return strcmp(settings_show(a, setting).text, settings_show(b, setting).text) != 0;
    case offsetof(struct settings, ipv6):
        return (a->ipv6 == IPV6_NO) != (b->ipv6 == IPV6_NO);
    case offsetof(struct settings, key_file):
        return (a->key_file[0] == '\0') != (b->key_file[0] == '\0');
    default:
        return false;
    }
}
