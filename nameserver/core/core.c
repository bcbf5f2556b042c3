#include "nameserver/core/core.h"

#include <stdio.h>
#include <stdlib.h>

#include "nameserver/core/base/report.h"
#include "nameserver/core/parts.h"

struct core *core_new(const struct core_config *config, uint64_t now_ms)
{
    struct core *core = calloc(1, sizeof *core);

    if (core && parts_init(core, config, now_ms))
        return core;
    free(core);
    return NULL;
}

void core_free(struct core *core)
{
    if (core)
        parts_release(core);
    free(core);
}

/* Whatever our card says has changed, so the record needs a new serial even if it says the same. */
static void restate(struct core *core)
{
    own_record_outbid(&core->own_record, 0);
    LINKS_EACH (link, &core->links)
        cards_advertise(&core->cards, link);
}

static void doubt_dns(struct core *core)
{
    dns_verdicts_forget(&core->store.dns_verdicts);
    own_full_name_begin(&core->own_full_name);
    store_note_own(&core->store);
}

/* On the interface, or on each if that is 0. */
static void lose_track(struct core *core, uint32_t interface)
{
    proof_start_over(&core->proof);
    reachability_distrust(&core->reachability, interface);
    misses_forget_all(&core->store.misses);
    devices_forget(&core->store.devices, interface);
    doubt_dns(core);
    queries_close_all(&core->queries);
    LINKS_EACH (link, &core->links)
        if (interface == 0 || link->interface == interface)
            links_start_over(&core->links, link);
    peers_follow(&core->peers);
    v3_hosts_review(&core->v3_hosts, interface);
    core->site.is_outdated = true;
    restate(core);
    announce_change(&core->announce);
}

static void follow_links(struct core *core)
{
    core->site.sheds |= links_follow(&core->links, &core->store.own);
    core->site.is_outdated = true;
    peers_follow(&core->peers);
    v3_hosts_review(&core->v3_hosts, V3_HOSTS_NO_INTERFACE);
    /* Even an address that we do not serve is one that nobody else may claim. */
    reachability_review(&core->reachability);
    LINKS_EACH (link, &core->links)
        if (!link->peer && !timer_is_set(&link->advertisement))
            cards_advertise(&core->cards, link);
}

/* Served or not: the tunnel to another site's DNS is not. */
static bool has_these_addresses(const struct own *own, const struct ifaddress *links, size_t count)
{
    for (size_t i = 0; i < count && count == own->link_count; i++)
        if (!addr_equal(own->links[i].addr, links[i].addr))
            return false;
    return count == own->link_count;
}

static bool set_identity(struct core *core, const char *name, const struct ifaddress *links,
                         size_t count)
{
    const struct settings *settings = core->context.config.settings;
    const bool has_moved = !name_equal(name, core->store.own.name) ||
                           !has_these_addresses(&core->store.own, links, count);
    bool has_changed;

    if (!store_set_own(&core->store, name, links, count, &has_changed))
        return false;
    const bool has_new_domain = domain_update(&core->store.domain);
    if (has_moved)
        doubt_dns(core);
    follow_links(core);
    own_record_review_lines(&core->own_record);
    /* Our entries hide parts of the hosts file, and our networks order every answer. */
    if (has_changed || has_new_domain) {
        restate(core);
        announce_change(&core->announce);
        publish_hosts(&core->publish, NULL);
    }
    /* Each link may lack the records of the others. */
    if (core->no_forward && !settings->no_forward) {
        restate(core);
        LINKS_EACH (link, &core->links)
            link->sync_due_ms = core->context.now_ms;
    }
    core->no_forward = settings->no_forward;
    if (has_changed || core->ipv6 != settings->ipv6 || core->mdns != settings->mdns)
        devices_review(&core->store.devices);
    if (has_new_domain || core->ipv6 != settings->ipv6 || core->mdns != settings->mdns ||
        core->defer_to_dns != settings->defer_to_dns)
        publish_all(&core->publish);
    core->ipv6 = settings->ipv6;
    core->mdns = settings->mdns;
    core->defer_to_dns = settings->defer_to_dns;
    return true;
}

static void take_new_id(struct core *core)
{
    identity_draw_id(&core->store.identity, core->twins.verdict != TWINS_NEW_MACHINE);
    core->twins.verdict = TWINS_KEEP_ID;
    own_record_start_over(&core->own_record);
    LINKS_EACH (link, &core->links)
        links_start_over(&core->links, link);
    peers_follow(&core->peers);
    v3_hosts_review(&core->v3_hosts, V3_HOSTS_NO_INTERFACE);
    core->site.is_outdated = true;
    store_note_names(&core->store);
    restate(core);
    announce_change(&core->announce);
}

static void settle_identity(struct core *core)
{
    struct store *store = &core->store;
    const struct own *own = &store->own;

    if (core->twins.verdict != TWINS_KEEP_ID)
        take_new_id(core);
    if (core->contests.yields_have_changed) {
        core->contests.yields_have_changed = false;
        store->aliases.outdated = true;
        store_note_all(store);
        restate(core);
        if (!identity_yields(&store->identity, own->name))
            announce_change(&core->announce);
    }
    if (store->aliases.outdated && own->name[0] != '\0')
        set_identity(core, own->name, own->links, own->link_count);
}

/* Each step depends only on those before it. */
static void settle_site(struct core *core)
{
    const bool links_have_changed = core->links.have_changed;

    core->links.have_changed = false;
    if (links_have_changed) {
        hubs_update(&core->hubs);
        own_record_restate(&core->own_record);
    }
    lifetime_evict(&core->lifetime);
    site_update(&core->site);

    if (links_have_changed)
        sync_schedule(&core->sync);
    if (core->site.has_changed)
        cards_tell_members(&core->cards);
    if (core->site.has_changed || core->store.lines.have_grown)
        fetch_begin(&core->fetch);
    if (core->hubs.has_changed || core->reachability.has_lost_one)
        watch_review(&core->watch);
    if (links_have_changed || core->site.has_changed || core->store.lines.have_grown)
        picture_update(&core->picture);
    core->site.has_changed = core->store.lines.have_grown = false;
    core->hubs.has_changed = core->reachability.has_lost_one = false;
}

/* Modules only note what has changed. All that follows from it is worked out here, once. */
static void finish_event(struct core *core)
{
    bool had_given_up;

    do {
        settle_identity(core);
        had_given_up = core->store.aliases.outdated; /* for want of memory, or of a name */
        settle_site(core);
        publish_changes(&core->publish);
    } while (core->links.have_changed || core->contests.yields_have_changed ||
             (core->store.aliases.outdated && !had_given_up));
}

void core_advance(struct core *core, uint64_t now_ms)
{
    struct context *context = &core->context;

    if (now_ms > context->now_ms)
        context->now_ms = now_ms;
    while (timer_fire_next(&context->timers, context->now_ms))
        finish_event(core);
}

uint64_t core_deadline(const struct core *core)
{
    const struct timer *first = core->context.timers.first;

    return first ? first->due_ms : CORE_NEVER;
}

bool core_set_identity(struct core *core, const char *hostname, const struct ifaddress *links,
                       size_t count, uint64_t now_ms)
{
    uint32_t lost[WIRE_MAX_NETS];
    size_t lost_count = 0;
    struct span rest = text_span(hostname);
    char name[NAME_SIZE] = "";

    core_advance(core, now_ms);
    name_parse(name, text_cut(&rest, '.'));
    snprintf(core->store.domain.of_hostname, DOMAIN_SIZE, "%s", rest.start);
    for (size_t i = 0; i < count && lost_count < WIRE_MAX_NETS; i++)
        if (own_lost_carrier(&core->store.own, &links[i]) &&
            (lost_count == 0 || lost[lost_count - 1] != links[i].index))
            lost[lost_count++] = links[i].index;

    /* In this order, so that no card tells a new LAN of our addresses on the old one. */
    const bool done = set_identity(core, name, links, count);
    for (size_t i = 0; i < lost_count; i++)
        lose_track(core, lost[i]);
    finish_event(core);
    return done;
}

void core_lose_track(struct core *core, uint64_t now_ms)
{
    core_advance(core, now_ms);
    lose_track(core, 0);
    finish_event(core);
}

void core_change_keys(struct core *core, uint64_t now_ms)
{
    core_advance(core, now_ms);
    outsiders_forget_all(&core->outsiders);
    peers_follow(&core->peers);
    LINKS_EACH (link, &core->links)
        cards_advertise(&core->cards, link);
    announce_change(&core->announce);
    finish_event(core);
}

void core_leave(struct core *core, uint64_t now_ms)
{
    core_advance(core, now_ms);
    cards_leave(&core->cards);
}

void core_hear_dns(struct core *core, const struct host *question, const struct answer *answer,
                   uint64_t now_ms)
{
    core_advance(core, now_ms);
    dns_fallbacks_hear_dns(&core->dns_fallbacks, question, answer);
    finish_event(core);
}

void core_set_dns(struct core *core, const struct dns_setup *setup, uint64_t now_ms)
{
    core_advance(core, now_ms);
    core->store.dns_setup = *setup;
    core->store.dns_verdicts.health = (struct dns_health){0};
    doubt_dns(core);
    store_note_all(&core->store);
    core->links.have_changed = true;
    finish_event(core);
}

void core_doubt_dns(struct core *core, uint64_t now_ms)
{
    core_advance(core, now_ms);
    doubt_dns(core);
    finish_event(core);
}

void core_hear_dns_check(struct core *core, const struct dns_check *check,
                         const struct dns_finding *finding, uint64_t now_ms)
{
    core_advance(core, now_ms);
    if (dns_verdicts_hear(&core->store.dns_verdicts, check, finding->result) &&
        own_full_name_hear(&core->own_full_name, &check->term, finding))
        core->links.have_changed = true;
    finish_event(core);
}

void core_hear_devices(struct core *core, uint32_t interface, const struct device_record *records,
                       size_t count, uint64_t now_ms)
{
    core_advance(core, now_ms);
    devices_hear(&core->store.devices, interface, records, count);
    finish_event(core);
}

const struct store *core_store(const struct core *core)
{
    return &core->store;
}

void core_set_hosts(struct core *core, struct hosts *hosts, uint64_t now_ms)
{
    struct store *store = &core->store;
    struct hosts *before = store->hosts;

    core_advance(core, now_ms);
    store->hosts = hosts;
    store->aliases.outdated = true;
    claims_review(&core->claims);
    store_note_all(store);
    publish_hosts(&core->publish, before);
    report_news(&core->context, CORE_NOTICE, "loaded", ADDR_NONE, "%s: %zu %s",
                core->context.config.settings->hosts, hosts->line_count,
                hosts->line_count == 1 ? "entry" : "entries");
    finish_event(core);
    core_advance(core, now_ms);
}

bool core_is_publishing(const struct core *core)
{
    return publish_is_behind(&core->publish);
}

void core_publish_all(struct core *core)
{
    publish_all(&core->publish);
    finish_event(core);
}

void core_receive(struct core *core, const struct datagram *datagram, uint64_t now_ms)
{
    core_advance(core, now_ms);
    receive_datagram(&core->receive, datagram);
    finish_event(core);
}

struct session *core_open_session(struct core *core, uint32_t uid, bool may_delete, void *owner)
{
    return session_open(&core->lookups, &core->listings, uid, may_delete, owner);
}

void core_pump(struct core *core, struct session *session, uint64_t now_ms, struct frames *out)
{
    core_advance(core, now_ms);
    session_pump(session, out);
    finish_event(core);
}

enum outcome core_look_up(struct core *core, const struct lookup *lookup, struct waiter *waiter,
                          struct answer *answer, uint64_t now_ms)
{
    core_advance(core, now_ms);

    const enum outcome outcome = lookup_find(&core->lookups, lookup, waiter, answer);
    finish_event(core);
    return outcome;
}

void core_cancel_lookup(struct core *core, struct waiter *waiter)
{
    waiters_remove(&core->waiters, waiter);
}

void core_count(struct core *core, enum counter counter)
{
    context_count(&core->context, counter);
}

uint64_t core_counter(const struct core *core, enum counter counter)
{
    return core->context.counters[counter];
}

void core_set_fact(struct core *core, const char *name, const char *text)
{
    facts_set(&core->facts, name, text);
}
