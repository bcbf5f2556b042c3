#include "nameserver/core/net/transmit.h"

#include "nameserver/core/base/report.h"
#include "proto/lan/hello.h"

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
    /* A host that names a peer is often behind NAT; see probes_send for why that matters. */
    datagram.ephemeral = !(link && link->served) && context->config.settings->peers.count > 0;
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

struct datagram transmit_heading(const struct context *context, const struct link *link,
                                 struct addr to)
{
    const struct peer *peer = link->peer;

    if (peer)
        return (struct datagram){.peer = peer->end.addr,
                                 .port = peer->end.port,
                                 .interface = peer->is_in_tunnel ? link->interface : 0,
                                 .local = link->local,
                                 .ephemeral = peer->is_named};
    return (struct datagram){.peer = addr_is_none(to) ? link->broadcast : to,
                             .port = context->config.port,
                             .interface = link->interface,
                             .local = link->local};
}

void transmit_on(const struct proof *proof, struct tagged_writer *writer, const struct link *link,
                 struct addr to, const char *what)
{
    struct peer *peer = link->peer;

    if (peer && !link->is_open)
        return;
    if (peer)
        hello_append(writer, &(struct hello){proof_challenge_for(proof, peer->end), peer->challenge,
                                             .sequence = ++peer->sent});
    transmit_tagged(proof->context, writer, transmit_heading(proof->context, link, to), what);
}

void transmit_to_peers(const struct proof *proof, const struct links *links,
                       const struct envelope *request, const struct link *except)
{
    struct tagged_writer writer;

    LINKS_EACH (link, links) {
        if (!link->peer || link == except)
            continue;
        exchange_write(&writer, request, &(struct extras){.forwarded = true});
        transmit_on(proof, &writer, link, ADDR_NONE, "REQUEST");
    }
}
