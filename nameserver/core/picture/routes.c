#include "nameserver/core/picture/routes.h"

enum {
    AT_ORIGIN,
    AT_CHECKSUM_HIGH,
    AT_CHECKSUM_LOW,
    AT_COUNT,
    AT_DOUBT,
    AT_HOP_COUNT,
    AT_HOPS,
};

void routes_write(struct words *words, const struct route *route, uint32_t next_hop)
{
    const uint32_t head[AT_HOPS] = {
        [AT_ORIGIN] = route->origin,
        [AT_CHECKSUM_HIGH] = (uint32_t)(route->summary.checksum >> 32),
        [AT_CHECKSUM_LOW] = (uint32_t)route->summary.checksum,
        [AT_COUNT] = route->summary.count,
        [AT_DOUBT] = route->doubt,
        [AT_HOP_COUNT] = route->hop_count + (next_hop != 0),
    };

    words_add(words, head, AT_HOPS);
    words_add(words, route->hops, route->hop_count);
    words_add(words, &next_hop, next_hop != 0);
}

bool routes_read(const uint32_t *words, size_t count, size_t *at, struct route *route)
{
    if (*at + AT_HOPS > count)
        return false;

    const uint32_t *head = words + *at;
    if (head[AT_HOP_COUNT] == 0 || head[AT_HOP_COUNT] > count - *at - AT_HOPS)
        return false;
    *route = (struct route){
        .origin = head[AT_ORIGIN],
        .summary = {(uint64_t)head[AT_CHECKSUM_HIGH] << 32 | head[AT_CHECKSUM_LOW], head[AT_COUNT]},
        /* A cause that a later release may add is still a doubt. */
        .doubt = head[AT_DOUBT] < DOUBT_OFF ? (enum doubt_cause)head[AT_DOUBT] : DOUBT_TOO_MUCH,
        .hop_count = head[AT_HOP_COUNT],
        .hops = head + AT_HOPS,
    };
    *at += AT_HOPS + route->hop_count;
    return true;
}

bool routes_passes(const struct route *route, uint32_t net_number)
{
    for (uint32_t i = 0; i < route->hop_count; i++)
        if (route->hops[i] == net_number)
            return true;
    return false;
}
