/*
 * Multicast DNS on all links: it answers for the core's names, carries the core's questions, and
 * tells it what devices say. Like the core, it makes no system call and reads no clock.
 */
#ifndef NAMESERVER_MDNS_ENGINE_H
#define NAMESERVER_MDNS_ENGINE_H

#include "nameserver/mdns/link.h"

/* Set `io`, `owner`, `core` and `dice` of the context, and leave the rest zero. */
struct mdns_engine {
    struct mdns_context context;
    size_t link_count;
    struct mdns_link *links[MDNS_MAX_LINKS];
    uint32_t own_serial; /* of the core's names and addresses, as last followed */
    bool has_lost_track;
    bool has_news; /* since the last mdns_engine_advance */
    uint64_t due_ms;
};

/*
 * Follows the core and the settings, and sends what is due. Call it whenever the core has run or
 * a datagram has come, and at the time that it returns. It alone opens and closes sockets.
 */
uint64_t mdns_engine_advance(struct mdns_engine *engine, uint64_t now_ms);

/* Whether datagrams should lie unread until then, since they may be from another wire. */
bool mdns_engine_is_behind(const struct mdns_engine *engine);

/* After a suspend, or when events were lost. */
void mdns_engine_lose_track(struct mdns_engine *engine);

void mdns_engine_receive(struct mdns_engine *engine, const struct datagram *datagram,
                         uint64_t now_ms);

/* For core_io.ask_devices. */
void mdns_engine_ask(struct mdns_engine *engine, const char *name, uint64_t now_ms);

/* Says goodbye, and closes every socket. */
void mdns_engine_stop(struct mdns_engine *engine);

#endif
