#include "nameserver/core/net/outsiders.h"

#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/times.h"

static bool is_recent(const struct outsider *outsider, uint64_t now_ms)
{
    return now_ms < outsider->heard_ms + LAPSE_MS;
}

/* With no name to show that two addresses are one host's, its IPv4 address stands for it. */
bool outsiders_is_listed(const struct outsiders *outsiders, const struct outsider *outsider)
{
    const uint64_t now_ms = outsiders->cards->context->now_ms;

    for (size_t i = 0; i < outsiders->count && outsider->name[0] == '\0'; i++)
        if (addr_family(outsider->addr) == FAMILY_IPV6 && outsiders->items[i].id == outsider->id &&
            addr_family(outsiders->items[i].addr) == FAMILY_IPV4 && outsider->id != 0 &&
            is_recent(&outsiders->items[i], now_ms))
            return false;
    return is_recent(outsider, now_ms);
}

void outsiders_forget_all(struct outsiders *outsiders)
{
    free(outsiders->items);
    outsiders->items = NULL;
    outsiders->count = 0;
}

static struct outsider *find(const struct outsiders *outsiders, struct addr addr)
{
    for (size_t i = 0; i < outsiders->count; i++)
        if (addr_equal(outsiders->items[i].addr, addr))
            return &outsiders->items[i];
    return NULL;
}

static void forget(struct outsiders *outsiders, struct outsider *outsider)
{
    if (outsider)
        *outsider = outsiders->items[--outsiders->count];
}

/* It takes the place of the one that has been silent longest, if that is gone or we are full. */
static struct outsider *add(struct outsiders *outsiders, struct addr addr)
{
    struct context *context = outsiders->cards->context;

    if (!outsiders->items)
        outsiders->items = context_allocate(context, MAX_OUTSIDERS * sizeof *outsiders->items);
    if (!outsiders->items)
        return NULL;

    struct outsider *place = outsiders->items;
    for (size_t i = 1; i < outsiders->count; i++)
        if (outsiders->items[i].heard_ms < place->heard_ms)
            place = &outsiders->items[i];
    if (outsiders->count == 0 ||
        (outsiders->count < MAX_OUTSIDERS && is_recent(place, context->now_ms)))
        place = &outsiders->items[outsiders->count++];
    *place = (struct outsider){.addr = addr};
    return place;
}

/*
 * A daemon that has just started learns at once that the keys differ, and not a minute later when
 * our card is due. On a signed LAN one reply is enough for that, so only the hub sends it.
 */
static void reply(struct outsiders *outsiders, const struct datagram *datagram)
{
    const struct cards *cards = outsiders->cards;
    const struct ifaddress *net =
        own_net_of_arrival(&outsiders->store->own, datagram->interface, datagram->peer);
    const struct link *link = net ? links_find(cards->links, net->net) : NULL;

    if (link && own_sees_as_host(&outsiders->store->own, datagram->peer) &&
        !(link->hub && cards->context->config.keyring) &&
        rate_allows(&outsiders->replies, RATE_REPLIES, cards->context->now_ms))
        cards_show(cards, link, datagram->peer);
}

static void hear_tagged(struct outsiders *outsiders, struct outsider *outsider,
                        const struct datagram *datagram)
{
    struct tagged_reader reader;
    struct card card;

    if (tagged_peek(&reader, datagram->bytes, datagram->size) != TAGGED_CARD ||
        !card_read(&card, &reader))
        return;
    outsider->id = card.sender.id;
    if (card.entry_count > 0)
        memcpy(outsider->name, card.entries[0].names[0], NAME_SIZE);
    if (card.leaving)
        forget(outsiders, outsider);
    else if (card.solicits)
        reply(outsiders, datagram);
}

/* A card has the better name, since version 3 has no room for a long one. */
static void hear_version_3(struct outsider *outsider, const struct datagram *datagram)
{
    struct message message;

    if (outsider->name[0] == '\0' && envelope_peek(&message, datagram->bytes, datagram->size) &&
        message.type == WIRE_ANSWER && addr_equal(message.host.addr, datagram->peer) &&
        !name_equal(message.host.names[0], CARD_NO_NAME))
        memcpy(outsider->name, message.host.names[0], NAME_SIZE);
}

static bool is_about_keys(const struct store *store, enum envelope_fault fault, struct addr peer)
{
    const struct term term = term_of_addr(peer);

    /* The hosts file is where an old machine without a key belongs. */
    if (fault == ENVELOPE_UNSIGNED)
        return !hosts_mentions(store->hosts, &term);
    return fault == ENVELOPE_SIGNED || fault == ENVELOPE_BAD_TAG;
}

void outsiders_hear(struct outsiders *outsiders, enum envelope_fault fault,
                    const struct datagram *datagram)
{
    struct outsider *outsider = find(outsiders, datagram->peer);

    if (fault == ENVELOPE_OK)
        forget(outsiders, outsider);
    if (!is_about_keys(outsiders->store, fault, datagram->peer) ||
        (!outsider && !(outsider = add(outsiders, datagram->peer))))
        return;

    outsider->fault = fault;
    outsider->heard_ms = outsiders->cards->context->now_ms;
    if (tagged_recognise(datagram->bytes, datagram->size))
        hear_tagged(outsiders, outsider, datagram);
    else
        hear_version_3(outsider, datagram);
}
