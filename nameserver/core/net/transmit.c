#include "nameserver/core/net/transmit.h"

#include "nameserver/core/base/report.h"

static void send_out(struct context *context, struct datagram *datagram,
                     const struct ifaddress *link)
{
    if (link) {
        datagram->interface = link->index;
        datagram->local = link->addr;
    }
    context->config.io->send(context->config.context, datagram);
    context_count(context, COUNTER_SENT);
}

void transmit(struct context *context, const struct envelope *envelope, const struct extras *extras,
              const struct ifaddress *link, struct addr to, uint16_t port)
{
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    struct tagged_writer writer;
    struct datagram datagram = {.bytes = extras ? writer.bytes : bytes, .peer = to, .port = port};

    if (extras) {
        exchange_write(&writer, envelope, extras);
        datagram.size = tagged_seal(&writer, context->config.keyring);
        datagram.local = extras->sender.source;
    } else {
        datagram.size = envelope_seal(bytes, envelope, context->config.keyring);
    }
    send_out(context, &datagram, link);
    report_message(context, "sent", to, &envelope->message);
}

void transmit_tagged(struct context *context, struct tagged_writer *writer,
                     struct datagram datagram, const char *what)
{
    datagram.bytes = writer->bytes;
    datagram.size = tagged_seal(writer, context->config.keyring);
    send_out(context, &datagram, NULL);
    report_text(context, "sent", datagram.peer, what);
}

void transmit_on(struct context *context, struct tagged_writer *writer,
                 const struct ifaddress *link, struct addr to, const char *what)
{
    const struct datagram datagram = {
        .peer = addr_is_none(to) ? link->broadcast : to,
        .port = context->config.port,
        .interface = link->index,
        .local = link->addr,
    };

    transmit_tagged(context, writer, datagram, what);
}
