#include "nameserver/core/net/transmit.h"

#include "nameserver/core/state.h"

void transmit(struct core *core, const struct envelope *envelope, const struct link *net,
              uint32_t to, uint16_t port)
{
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    const bool direct = net && (to == net->broadcast || link_contains(net, to));
    const struct datagram datagram = {
        .bytes = bytes,
        .size = envelope_seal(bytes, envelope, core->config.keyring),
        .peer = to,
        .port = port,
        .interface = direct ? net->index : 0,
        .local = direct ? net->addr : 0,
    };

    core->config.io->send(core->config.context, &datagram);
    core_count(core, COUNTER_SENT);
    report_message(core, "sent", to, &envelope->message);
}

void transmit_broadcast(struct core *core, const struct envelope *envelope, const struct link *net)
{
    transmit(core, envelope, net, net->broadcast, core->config.port);
}
