#include "namedbg/machine/host_list.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libnsclient/deadline.h"

struct reading {
    struct host_list *list;
    struct exchange exchange;
    enum tekname_status status;
};

/* Makes room for one more item, by doubling at each power of two. NULL if memory is short. */
static void *grow(void *items, size_t count, size_t size)
{
    return (count & (count - 1)) != 0 ? items : reallocarray(items, 2 * count + 1, size);
}

static enum tekname_status take_name(char name[NAME_SIZE], const struct local_frame *frame)
{
    return name_parse(name, text_span(frame->text)) ? TEKNAME_OK : TEKNAME_BAD_REPLY;
}

static enum tekname_status add_host(struct host_list *list, const struct local_frame *frame)
{
    struct listed_host *hosts = grow(list->hosts, list->count, sizeof *hosts);

    if (!hosts)
        return TEKNAME_SYSTEM;
    list->hosts = hosts;
    hosts[list->count] = (struct listed_host){0};
    return take_name(hosts[list->count++].name, frame);
}

static enum tekname_status add_alias(struct listed_host *host, const struct local_frame *frame)
{
    struct listed_alias *aliases = grow(host->aliases, host->alias_count, sizeof *aliases);

    if (!aliases)
        return TEKNAME_SYSTEM;
    host->aliases = aliases;
    aliases[host->alias_count].floats = !addr_is_none(frame->addr);
    return take_name(aliases[host->alias_count++].name, frame);
}

static enum tekname_status add_address(struct listed_host *host, const struct local_frame *frame)
{
    struct listed_address *addresses =
        grow(host->addresses, host->address_count, sizeof *addresses);
    const bool is_given = strcmp(frame->text, "given") == 0;

    if (!addresses)
        return TEKNAME_SYSTEM;
    host->addresses = addresses;

    size_t at = host->address_count++;
    for (; is_given && at > 0 && !addresses[at - 1].is_given; at--)
        addresses[at] = addresses[at - 1];
    addresses[at] = (struct listed_address){frame->addr, is_given};
    return TEKNAME_OK;
}

static void set_state(struct listed_host *host, const struct local_frame *frame)
{
    snprintf(host->source, sizeof host->source, "%s", frame->label);
    snprintf(host->state, sizeof host->state, "%.*s", NAME_SIZE - 1, frame->text);
    if (strcmp(host->state, "line") != 0 && strcmp(host->state, "unknown") != 0)
        host->since = time(NULL) - (time_t)frame->number;
}

static bool is_value(const struct local_frame *frame, const char *name)
{
    return frame->type == LOCAL_VALUE && strcmp(frame->label, name) == 0;
}

static bool take(const struct local_frame *frame, void *context)
{
    struct reading *reading = context;
    struct host_list *list = reading->list;
    struct listed_host *last = list->count > 0 ? &list->hosts[list->count - 1] : NULL;

    reading->exchange.deadline = deadline_in(DAEMON_SILENCE_MS);
    if (is_value(frame, "name"))
        reading->status = add_host(list, frame);
    else if (last && is_value(frame, "alias"))
        reading->status = add_alias(last, frame);
    else if (last && is_value(frame, "address"))
        reading->status = add_address(last, frame);
    else if (last && frame->type == LOCAL_DETAIL)
        set_state(last, frame);
    return reading->status == TEKNAME_OK;
}

/* In the order of people's counting: node9 comes before node10. */
static int by_name(const void *left, const void *right)
{
    const struct listed_host *a = left;
    const struct listed_host *b = right;
    const int order = strverscmp(a->name, b->name);
    const int lead = (strcmp(b->state, "up") == 0) - (strcmp(a->state, "up") == 0);

    if (order != 0 || lead != 0)
        return order != 0 ? order : lead;
    return (a->since > b->since) - (a->since < b->since);
}

enum tekname_status host_list_read(struct host_list *list, const struct invocation *invocation)
{
    struct reading reading = {
        list, {.type = LOCAL_HOSTS, .visit = take, .context = &reading}, TEKNAME_OK};

    *list = (struct host_list){0};

    const enum tekname_status status = daemon_ask(invocation, &reading.exchange);
    if (list->count > 0)
        qsort(list->hosts, list->count, sizeof *list->hosts, by_name);
    return reading.status != TEKNAME_OK ? reading.status : status;
}

void host_list_release(struct host_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        free(list->hosts[i].aliases);
        free(list->hosts[i].addresses);
    }
    free(list->hosts);
    *list = (struct host_list){0};
}
