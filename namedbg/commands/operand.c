#include "namedbg/commands/operand.h"

#include <net/if.h>
#include <string.h>

#include "namedbg/output/output.h"
#include "proto/base/dotted.h"

bool operand_as_addr(struct addr *addr, const char *operand)
{
    const char *zone = strchr(operand, '%');
    const int length = (int)strcspn(operand, "%");
    struct addr bare;

    if (!addr_parse(&bare, output_phrase("%.*s", length, operand).text) || addr_is_none(bare))
        return false;
    *addr = addr_on_interface(bare, zone ? if_nametoindex(zone + 1) : 0);
    return !zone || addr->zone != 0;
}

bool operand_as_question(struct host *question, const char *operand)
{
    struct span name = text_span(operand);

    if (name.length > 0 && name.start[name.length - 1] == '.')
        name.length--;
    *question = (struct host){0};
    return operand_as_addr(&question->addr, operand) || host_add_name(question, name);
}

const char *operand_as_dotted(char text[DNS_NAME_SIZE], const char *operand)
{
    struct addr addr;

    return !addr_parse(&addr, operand) && dotted_parse(text, text_span(operand)) ? text : NULL;
}

bool operand_parse(struct host *question, const char *operand)
{
    if (operand_as_question(question, operand))
        return true;
    output_error("%s: not found: neither an address nor a name of 1 to %d letters, digits, _ and -",
                 operand, NAME_SIZE - 1);
    return false;
}
