#include "nameserver/core/belief/own_record.h"

#include <stdlib.h>
#include <string.h>

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/times.h"
#include "nameserver/core/store/deference.h"

enum {
    MORE_NAMES_SIZE = LINES_MAX_LINE_SIZE + NODE_MAX_NAMES * RECORD_MAX_NAME_SIZE
};

/* Those that the record lists, if it has room, the best first. */
static size_t order_entries(const struct own *own, const struct own_entry *entries[WIRE_MAX_NETS])
{
    size_t count = 0;

    for (enum own_rank rank = OWN_PREFERRED; rank < OWN_LINK_LOCAL; rank++)
        for (size_t i = 0; i < own->entry_count; i++)
            if (own_rank_of(own->entries[i].link) == rank)
                entries[count++] = &own->entries[i];
    return count;
}

/* A line for an address of ours stays as it is, so that hosts with one file have one list. */
static bool shared_line(const struct store *store, const struct hosts_line *line, struct host *host)
{
    if (store->context->config.settings->no_share_hosts || line->deleted)
        return false;
    if (!own_serves_addr(&store->own, line->addr))
        return resolve_may_share(store, line->addr) && resolve_line(store, line, host);
    hosts_entry(line, host);
    return !addr_is_link_local(line->addr);
}

/* Writes the lines unless `out` is NULL. Returns their size, or any that is too long. */
static size_t encode_lines(const struct own_record *own_record, uint8_t *out)
{
    const struct store *store = own_record->store;
    const struct own_entry *entries[WIRE_MAX_NETS];
    uint8_t scratch[LINES_MAX_LINE_SIZE];
    size_t size = 0;
    struct host line;

    for (size_t i = own_record->address_count, count = order_entries(&store->own, entries);
         i < count; i++)
        size += lines_encode(out ? out + size : scratch, &entries[i]->host);
    for (size_t i = 0; i < store->hosts->line_count && size <= MAX_LIST_BYTES; i++)
        if (shared_line(store, store->hosts->lines[i], &line))
            size += lines_encode(out ? out + size : scratch, &line);
    return size;
}

static struct record_name name_at(const struct identity *identity, size_t number)
{
    struct record_name name = {.since_ms = identity->kept.names[number].since_ms,
                               .yields = identity->kept.names[number].yields,
                               .scope = identity->scopes[number]};

    memcpy(name.text, identity->kept.names[number].name, NAME_SIZE);
    return name;
}

/* What follows the lines. Returns its size. */
static size_t encode_more_names(const struct own_record *own_record, uint8_t out[MORE_NAMES_SIZE])
{
    const struct identity *identity = &own_record->store->identity;

    if (own_record->name_count == identity->kept.count)
        return 0;

    size_t size = lines_encode(out, &(struct host){0});
    for (size_t i = own_record->name_count; i < identity->kept.count; i++) {
        const struct record_name name = name_at(identity, i);

        size += record_encode_name(out + size, &name);
    }
    return size;
}

static void make_lines(struct own_record *own_record)
{
    uint8_t names[MORE_NAMES_SIZE];
    const size_t names_size = encode_more_names(own_record, names);
    const size_t lines_size = encode_lines(own_record, NULL);
    const bool lines_fit = lines_size + names_size <= MAX_LIST_BYTES;
    const size_t size = (lines_fit ? lines_size : 0) + names_size;
    uint8_t *bytes = size > 0 ? context_allocate(own_record->context, size) : NULL;

    if (bytes && lines_fit)
        encode_lines(own_record, bytes);
    if (bytes)
        memcpy(bytes + size - names_size, names, names_size);
    lines_set_own(&own_record->store->lines, bytes, bytes ? size : 0);
    own_record->lines_are_outdated = size > 0 && !bytes;
    own_record->lines_are_too_long = !lines_fit || own_record->lines_are_outdated;
}

static void add_names(const struct identity *identity, struct record_body *body)
{
    for (size_t i = 0; i < identity->kept.count && !body->has_more_names; i++) {
        const struct record_name name = name_at(identity, i);

        body->has_more_names = !record_add_name(body, &name);
    }
}

static enum doubt_cause worse(enum doubt_cause a, enum doubt_cause b)
{
    return a > b ? a : b;
}

static size_t index_of(const struct record_body *body, uint64_t segment)
{
    size_t at = 0;

    while (at < body->attachment_count && body->attachments[at].segment != segment)
        at++;
    return at;
}

/* False if there is no room for it. */
static bool attach(struct record_body *body, const struct link *link, uint64_t segment,
                   enum doubt_cause doubt)
{
    if (index_of(body, segment) < body->attachment_count)
        return true;
    if (body->attachment_count == RECORD_MAX_ATTACHMENTS)
        return false;
    body->attachments[body->attachment_count++] =
        (struct record_attachment){segment, (uint8_t)doubt, link->peer != NULL};
    return true;
}

/* Returns the doubt that concerns all of them: a gateway brings each link's to all the others. */
static enum doubt_cause add_attachments(const struct own_record *own_record,
                                        struct record_body *body)
{
    enum doubt_cause common = DOUBT_NONE;

    LINKS_EACH (link, own_record->links) {
        const uint64_t segment = link->membership.segment;
        const enum doubt_cause doubt =
            link->hub ? DOUBT_NONE : picture_doubt_to_tell(own_record->picture, link);

        if (body->forwards)
            common = worse(common, doubt);
        if ((link->has_company && !attach(body, link, segment, doubt)) ||
            (link->has_guests &&
             !attach(body, link, site_guest_segment(own_record->store->identity.kept.id, segment),
                     doubt)))
            common = worse(common, DOUBT_TOO_MUCH);
    }
    return common;
}

/* That of its own network if others are there, or else that of a peer which sees the address. */
static uint8_t attachment_of(const struct own_record *own_record, const struct record_body *body,
                             const struct ifaddress *ours)
{
    const struct ifaddress *net = own_net_of(&own_record->store->own, ours->addr);
    const struct link *lan = net ? links_find(own_record->links, net->net) : NULL;
    size_t at = lan ? index_of(body, lan->membership.segment) : body->attachment_count;

    LINKS_EACH (link, own_record->links)
        if (at == body->attachment_count && link->peer &&
            (addr_equal(link->local, ours->addr) ||
             network_contains(ours->net, link->peer->end.addr)))
            at = index_of(body, link->membership.segment);
    return at < body->attachment_count ? (uint8_t)at : RECORD_NO_ATTACHMENT;
}

/* Returns how many there was room for. */
static size_t add_addresses(const struct own_record *own_record, struct record_body *body)
{
    const struct store *store = own_record->store;
    const struct own_entry *entries[WIRE_MAX_NETS];
    const size_t count = order_entries(&store->own, entries);

    for (size_t i = 0; i < count && !body->partial; i++) {
        const struct host *entry = &entries[i]->host;
        struct record_address address = {
            .host.addr = entry->addr,
            .secondary = entries[i]->link->secondary,
            .preferred = own_rank_of(entries[i]->link) == OWN_PREFERRED,
            .is_in_dns = deference_own_full_name(store, entry->addr) != NULL,
            .prefix_length = (uint8_t)network_prefix_length(own_prefix_of(entries[i]->link)),
            .attachment = attachment_of(own_record, body, entries[i]->link),
        };

        for (uint32_t n = 0; n < entry->name_count; n++)
            if (identity_number_of(&store->identity, entry->names[n]) == store->identity.kept.count)
                host_add_name(&address.host, text_span(entry->names[n]));
        body->partial = !record_add_address(body, &address);
    }
    return body->address_count;
}

static void make_body(struct own_record *own_record, struct record_body *body)
{
    const struct store *store = own_record->store;
    const char *full_name = deference_own_full_name(store, ADDR_NONE);

    memset(body, 0, offsetof(struct record_body, names));
    body->forwards = !own_record->context->config.settings->no_forward;
    body->has_ipv4 = own_serves_family(&store->own, FAMILY_IPV4);
    body->domain = store->domain.id;
    if (full_name)
        memcpy(body->full_name, full_name, FULL_NAME_SIZE);

    enum doubt_cause common = add_attachments(own_record, body);
    add_names(&store->identity, body);

    const size_t address_count = add_addresses(own_record, body);
    if (own_record->lines_are_outdated || address_count != own_record->address_count ||
        body->name_count != own_record->name_count) {
        own_record->name_count = body->name_count;
        own_record->address_count = address_count;
        make_lines(own_record);
    }
    body->lines = store->lines.own_name;
    if (own_record->lines_are_too_long)
        common = worse(common, DOUBT_TOO_MUCH);
    for (size_t i = 0; i < body->attachment_count; i++)
        body->attachments[i].doubt = (uint8_t)worse(common, body->attachments[i].doubt);
}

static bool is_unchanged(const struct own_record *own_record, const struct record_view *view)
{
    const struct node *self = own_record->site->self;

    if (!self || !self->record || own_record->must_change)
        return false;

    const struct record_view held = site_view(own_record->site, self->record);
    return held.size == view->size && memcmp(held.bytes, view->bytes, view->size) == 0;
}

static void retry(void *module, struct timer *timer)
{
    (void)timer;
    ((struct own_record *)module)->links->have_changed = true;
}

void own_record_restate(struct own_record *own_record)
{
    struct site *site = own_record->site;
    struct store *store = own_record->store;
    const uint64_t now_ms = own_record->context->now_ms;
    uint8_t bytes[RECORD_MAX_BODY];
    struct record_body body;

    if (store->identity.kept.count == 0 || own_record->context->config.settings->protocol_1989)
        return;
    make_body(own_record, &body);

    /* By the clock, so that it also rises across a restart. */
    const uint64_t serial = now_ms > own_record->serial ? now_ms : own_record->serial + 1;
    const struct record_view view = {
        {store->identity.kept.id, serial, RECORD_UP, .clock_ms = now_ms},
        bytes,
        record_encode_body(bytes, &body),
    };
    if (!site->self)
        site->self = nodes_add(&store->nodes, view.head.id, NODE_CURRENT, NULL, 0);
    if (!is_unchanged(own_record, &view)) {
        own_record->must_change = !site->self || !site_put(site, site->self, &view, &body);
        if (!own_record->must_change) {
            own_record->serial = site->self->serial = serial;
            site->self->has_other_lines = body.lines.size > 0 || own_record->lines_are_too_long;
            updates_spread(own_record->updates, site->self, &(struct arrival){0});
        }
    }
    if (own_record->must_change || own_record->lines_are_outdated)
        context_within(own_record->context, &own_record->retry, FIRST_GAP_MS, retry, own_record);
}

void own_record_review_lines(struct own_record *own_record)
{
    own_record->lines_are_outdated = true;
    own_record->links->have_changed = true;
}

void own_record_outbid(struct own_record *own_record, uint64_t serial)
{
    if (serial > own_record->serial)
        own_record->serial = serial;
    own_record->must_change = true;
    own_record->links->have_changed = true;
}

void own_record_start_over(struct own_record *own_record)
{
    struct node *old = own_record->site->self;

    own_record->site->self = NULL;
    if (old)
        site_remove(own_record->site, old);
    own_record->serial = 0;
    own_record->lines_are_outdated = true; /* they may have tenures in them */
    own_record_outbid(own_record, 0);
}
