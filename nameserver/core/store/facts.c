#include "nameserver/core/store/facts.h"

#include <stdio.h>
#include <string.h>

void facts_set(struct facts *facts, const char *name, const char *text)
{
    size_t at = 0;

    while (at < facts->count && strcmp(facts->items[at].name, name) != 0)
        at++;
    if (!text && at < facts->count)
        facts->items[at] = facts->items[--facts->count];
    if (!text || at == MAX_FACTS)
        return;

    facts->count += at == facts->count;
    snprintf(facts->items[at].name, NAME_SIZE, "%s", name);
    snprintf(facts->items[at].text, LOCAL_TEXT_SIZE, "%s", text);
}
