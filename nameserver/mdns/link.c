#include "nameserver/mdns/link.h"

#include "nameserver/core/store/store.h"
#include "proto/base/bytes.h"

static size_t slot_of(enum family family)
{
    return family == FAMILY_IPV6;
}

static struct addr group_of(enum family family, uint32_t interface)
{
    struct addr group;

    addr_parse(&group, family == FAMILY_IPV4 ? "224.0.0.251" : "ff02::fb");
    group.zone = family == FAMILY_IPV6 ? interface : 0;
    return group;
}

static const struct ifaddress *find_source(const struct mdns_link *link, enum family family)
{
    const struct own *own = &core_store(link->context->core)->own;
    const struct ifaddress *best = NULL;

    for (size_t i = 0; i < own->entry_count; i++) {
        const struct ifaddress *source = own->entries[i].link;

        if (source->served && source->index == link->interface &&
            addr_family(source->addr) == family && ifaddress_can_speak(source) &&
            (!best || own_rank_of(source) < own_rank_of(best)))
            best = source;
    }
    return best;
}

static void close_socket(const struct mdns_link *link, struct mdns_socket *socket)
{
    if (socket->handle)
        link->context->io->close(link->context->owner, socket->handle);
    socket->handle = NULL;
}

bool mdns_link_follow(struct mdns_link *link)
{
    const struct mdns_context *context = link->context;
    bool has_opened = false;

    for (enum family family = FAMILY_IPV4; family <= FAMILY_IPV6; family++) {
        struct mdns_socket *socket = &link->sockets[slot_of(family)];
        const struct ifaddress *source = find_source(link, family);

        if (!source) {
            close_socket(link, socket);
            continue;
        }
        socket->source = source->addr;
        if (!socket->handle) {
            socket->handle =
                context->io->open(context->owner, group_of(family, link->interface), source);
            has_opened |= socket->handle != NULL;
        }
    }
    return has_opened;
}

void mdns_link_close(struct mdns_link *link)
{
    for (size_t i = 0; i < MDNS_FAMILIES; i++)
        close_socket(link, &link->sockets[i]);
}

bool mdns_link_has(const struct mdns_link *link, enum family family)
{
    return link->sockets[slot_of(family)].handle != NULL;
}

struct mdns_claim *mdns_link_claim(const struct mdns_link *link, const char *name)
{
    for (size_t i = 0; i < link->claim_count; i++)
        if (name_equal(link->claims[i].name, name))
            return &link->claims[i];
    return NULL;
}

static bool send_to(const struct mdns_link *link, const struct mdns_writer *writer,
                    struct addr peer, uint16_t port)
{
    const struct mdns_context *context = link->context;
    const struct mdns_socket *socket = &link->sockets[slot_of(addr_family(peer))];
    const struct datagram datagram = {
        .bytes = writer->bytes,
        .size = mdns_writer_size(writer),
        .peer = peer,
        .port = port,
        .interface = link->interface,
        .local = socket->source,
    };

    if (!socket->handle)
        return false;

    const bool was_sent = context->io->send(context->owner, socket->handle, &datagram);
    core_count(context->core, was_sent ? COUNTER_MDNS_SENT : COUNTER_SEND_ERRORS);
    return was_sent;
}

static uint32_t digest_of(const uint8_t *bytes, size_t size)
{
    uint64_t digest = size;

    for (size_t i = 0; i < size; i++)
        digest = bytes_mix(digest + bytes[i]);
    return (uint32_t)digest;
}

void mdns_link_multicast(struct mdns_link *link, const struct mdns_writer *writer)
{
    struct mdns_context *context = link->context;

    if (mdns_writer_size(writer) == NS_HFIXEDSZ)
        return;
    context->echoes[context->echo_count++ % MDNS_MAX_ECHOES] =
        digest_of(writer->bytes, mdns_writer_size(writer));
    for (enum family family = FAMILY_IPV4; family <= FAMILY_IPV6; family++)
        if (send_to(link, writer, group_of(family, link->interface), MDNS_PORT) &&
            link->unheard_since_ms == 0)
            link->unheard_since_ms = context->now_ms;
}

void mdns_link_reply(struct mdns_link *link, const struct mdns_writer *writer,
                     const struct datagram *query)
{
    send_to(link, writer, query->peer, query->port);
}

bool mdns_link_is_echo(const struct mdns_link *link, const struct datagram *datagram)
{
    const struct mdns_context *context = link->context;
    const uint32_t digest = digest_of(datagram->bytes, datagram->size);

    for (size_t i = 0; i < context->echo_count && i < MDNS_MAX_ECHOES; i++)
        if (context->echoes[i] == digest)
            return true;
    return false;
}

void mdns_batch_begin(struct mdns_batch *batch, struct mdns_link *link, bool is_response)
{
    batch->link = link;
    batch->is_response = is_response;
    mdns_writer_begin(&batch->writer, 0, is_response);
}

void mdns_batch_add(struct mdns_batch *batch, mdns_write_fn *write, const struct mdns_claim *claim)
{
    const struct mdns_writer before = batch->writer;

    write(&batch->writer, claim);
    if (!batch->writer.is_full)
        return;
    mdns_link_multicast(batch->link, &before);
    mdns_writer_begin(&batch->writer, 0, batch->is_response);
    write(&batch->writer, claim);
}

void mdns_batch_end(struct mdns_batch *batch)
{
    mdns_link_multicast(batch->link, &batch->writer);
}
