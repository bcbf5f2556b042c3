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

void transmit_to_all(struct context *context, struct tagged_writer *writer,
                     const struct ifaddress *link, const char *what)
{
    struct datagram datagram = {
        .bytes = writer->bytes,
        .size = tagged_seal(writer, context->config.keyring),
        .peer = link->broadcast,
        .port = context->config.port,
    };

    send_out(context, &datagram, link);
    report_text(context, "sent", link->broadcast, what);
}
