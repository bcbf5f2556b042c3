#include "namedbg/machine/facts.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "libnsclient/deadline.h"
#include "namedbg/output/output.h"

enum {
    TIMEOUT_MS = 1000 /* probe must stay useful when the daemon hangs */
};

/* A note shows each byte that is not printable ASCII as \xNN, but we must open these. */
static void restore_path(char *path)
{
    for (char *at = path; (at = strstr(at, "\\x")) != NULL; at++) {
        unsigned char byte;

        if (strlen(at) >= 4 && sodium_hex2bin(&byte, 1, at + 2, 2, NULL, NULL, NULL) == 0) {
            *at = (char)byte;
            memmove(at + 1, at + 4, strlen(at + 4) + 1);
        }
    }
}

static bool names_a_path(const char *name)
{
    return strcmp(name, "config") == 0 || strcmp(name, "hosts") == 0 ||
           strcmp(name, "key-file") == 0;
}

static bool add(const struct local_frame *frame, void *context)
{
    struct facts *facts = context;

    if (frame->type != LOCAL_VALUE || facts->count == FACTS_MAX)
        return true;

    struct fact *fact = &facts->items[facts->count++];
    memcpy(fact->name, frame->label, sizeof fact->name);
    memcpy(fact->text, frame->text, sizeof fact->text);
    fact->addr = frame->addr;
    if (names_a_path(fact->name))
        restore_path(fact->text);
    return true;
}

enum tekname_status facts_read(struct facts *facts, const struct invocation *invocation)
{
    struct exchange exchange = {
        .type = LOCAL_INFO,
        .deadline = deadline_in(TIMEOUT_MS),
        .visit = add,
        .context = facts,
    };

    facts->count = 0;
    const enum tekname_status status = daemon_ask(invocation, &exchange);
    if (status != TEKNAME_OK)
        facts->count = 0;
    return status;
}

const struct fact *facts_next(const struct facts *facts, const char *name, const struct fact *after)
{
    for (size_t i = after ? (size_t)(after - facts->items) + 1 : 0; i < facts->count; i++)
        if (strcmp(facts->items[i].name, name) == 0)
            return &facts->items[i];
    return NULL;
}

const struct fact *facts_next_recent(const struct facts *facts, const char *name,
                                     const struct fact *after)
{
    do
        after = facts_next(facts, name, after);
    while (after && strtoul(after->text, NULL, 10) >= FACTS_RECENT_S);
    return after;
}

const char *facts_name_at(const struct facts *facts, struct addr addr)
{
    for (const struct fact *fact = NULL; (fact = facts_next(facts, "calls-itself", fact));)
        if (addr_equal(fact->addr, addr))
            return fact->text;
    return "";
}

const char *facts_text(const struct facts *facts, const char *name)
{
    const struct fact *fact = facts_next(facts, name, NULL);

    return fact ? fact->text : "";
}

uint32_t facts_number(const struct facts *facts, const char *name)
{
    return (uint32_t)strtoul(facts_text(facts, name), NULL, 10);
}

const char *facts_setting(const struct facts *facts, const char *name)
{
    const struct fact *flag = facts_next(facts, output_phrase("flag:%s", name).text, NULL);

    return flag ? flag->text : facts_text(facts, output_phrase("setting:%s", name).text);
}

bool facts_is_cut(const char *value)
{
    return strstr(value, "...") != NULL;
}
