#include "proto/config/pattern.h"

#include <fnmatch.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>

#include "proto/base/name.h"

bool pattern_as_network(struct network *network, const char *pattern)
{
    struct addr addr;

    if (!addr_parse(&addr, pattern))
        return network_parse(network, pattern);
    *network = (struct network){addr, 8 * ADDR_SIZE};
    return true;
}

/* Without what ip link adds to a name. A glob keeps its @, or *@* would match everything. */
static void undecorate(char glob[PATTERN_SIZE], const char *pattern)
{
    size_t length = strcspn(pattern, "@*?[");

    if (pattern[length] != '@')
        length = strlen(pattern);
    if (length > 0 && pattern[length - 1] == ':')
        length--;
    snprintf(glob, PATTERN_SIZE, "%.*s", (int)length, pattern);
}

bool pattern_matches_name(const char *pattern, const char *name)
{
    char glob[PATTERN_SIZE];

    undecorate(glob, pattern);
    return fnmatch(pattern, name, 0) == 0 || fnmatch(glob, name, 0) == 0;
}

static const char *glob_flaw(const char *glob)
{
    size_t shortest_match = 0;

    for (const char *c = glob; *c != '\0'; c++) {
        shortest_match += *c != '*';
        if (*c == '[')
            c = strchr(c, ']');
        else if (!name_allows(*c) && !strchr("*?.:", *c))
            return "it has a character that is foreign to interface names";
        if (!c)
            return "a [ is not closed";
    }
    if (shortest_match >= IFNAMSIZ)
        return "it is longer than an interface's name can be";
    if (shortest_match <= 1 && glob[0] == '[' && !strchr(glob, '*'))
        return "brackets stand for one character (leave them out)";
    return glob[0] == '\0' ? "it holds no name" : NULL;
}

const char *pattern_flaw(const char *pattern)
{
    char glob[PATTERN_SIZE];

    if (pattern_as_network(&(struct network){0}, pattern))
        return NULL;
    undecorate(glob, pattern);
    if (strchr(glob, '/') || (strchr(glob, '.') && glob[strspn(glob, "0123456789.*")] == '\0' &&
                              strpbrk(glob, "0123456789") == glob))
        return "it is neither a name nor a network such as 10.0.2.0/24";
    return glob_flaw(glob);
}
