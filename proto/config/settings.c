#include "proto/config/settings.h"

#include <string.h>

#include "proto/local/defaults.h"

enum {
    DEFAULT_TRIES = 3, /* this and the next: as in 1989 */
    DEFAULT_TIMEOUT_MS = 3000,
    DEFAULT_NSS_WAIT_MS = 300, /* outlasts a dozing Wi-Fi station, yet feels like no pause */

    /* Far beyond use; they keep tries x timeout within 31 bits. */
    MAX_TRIES = 100,
    MAX_TIMEOUT_MS = 3600 * 1000,
    MAX_NSS_WAIT_MS = 60 * 1000,

    MAX_DNS_LABEL = 63,
};

void settings_init(struct settings *settings)
{
    *settings = (struct settings){
        .socket = DEFAULT_SOCKET,
        .hosts = DEFAULT_HOSTS,
        .dns_zone = DEFAULT_DNS_ZONE,
        .tries = DEFAULT_TRIES,
        .timeout_ms = DEFAULT_TIMEOUT_MS,
        .nss_wait_ms = DEFAULT_NSS_WAIT_MS,
    };
}

/* Reads the digits at *text and steps over them. Saturates instead of overflowing. */
static uint64_t read_digits(const char **text)
{
    uint64_t number = 0;

    for (; **text >= '0' && **text <= '9'; (*text)++)
        if (number <= UINT32_MAX)
            number = number * 10 + (uint64_t)(**text - '0');
    return number;
}

static bool set_number(uint32_t *field, const char *value, uint32_t least, uint32_t most,
                       struct complaint *why)
{
    const char *end = value;
    const uint64_t number = read_digits(&end);

    if (end == value || *end != '\0' || number < least || number > most)
        return text_complain(why, "\"%.64s\" is not a whole number from %u to %u", value, least,
                             most);
    *field = (uint32_t)number;
    return true;
}

/* Not strtod, which would take "nan", "0x1p3" and the locale's decimal comma. */
static bool set_seconds(uint32_t *field_ms, const char *value, struct complaint *why)
{
    const char *end = value;
    uint64_t ms = read_digits(&end) * 1000;

    if (*end == '.')
        for (uint64_t place = 100; *++end >= '0' && *end <= '9'; place /= 10)
            ms += place * (uint64_t)(*end - '0');
    if (*end != '\0' || ms == 0 || ms > MAX_TIMEOUT_MS)
        return text_complain(why, "\"%.64s\" is not a number of seconds from 0.001 to %d", value,
                             MAX_TIMEOUT_MS / 1000);
    *field_ms = (uint32_t)ms;
    return true;
}

static bool set_flag(bool *field, const char *value, struct complaint *why)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};

    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (name_equal(value, words[i])) {
            *field = i % 2 == 1;
            return true;
        }
    }
    return text_complain(why, "\"%.64s\" is neither yes nor no", value);
}

static bool set_string(char *field, size_t size, const char *value, struct complaint *why)
{
    if (value[0] == '\0')
        return text_complain(why, "the value is empty");
    if (strlen(value) >= size)
        return text_complain(why, "\"%.32s...\" is longer than %zu bytes", value, size - 1);
    memcpy(field, value, strlen(value) + 1);
    return true;
}

static bool add_glob(struct globs *globs, const char *value, struct complaint *why)
{
    if (globs->count == SETTINGS_MAX_GLOBS)
        return text_complain(why, "more than %d patterns", SETTINGS_MAX_GLOBS);
    /* It would match nothing, and the writer surely meant a list. */
    if (strpbrk(value, " \t,"))
        return text_complain(
            why, "\"%.64s\" is more than one pattern (repeat the setting for each)", value);
    if (!set_string(globs->patterns[globs->count], SETTINGS_WORD_SIZE, value, why))
        return false;
    globs->count++;
    return true;
}

static bool add_alias(struct aliases *aliases, const char *value, struct complaint *why)
{
    char name[NAME_SIZE];

    if (!name_parse(name, text_span(value)))
        return text_complain(why, "\"%.64s\" is not a name of 1 to %d letters, digits, _ and -",
                             value, NAME_SIZE - 1);
    if (name_is_localhost(name))
        return text_complain(why, "\"%s\" is reserved, and no host may take it", name);
    for (size_t i = 0; i < aliases->count; i++)
        if (name_equal(aliases->names[i], name))
            return true;
    if (aliases->count == SETTINGS_MAX_ALIASES)
        return text_complain(why, "more than %d aliases", SETTINGS_MAX_ALIASES);
    memcpy(aliases->names[aliases->count++], name, NAME_SIZE);
    return true;
}

static bool set_protocol(bool *is_1989, const char *value, struct complaint *why)
{
    *is_1989 = name_equal(value, "1989");
    return *is_1989 || name_equal(value, "auto") ||
           text_complain(why, "\"%.64s\" is neither auto nor 1989", value);
}

static bool set_ipv6(enum ipv6_use *use, const char *value, struct complaint *why)
{
    bool yes = false;

    if (name_equal(value, "auto"))
        *use = IPV6_AUTO;
    else if (set_flag(&yes, value, why))
        *use = yes ? IPV6_YES : IPV6_NO;
    else
        return text_complain(why, "\"%.64s\" is not auto, yes or no", value);
    return true;
}

static bool set_zone(char zone[SETTINGS_ZONE_SIZE], const char *value, struct complaint *why)
{
    size_t label = 0;

    if (!set_string(zone, SETTINGS_ZONE_SIZE, value + (value[0] == '.' && value[1] != '\0'), why))
        return false;
    for (char *c = zone; *c != '\0'; c++) {
        if (*c == '.' ? label == 0 : !name_allows(*c) || label == MAX_DNS_LABEL)
            return text_complain(why, "\"%.64s\" is not a domain name such as " DEFAULT_DNS_ZONE,
                                 value);
        label = *c == '.' ? 0 : label + 1;
        *c = name_fold(*c);
    }
    if (label == 0)
        zone[strlen(zone) - 1] = '\0';
    return true;
}

bool settings_set(struct settings *settings, const char *name, const char *value,
                  struct complaint *why)
{
    if (name_equal(name, "socket"))
        return set_string(settings->socket, sizeof settings->socket, value, why);
    if (name_equal(name, "hosts"))
        return set_string(settings->hosts, sizeof settings->hosts, value, why);
    if (name_equal(name, "key-file"))
        return set_string(settings->key_file, sizeof settings->key_file, value, why);
    if (name_equal(name, "user"))
        return set_string(settings->user, sizeof settings->user, value, why);
    if (name_equal(name, "hostname"))
        return name_from_hostname(settings->hostname, value, why);
    if (name_equal(name, "port"))
        return set_number(&settings->port, value, 1, UINT16_MAX, why);
    if (name_equal(name, "tries"))
        return set_number(&settings->tries, value, 1, MAX_TRIES, why);
    if (name_equal(name, "timeout"))
        return set_seconds(&settings->timeout_ms, value, why);
    if (name_equal(name, "nss-wait"))
        return set_number(&settings->nss_wait_ms, value, 0, MAX_NSS_WAIT_MS, why);
    if (name_equal(name, "no-forward"))
        return set_flag(&settings->no_forward, value, why);
    if (name_equal(name, "no-share-hosts"))
        return set_flag(&settings->no_share_hosts, value, why);
    if (name_equal(name, "no-aliases"))
        return set_flag(&settings->no_aliases, value, why);
    if (name_equal(name, "ask-dns"))
        return set_flag(&settings->ask_dns, value, why);
    if (name_equal(name, "protocol"))
        return set_protocol(&settings->protocol_1989, value, why);
    if (name_equal(name, "ipv6"))
        return set_ipv6(&settings->ipv6, value, why);
    if (name_equal(name, "dns-zone"))
        return set_zone(settings->dns_zone, value, why);
    if (name_equal(name, "alias"))
        return add_alias(&settings->aliases, value, why);
    if (name_equal(name, "interface"))
        return add_glob(&settings->interfaces, value, why);
    if (name_equal(name, "ignore-interface"))
        return add_glob(&settings->ignored_interfaces, value, why);
    return text_complain(why, "unknown key (tekname.conf(5) lists the keys)");
}

/* Takes off the quotes or the comment. A # inside a word, as in a path, starts no comment. */
static bool unwrap_value(struct span *value, struct complaint *why)
{
    if (value->length == 0 || (value->start[0] != '"' && value->start[0] != '\'')) {
        size_t end = 0;
        while (end < value->length &&
               !(value->start[end] == '#' && (end == 0 || text_is_blank(value->start[end - 1]))))
            end++;
        *value = text_trim((struct span){value->start, end});
        return true;
    }

    const char quote = value->start[0];
    struct span rest = {value->start + 1, value->length - 1};
    if (!memchr(rest.start, quote, rest.length))
        return text_complain(why, "the closing quote is missing");
    *value = text_cut(&rest, quote);
    return text_trim(text_cut(&rest, '#')).length == 0 ||
           text_complain(why, "text follows the closing quote");
}

static bool set_from_text(struct settings *settings, const char *name, struct span text,
                          struct complaint *why)
{
    char value[SETTINGS_PATH_SIZE] = "";

    if (!unwrap_value(&text, why))
        return false;
    if (text.length >= sizeof value)
        return text_complain(why, "the value is longer than %zu bytes", sizeof value - 1);
    memcpy(value, text.start, text.length);
    return settings_set(settings, name, value, why);
}

static bool parse_line(struct settings *settings, struct span line, struct complaint *why)
{
    struct span value = line;
    char name[NAME_SIZE];
    struct complaint cause;

    if (memchr(line.start, '\0', line.length))
        return text_complain(why, "the line holds a NUL byte");
    if (!memchr(line.start, '=', line.length) ||
        !name_parse(name, text_trim(text_cut(&value, '='))))
        return text_complain(why, "expected name = value, found \"%.*s\"",
                             line.length < 64 ? (int)line.length : 64, line.start);
    return set_from_text(settings, name, text_trim(value), &cause) ||
           text_complain(why, "%s: %s", name, cause.text);
}

bool settings_parse(struct settings *settings, struct span file, struct complaint *why)
{
    if (!text_begin(&file, why))
        return false;

    while (file.length > 0) {
        const struct span line = text_trim(text_cut(&file, '\n'));

        why->line++;
        if (!text_is_one_line(line, why))
            return false;
        if (line.length > 0 && line.start[0] != '#' && !parse_line(settings, line, why))
            return false;
    }
    return true;
}
