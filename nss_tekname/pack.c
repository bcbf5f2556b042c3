#include "nss_tekname/pack.h"

#include <netinet/in.h>
#include <stdalign.h>
#include <string.h>

struct arena {
    char *next;
    size_t left;
};

static void *take(struct arena *arena, size_t size, size_t alignment)
{
    const size_t padding = -(uintptr_t)arena->next % alignment;

    if (arena->left < padding + size)
        return NULL;

    char *start = arena->next + padding;
    arena->next = start + size;
    arena->left -= padding + size;
    return start;
}

#define TAKE(arena, type, count) take(arena, sizeof(type) * (count), alignof(type))

static char *take_string(struct arena *arena, const char *string)
{
    const size_t size = strlen(string) + 1;
    char *copy = TAKE(arena, char, size);

    return copy ? memcpy(copy, string, size) : NULL;
}

static bool has_full_name(const struct answer *answer)
{
    return answer->full_name[0] != '\0';
}

/* A full name goes before the others, which makes the short one an alias. */
static const char *name_at(const struct answer *answer, uint32_t index)
{
    if (!has_full_name(answer))
        return answer->host.names[index];
    return index == 0 ? answer->full_name : answer->host.names[index - 1];
}

enum result pack_hostent(const struct answer *answer, int family, struct hostent *host,
                         char *buffer, size_t size)
{
    struct arena arena = {buffer, size};
    const uint32_t name_count = answer->host.name_count + has_full_name(answer);
    char **names = TAKE(&arena, char *, name_count + 1);
    char **addr_list = TAKE(&arena, char *, answer->addr_count + 1);
    const size_t length = family == AF_INET ? sizeof(struct in_addr) : sizeof(struct in6_addr);
    char *addrs = take(&arena, length * answer->addr_count, alignof(struct in6_addr));

    if (!names || !addr_list || !addrs)
        return RESULT_NO_ROOM;

    for (uint32_t i = 0; i < name_count; i++) {
        names[i] = take_string(&arena, name_at(answer, i));
        if (!names[i])
            return RESULT_NO_ROOM;
    }
    names[name_count] = NULL;

    for (uint32_t i = 0; i < answer->addr_count; i++) {
        addr_list[i] = addrs + i * length;
        if (family == AF_INET)
            addr_to_bytes(answer->addrs[i], addr_list[i]);
        else
            memcpy(addr_list[i], answer->addrs[i].bytes, length);
    }
    addr_list[answer->addr_count] = NULL;

    *host = (struct hostent){
        .h_name = names[0],
        .h_aliases = names + 1,
        .h_addrtype = family,
        .h_length = (int)length,
        .h_addr_list = addr_list,
    };
    return RESULT_FOUND;
}

enum result pack_tuples(const struct answer *answer, struct gaih_addrtuple **list, char *buffer,
                        size_t size)
{
    struct arena arena = {buffer, size};
    struct gaih_addrtuple *tuples = TAKE(&arena, struct gaih_addrtuple, answer->addr_count);
    char *name = take_string(&arena, name_at(answer, 0));

    if (!tuples || !name)
        return RESULT_NO_ROOM;

    for (uint32_t i = 0; i < answer->addr_count; i++) {
        tuples[i] = (struct gaih_addrtuple){
            .next = i + 1 < answer->addr_count ? &tuples[i + 1] : NULL,
            .name = name,
            .family = addr_family(answer->addrs[i]) == FAMILY_IPV4 ? AF_INET : AF_INET6,
            .scopeid = answer->addrs[i].zone,
        };
        addr_to_bytes(answer->addrs[i], tuples[i].addr);
    }

    /* nscd passes a first tuple of its own, and reads that rather than *list afterwards. */
    if (*list)
        **list = tuples[0];
    else
        *list = tuples;
    return RESULT_FOUND;
}
