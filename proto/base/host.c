#include "proto/base/host.h"

#include <string.h>

bool host_add_name(struct host *host, struct span text)
{
    if (host->name_count == HOST_MAX_NAMES || !name_parse(host->names[host->name_count], text))
        return false;
    host->name_count++;
    return true;
}

void host_put_name(struct host *host, const char *name)
{
    if (host_has_name(host, name))
        return;
    host->name_count -= host->name_count == HOST_MAX_NAMES;
    host_add_name(host, text_span(name));
}

bool host_has_name(const struct host *host, const char *name)
{
    for (uint32_t i = 0; i < host->name_count; i++)
        if (name_equal(host->names[i], name))
            return true;
    return false;
}

bool host_equal(const struct host *a, const struct host *b)
{
    return addr_equal(a->addr, b->addr) && a->name_count == b->name_count &&
           memcmp(a->names, b->names, (size_t)a->name_count * NAME_SIZE) == 0;
}

void host_add_to_answer(const struct host *host, struct answer *answer)
{
    if (answer->addr_count == 0)
        answer->host = *host;
    if (answer->addr_count < ANSWER_MAX_ADDRS)
        answer->addrs[answer->addr_count++] = host->addr;
}

bool host_narrow_answer(struct answer *answer, enum family families)
{
    uint32_t kept = 0;

    for (uint32_t i = 0; i < answer->addr_count; i++)
        if ((addr_family(answer->addrs[i]) & families) != 0)
            answer->addrs[kept++] = answer->addrs[i];
    answer->addr_count = kept;
    answer->host.addr = kept > 0 ? answer->addrs[0] : ADDR_NONE;
    return kept > 0;
}
