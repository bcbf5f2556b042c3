#include "namedbg/output/naming.h"

#include <string.h>

enum {
    SERIES_LENGTH = 400 /* five lines of a terminal */
};

struct phrase naming_at(const char *name, struct addr addr)
{
    const struct addr_text where = output_addr(addr);
    const char *zone = strchr(where.text, '%');

    if (name[0] == '\0')
        return output_phrase("%s", where.text);
    return zone ? output_phrase("%s on %s", name, zone + 1)
                : output_phrase("%s at %s", name, where.text);
}

struct phrase naming_host(const struct facts *facts, struct addr addr)
{
    return naming_at(facts_name_at(facts, addr), addr);
}

bool naming_add(struct series *series, const char *item)
{
    series->joined =
        output_phrase("%s%s%s", series->joined.text, series->count > 0 ? ", " : "", item);
    series->count++;
    return strlen(series->joined.text) >= SERIES_LENGTH;
}
