#include "nameserver/core/net/transmit.h"

#include "nameserver/core/base/report.h"

void transmit(struct context *context, const struct envelope *envelope, const struct link *link,
              struct addr to, uint16_t port)
{
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    const bool direct =
        link && (addr_equal(to, link->broadcast) || network_contains(link->net, to));
    const struct datagram datagram = {
        .bytes = bytes,
        .size = envelope_seal(bytes, envelope, context->config.keyring),
        .peer = to,
        .port = port,
        .interface = direct ? link->index : 0,
        .local = direct ? link->addr : ADDR_NONE,
    };

    context->config.io->send(context->config.context, &datagram);
    context_count(context, COUNTER_SENT);
    report_message(context, "sent", to, &envelope->message);
}

void transmit_broadcast(struct context *context, const struct envelope *envelope,
                        const struct link *link)
{
    transmit(context, envelope, link, link->broadcast, context->config.port);
}
