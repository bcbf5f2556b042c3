#include "namedbg/output/peers.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "proto/base/socket_address.h"

/* To connect a UDP socket only looks the route up, and sends nothing. */
static bool has_a_route_to(struct endpoint end)
{
    const union socket_address address = socket_address_of(end.addr, end.port);
    const int fd = socket(address.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    const bool has = fd >= 0 && connect(fd, &address.any, socket_address_size(&address)) == 0;

    if (fd >= 0)
        close(fd);
    return has;
}

/* A host with another key drops what we send without a word, so silence has several causes. */
static struct story story_of_silence(struct endpoint end)
{
    const struct addr_text where = output_addr(end.addr);

    if (!has_a_route_to(end))
        return (struct story){
            output_phrase("this host has no route to the peer %s", where.text),
            output_phrase("bring up the tunnel or add the route, or correct the peer setting"),
        };
    return (struct story){
        output_phrase("the peer %s does not answer", where.text),
        output_phrase("see that it runs release 0.3 or later with the same key, and that every "
                      "firewall on the way lets UDP port %u through",
                      end.port),
    };
}

struct peers peers_of(const struct facts *facts)
{
    struct peers peers = {0};

    for (const struct fact *fact = NULL;
         (fact = facts_next(facts, "peer-state", fact)) && peers.count < SETTINGS_MAX_ENDPOINTS;) {
        struct peer *peer = &peers.items[peers.count++];
        char *state;

        peer->end = (struct endpoint){fact->addr, (uint16_t)strtoul(fact->text, &state, 10)};
        peer->is_up = strcmp(state, " up") == 0;
        if (!peer->is_up)
            peer->story = story_of_silence(peer->end);
    }
    return peers;
}
