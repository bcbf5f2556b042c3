#include "nameserver/core/store/aliases.h"

#include <stdio.h>
#include <string.h>

enum {
    CONFIGURED_PER_ENTRY = HOST_MAX_NAMES - 3 /* beside the official name and two generated ones */
};

bool aliases_is_configured(const struct aliases_held *aliases, const char *name)
{
    const struct alias *alias = settings_find_alias(aliases->context->config.settings, name);

    return alias && alias->is_claimed;
}

static bool was_yielded(const struct yielded *yielded, const char *name, const char *alias)
{
    for (size_t i = 0; i < yielded->count && name_equal(yielded->name, name); i++)
        if (name_equal(yielded->aliases[i], alias))
            return true;
    return false;
}

bool aliases_yield(struct aliases_held *aliases, const char *name, const char *alias)
{
    const struct core_config *config = &aliases->context->config;
    struct yielded *yielded = &aliases->yielded;

    if (was_yielded(yielded, name, alias))
        return false;
    if (!name_equal(yielded->name, name))
        *yielded = (struct yielded){0};
    if (yielded->count == YIELDED_MAX_ALIASES)
        memmove(yielded->aliases[0], yielded->aliases[1], --yielded->count * NAME_SIZE);
    name_parse(yielded->name, text_span(name));
    name_parse(yielded->aliases[yielded->count++], text_span(alias));
    aliases->outdated = true;
    if (config->io->keep_yielded)
        config->io->keep_yielded(config->context, yielded);
    return true;
}

static bool is_elsewhere(const struct machine *machine, struct addr addr)
{
    for (size_t i = 0; i < machine->link_count; i++)
        if (addr_equal(machine->links[i].addr, addr))
            return false;
    return addr_is_unicast(addr);
}

static bool is_a_name_in_the_file(const struct hosts *hosts, const struct machine *machine,
                                  const char *alias)
{
    const struct term term = term_of_name(alias);
    struct hosts_line *lines[ANSWER_MAX_ADDRS];

    for (size_t i = 0, count = hosts_find(hosts, &term, lines); i < count; i++) {
        struct host host;

        hosts_entry(lines[i], &host);
        if (name_equal(host.names[0], alias) && is_elsewhere(machine, host.addr))
            return true;
    }
    return false;
}

static void add_generated(struct aliases_held *aliases, const struct machine *machine,
                          const char *suffix, struct host *host)
{
    char alias[NAME_SIZE + IFADDRESS_LABEL_SIZE];

    snprintf(alias, sizeof alias, "%s%s", machine->name, suffix);
    for (char *c = alias; *c != '\0'; c++)
        if (!name_allows(*c))
            *c = '-';
    if (strlen(alias) < NAME_SIZE && !host_has_name(host, alias) &&
        !aliases_is_configured(aliases, alias) &&
        !was_yielded(&aliases->yielded, machine->name, alias) &&
        !is_a_name_in_the_file(*aliases->hosts, machine, alias))
        host_add_name(host, text_span(alias));
}

/* Those go first that could stand for a long name in version 3. */
static void add_configured(const struct aliases_held *aliases, bool only_those, struct host *host)
{
    const struct aliases *configured = &aliases->context->config.settings->aliases;

    for (size_t i = 0; i < configured->count && host->name_count <= CONFIGURED_PER_ENTRY; i++) {
        const struct alias *alias = &configured->items[i];

        if (alias->is_claimed && scope_includes(&alias->scope, host->addr) &&
            (!only_those || (wire_fits_name(alias->name) && !scope_floats(&alias->scope))) &&
            !identity_yields(aliases->identity, alias->name))
            host_put_name(host, alias->name);
    }
}

void aliases_add(struct aliases_held *aliases, const struct machine *machine,
                 const struct ifaddress *link, unsigned interface_number, struct host *host)
{
    const struct settings *settings = aliases->context->config.settings;
    const char last = machine->name[strlen(machine->name) - 1];
    char number[IFADDRESS_LABEL_SIZE];

    add_configured(aliases, true, host);
    add_configured(aliases, false, host);
    if (settings->no_aliases)
        return;

    /* node1 must not answer to node10. */
    snprintf(number, sizeof number, "%u", interface_number);
    if (last < '0' || last > '9')
        add_generated(aliases, machine, number, host);
    /* eth0:1 names an address of eth0. Any other label would pass for a device of its own. */
    add_generated(aliases, machine, strchr(link->label, ':') ? link->label : link->device, host);
}
