#include "nameserver/mdns/engine.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "nameserver/core/store/store.h"
#include "nameserver/mdns/answers.h"
#include "nameserver/mdns/claims.h"

enum {
    ECHO_MS = 250,          /* our own multicast is back long before, unless a firewall drops it */
    RECORDS_PER_EVENT = 64, /* a device has far fewer, but a proxy may speak for many */
};

static enum mdns_use use_of(const struct mdns_engine *engine)
{
    return core_store(engine->context.core)->context->config.settings->mdns;
}

static struct mdns_link *find_link(const struct mdns_engine *engine, uint32_t interface)
{
    for (size_t i = 0; i < engine->link_count; i++)
        if (engine->links[i]->interface == interface)
            return engine->links[i];
    return NULL;
}

static void remove_link(struct mdns_engine *engine, size_t index, bool says_goodbye)
{
    struct mdns_link *link = engine->links[index];

    if (!says_goodbye)
        mdns_link_close(link);
    mdns_claims_withdraw(link);
    mdns_link_close(link);
    free(link);
    engine->links[index] = engine->links[--engine->link_count];
}

static void add_link(struct mdns_engine *engine, const struct ifaddress *address)
{
    struct mdns_context *context = &engine->context;
    struct mdns_link *link = malloc(sizeof *link);

    if (!link) {
        core_count(context->core, COUNTER_LIMIT_MEMORY);
        return;
    }
    *link = (struct mdns_link){
        .context = context,
        .interface = address->index,
        .carrier_changes = address->carrier_changes,
        .pointers.due_ms = CORE_NEVER,
    };
    memcpy(link->device, address->device, sizeof link->device);
    engine->links[engine->link_count++] = link;
}

static const struct ifaddress *find_served(const struct own *own, uint32_t interface)
{
    for (size_t i = 0; i < own->entry_count; i++)
        if (own->entries[i].link->served && own->entries[i].link->index == interface)
            return own->entries[i].link;
    return NULL;
}

/* After a loss of carrier we may be on another LAN, which must hear nothing of the last one. */
static void choose_links(struct mdns_engine *engine, const struct own *own)
{
    const bool is_on = use_of(engine) != MDNS_NO;
    const char *left_out = NULL;

    for (size_t i = engine->link_count; i-- > 0;) {
        const struct ifaddress *served = find_served(own, engine->links[i]->interface);
        const bool may_have_moved =
            engine->has_lost_track ||
            (served && served->carrier_changes != engine->links[i]->carrier_changes);

        if (!is_on || !served || may_have_moved)
            remove_link(engine, i, !may_have_moved);
    }
    for (size_t i = 0; i < own->entry_count && is_on; i++) {
        const struct ifaddress *address = own->entries[i].link;

        if (!address->served || !ifaddress_can_speak(address) || find_link(engine, address->index))
            continue;
        if (engine->link_count < MDNS_MAX_LINKS)
            add_link(engine, address);
        else
            left_out = address->device;
    }
    core_set_fact(engine->context.core, "mdns-left-out", left_out);
}

static void follow(struct mdns_engine *engine)
{
    const struct store *store = core_store(engine->context.core);

    choose_links(engine, &store->own);
    for (size_t i = 0; i < engine->link_count; i++) {
        struct mdns_link *link = engine->links[i];
        const bool has_opened = mdns_link_follow(link);

        if (!(use_of(engine) & MDNS_ANSWER)) {
            mdns_claims_withdraw(link);
        } else if (!mdns_claims_follow(link)) {
            core_count(engine->context.core, COUNTER_LIMIT_MEMORY);
            mdns_claims_withdraw(link);
        }
        if (has_opened)
            mdns_claims_probe_again(link);
    }
    engine->own_serial = store->own.serial;
    engine->has_lost_track = false;
}

/* For namedbg doctor: the first name that a responder here has, or else that another machine has.
 */
static void note_holder(const struct mdns_engine *engine, const char *fact, bool is_left)
{
    for (size_t i = 0; i < engine->link_count; i++) {
        const struct mdns_link *link = engine->links[i];

        for (size_t j = 0; j < link->claim_count; j++) {
            const struct mdns_claim *claim = &link->claims[j];
            char text[LOCAL_TEXT_SIZE];

            if (addr_is_none(claim->holder) || claim->is_left != is_left)
                continue;
            snprintf(text, sizeof text, "%s.local at %s on %s", claim->name,
                     addr_format(claim->holder).text, link->device);
            core_set_fact(engine->context.core, fact, text);
            return;
        }
    }
    core_set_fact(engine->context.core, fact, NULL);
}

static void keep_earlier(uint64_t *kept_ms, uint64_t other_ms)
{
    if (other_ms < *kept_ms)
        *kept_ms = other_ms;
}

uint64_t mdns_engine_advance(struct mdns_engine *engine, uint64_t now_ms)
{
    const char *unheard = NULL;

    engine->context.now_ms = now_ms;
    if (mdns_engine_is_behind(engine))
        follow(engine);
    else if (!engine->has_news && now_ms < engine->due_ms)
        return engine->due_ms;

    engine->has_news = false;
    engine->due_ms = CORE_NEVER;
    for (size_t i = 0; i < engine->link_count; i++) {
        struct mdns_link *link = engine->links[i];

        keep_earlier(&engine->due_ms, mdns_claims_advance(link));
        keep_earlier(&engine->due_ms, mdns_answers_send(link));
        if (link->unheard_since_ms != 0 && now_ms >= link->unheard_since_ms + ECHO_MS)
            unheard = link->device;
        else if (link->unheard_since_ms != 0)
            keep_earlier(&engine->due_ms, link->unheard_since_ms + ECHO_MS);
    }
    core_set_fact(engine->context.core, "mdns-unheard", unheard);
    note_holder(engine, "mdns-shared", true);
    note_holder(engine, "mdns-conflict", false);
    return engine->due_ms;
}

bool mdns_engine_is_behind(const struct mdns_engine *engine)
{
    return engine->has_lost_track ||
           engine->own_serial != core_store(engine->context.core)->own.serial;
}

void mdns_engine_lose_track(struct mdns_engine *engine)
{
    engine->has_lost_track = true;
}

/* Also what nobody here has asked for: a device will not repeat itself within a second. */
static void learn(const struct mdns_link *link, struct mdns_message *response)
{
    const struct mdns_context *context = link->context;
    struct device_record records[RECORDS_PER_EVENT];
    struct mdns_item item;
    size_t count = 0;

    for (ns_sect section = ns_s_an; section <= ns_s_ar; section++) {
        for (int at = 0; section != ns_s_ns && mdns_message_next(response, section, &at, &item);) {
            if (item.label[0] == '\0' || addr_is_none(item.addr))
                continue;
            if (count == RECORDS_PER_EVENT) {
                core_hear_devices(context->core, link->interface, records, count, context->now_ms);
                count = 0;
            }
            records[count] = (struct device_record){
                .addr = item.addr, .ttl_s = item.record.ttl, .flushes = item.top_bit};
            memcpy(records[count++].name, item.label, NAME_SIZE);
        }
    }
    if (count > 0)
        core_hear_devices(context->core, link->interface, records, count, context->now_ms);
}

void mdns_engine_receive(struct mdns_engine *engine, const struct datagram *datagram,
                         uint64_t now_ms)
{
    struct mdns_link *link = find_link(engine, datagram->interface);
    struct mdns_message message;

    if (!link)
        return;
    engine->context.now_ms = now_ms;
    engine->has_news = true;
    link->unheard_since_ms = 0;
    core_count(engine->context.core, COUNTER_MDNS_RECEIVED);
    if (!mdns_message_open(&message, datagram->bytes, datagram->size) ||
        (message.is_response && datagram->port != MDNS_PORT)) {
        core_count(engine->context.core, COUNTER_DROPPED_MDNS_MALFORMED);
        return;
    }

    if (link->claim_count > 0 && datagram->port == MDNS_PORT && !mdns_link_is_echo(link, datagram))
        mdns_claims_hear(link, &message, datagram->peer);
    if (!message.is_response)
        mdns_answers_hear(link, &message, datagram);
    else if (use_of(engine) & MDNS_ASK)
        learn(link, &message);
}

/* From port 5353 and for a multicast answer, which a firewall that lets that port in will pass. */
void mdns_engine_ask(struct mdns_engine *engine, const char *name, uint64_t now_ms)
{
    engine->context.now_ms = now_ms;
    engine->has_news = true;
    for (size_t i = 0; i < engine->link_count; i++) {
        struct mdns_link *link = engine->links[i];
        struct mdns_writer writer;

        mdns_writer_begin(&writer, 0, false);
        if (mdns_link_has(link, FAMILY_IPV4))
            mdns_write_question(&writer, name, ns_t_a);
        if (mdns_link_has(link, FAMILY_IPV6))
            mdns_write_question(&writer, name, ns_t_aaaa);
        mdns_link_multicast(link, &writer);
    }
}

void mdns_engine_stop(struct mdns_engine *engine)
{
    while (engine->link_count > 0)
        remove_link(engine, 0, true);
}
