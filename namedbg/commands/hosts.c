/* namedbg hosts: the site as a list, for people and for other programs. */
#include <stdio.h>
#include <string.h>

#include "namedbg/machine/host_list.h"
#include "namedbg/output/json.h"
#include "namedbg/output/picture.h"

enum {
    STATE_WIDTH = sizeof "unreachable" - 1,
    SINCE_SIZE = sizeof "1989-01-31T23:59",
};

static bool is_in_state(const struct listed_host *host, const char *state)
{
    return strcmp(host->state, state) == 0;
}

/* The table. No cell before the aliases has a blank in it or is empty, so awk can count them. */

static struct phrase addresses_of(const struct listed_host *host)
{
    struct phrase cell = {"-"};

    for (size_t i = 0; i < host->address_count; i++)
        cell = output_phrase("%s%s%s", i > 0 ? cell.text : "", i > 0 ? "," : "",
                             output_addr(host->addresses[i].addr).text);
    return cell;
}

static enum tone tone_of(const struct listed_host *host)
{
    if (is_in_state(host, "line"))
        return TONE_PLAIN;
    if (is_in_state(host, "conflict"))
        return TONE_BAD;
    return is_in_state(host, "up") ? TONE_GOOD : TONE_DOUBTFUL;
}

static void print_row(const struct listed_host *host, int name_width, int addresses_width)
{
    char since[SINCE_SIZE] = "-";
    struct tm local;

    if (host->since != 0 && localtime_r(&host->since, &local) &&
        strftime(since, sizeof since, "%Y-%m-%dT%H:%M", &local) == 0)
        strcpy(since, "-");
    printf("%-*s  ", name_width, host->name);
    output_word(host->state, STATE_WIDTH, tone_of(host));
    printf("  %-*s  %-*s", SINCE_SIZE - 1, since, host->alias_count > 0 ? addresses_width + 1 : 0,
           addresses_of(host).text);
    for (size_t i = 0; i < host->alias_count; i++)
        printf(" %s", host->aliases[i].name);
    putchar('\n');
}

static void widen(int *width, const char *cell)
{
    if ((int)strlen(cell) > *width)
        *width = (int)strlen(cell);
}

static void print_table(const struct host_list *list)
{
    int name_width = sizeof "NAME" - 1;
    int addresses_width = sizeof "ADDRESSES" - 1;

    for (size_t i = 0; i < list->count; i++) {
        widen(&name_width, list->hosts[i].name);
        widen(&addresses_width, addresses_of(&list->hosts[i]).text);
    }
    printf("%-*s  %-*s  %-*s  %-*s  ALIASES\n", name_width, "NAME", STATE_WIDTH, "STATE",
           SINCE_SIZE - 1, "SINCE", addresses_width, "ADDRESSES");
    for (size_t i = 0; i < list->count; i++)
        print_row(&list->hosts[i], name_width, addresses_width);
}

/* The formats that programs read. */

/* Each name leads to one machine. One that ssh would take for an option is left out. */
static bool is_exported(const struct host_list *list, size_t index)
{
    const struct listed_host *host = &list->hosts[index];

    return host->name[0] != '-' && !is_in_state(host, "conflict") &&
           (index == 0 || !name_equal(host->name, list->hosts[index - 1].name));
}

static void print_names(const struct host_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        if (is_exported(list, i))
            puts(list->hosts[i].name);
}

/* A hosts file has no way to name the interface of a link-local IPv6 address. */
static void print_lines_of(const struct listed_host *host)
{
    for (size_t i = 0; i < host->address_count && host->addresses[i].is_given; i++) {
        if (host->addresses[i].addr.zone != 0)
            continue;
        printf("%-15s %s", output_addr(host->addresses[i].addr).text, host->name);
        for (size_t n = 0; n < host->alias_count; n++)
            if (!host->aliases[n].floats)
                printf(" %s", host->aliases[n].name);
        putchar('\n');
    }
}

static void print_hosts_file(const struct host_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        if (is_exported(list, i))
            print_lines_of(&list->hosts[i]);
}

/* With no ansible_host: an address in a file goes stale, while a name is confirmed at each use. */
static void print_inventory(const struct host_list *list)
{
    static const char *const states[] = {"up", "down", "unreachable", "unknown", "line"};

    for (size_t group = 0; group < sizeof states / sizeof *states; group++) {
        printf("%s[tekname_%s]\n", group > 0 ? "\n" : "", states[group]);
        for (size_t i = 0; i < list->count; i++)
            if (is_exported(list, i) && is_in_state(&list->hosts[i], states[group]))
                puts(list->hosts[i].name);
    }
}

static void add_addresses(struct json *json, const struct listed_host *host, enum family family)
{
    json_open_family(json, "addresses", family);
    for (size_t i = 0; i < host->address_count; i++)
        if (addr_family(host->addresses[i].addr) == family)
            json_addr(json, NULL, host->addresses[i].addr);
    json_close(json, ']');
}

static void add_host(struct json *json, const struct listed_host *host)
{
    json_open(json, NULL, '{');
    json_string(json, "name", host->name);
    json_string(json, "source", host->source);
    json_string(json, "state", host->state);
    if (host->since > 0)
        json_integer(json, "since", (uint64_t)host->since);
    else
        json_string(json, "since", NULL);
    add_addresses(json, host, FAMILY_IPV4);
    add_addresses(json, host, FAMILY_IPV6);
    json_open(json, "aliases", '[');
    for (size_t i = 0; i < host->alias_count; i++)
        json_string(json, NULL, host->aliases[i].name);
    json_close(json, ']');
    json_close(json, '}');
}

/* `gap` says why the list may be incomplete, or is NULL. */
static void print_json(const struct host_list *list, const struct story *gap)
{
    struct json json = {0};

    json_open(&json, NULL, '{');
    json_open(&json, "hosts", '[');
    for (size_t i = 0; i < list->count; i++)
        add_host(&json, &list->hosts[i]);
    json_close(&json, ']');
    json_bool(&json, "complete", !gap);
    json_story(&json, gap);
    json_close(&json, '}');
}

typedef void format_fn(const struct host_list *list);

/* Says why if it returns NULL. */
static format_fn *format_of(const struct invocation *invocation)
{
    static const struct {
        const char *name;
        format_fn *print;
    } formats[] = {
        {"hosts", print_hosts_file}, {"names", print_names}, {"ansible", print_inventory}};

    if (!invocation->format)
        return print_table;
    if (invocation->json) {
        output_error("--format and --json cannot be used together");
        return NULL;
    }
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++)
        if (strcmp(invocation->format, formats[i].name) == 0)
            return formats[i].print;
    output_error("--format: \"%s\" is not hosts, names or ansible", invocation->format);
    return NULL;
}

enum exit_status command_hosts(const struct invocation *invocation)
{
    format_fn *print = format_of(invocation);
    struct host_list list = {0};
    struct facts facts;

    if (!print)
        return EXIT_USAGE;

    /* In this order, so that a list which was read too early is not called complete. */
    enum tekname_status status = facts_read(&facts, invocation);
    if (status == TEKNAME_OK)
        status = host_list_read(&list, invocation);
    if (status == TEKNAME_OK) {
        const struct picture picture = picture_of(&facts);
        const struct story gap = {
            output_phrase("the list may be incomplete: %s", picture.cause.text),
            picture.story.remedy,
        };

        if (invocation->json)
            print_json(&list, picture.in_doubt ? &gap : NULL);
        else
            print(&list);
        if (picture.in_doubt && !invocation->json)
            story_tell(gap);
    }
    host_list_release(&list);
    return daemon_exit_status(invocation, status);
}
