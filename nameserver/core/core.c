#include "nameserver/core/core.h"

#include <stdlib.h>

#include "nameserver/core/base/report.h"
#include "nameserver/core/belief/identity.h"
#include "nameserver/core/belief/outlook.h"
#include "nameserver/core/belief/vetting.h"
#include "nameserver/core/publish.h"
#include "nameserver/core/receive.h"

enum {
    WARY_MS = 1000 /* ample to read all that was queued on the socket before we lost track */
};

/* From the bottom floor up. No other file sees this: each module is wired to what it may touch. */
struct core {
    struct context context;

    struct store store;
    struct facts facts;

    struct picture picture;

    struct pages pages;
    struct cards cards;
    struct questions questions;
    struct searches searches;
    struct responder responder;
    struct announce announce;

    struct confirm confirm;
    struct claims claims;
    struct strangers strangers;
    struct neighbours neighbours;
    struct outlook outlook;
    struct vetting vetting;

    struct waiters waiters;
    struct dns_fallbacks dns_fallbacks;
    struct lookups lookups;
    struct listings listings;

    struct receive receive;
    struct publish publish;
    enum ipv6_use ipv6; /* the setting that the published verdicts follow */
};

static void wire_net(struct core *core)
{
    const struct store *store = &core->store;

    pages_init(&core->pages, &store->own, &core->picture);
    core->cards = (struct cards){.store = store, .picture = &core->picture, .pages = &core->pages};
    questions_init(&core->questions, &core->context, &store->own);
    searches_init(&core->searches, &core->questions, &core->store.misses, &core->picture);
    responder_init(&core->responder, store);
    core->announce = (struct announce){.context = &core->context,
                                       .own = &store->own,
                                       .standing = &store->standing,
                                       .questions = &core->questions,
                                       .picture = &core->picture};
}

static void wire_belief(struct core *core)
{
    struct store *store = &core->store;

    core->confirm =
        (struct confirm){.store = store, .questions = &core->questions, .picture = &core->picture};
    core->claims = (struct claims){.store = store,
                                   .questions = &core->questions,
                                   .announce = &core->announce,
                                   .confirm = &core->confirm,
                                   .cards = &core->cards};
    strangers_init(&core->strangers, &core->cards, &core->questions);
    core->neighbours = (struct neighbours){.store = store,
                                           .roster = &core->picture.roster,
                                           .pages = &core->pages,
                                           .cards = &core->cards,
                                           .claims = &core->claims,
                                           .strangers = &core->strangers};
    core->outlook = (struct outlook){.store = store,
                                     .picture = &core->picture,
                                     .pages = &core->pages,
                                     .cards = &core->cards,
                                     .announce = &core->announce,
                                     .confirm = &core->confirm};
    core->vetting.store = store;
}

static void wire_local_and_top(struct core *core)
{
    struct store *store = &core->store;

    waiters_init(&core->waiters, &core->context);
    dns_fallbacks_init(&core->dns_fallbacks, store, &core->waiters);
    core->lookups = (struct lookups){.store = store,
                                     .searches = &core->searches,
                                     .confirm = &core->confirm,
                                     .waiters = &core->waiters,
                                     .dns_fallbacks = &core->dns_fallbacks,
                                     .picture = &core->picture};
    core->listings = (struct listings){store, &core->facts, &core->picture};

    core->receive = (struct receive){.store = store,
                                     .facts = &core->facts,
                                     .picture = &core->picture,
                                     .pages = &core->pages,
                                     .questions = &core->questions,
                                     .responder = &core->responder,
                                     .announce = &core->announce,
                                     .confirm = &core->confirm,
                                     .claims = &core->claims,
                                     .strangers = &core->strangers,
                                     .neighbours = &core->neighbours,
                                     .lookups = &core->lookups};
    core->publish.lookups = &core->lookups;
}

struct core *core_new(const struct core_config *config, uint64_t now_ms)
{
    struct core *core = calloc(1, sizeof *core);

    if (!core)
        return NULL;
    context_init(&core->context, config, now_ms);
    if (!store_init(&core->store, &core->context)) {
        free(core);
        return NULL;
    }
    picture_init(&core->picture, &core->context, core->store.standing.identity.id);
    wire_net(core);
    wire_belief(core);
    wire_local_and_top(core);
    return core;
}

void core_free(struct core *core)
{
    if (!core)
        return;
    publish_release(&core->publish);
    dns_fallbacks_release(&core->dns_fallbacks);
    waiters_release(&core->waiters);
    strangers_release(&core->strangers);
    responder_release(&core->responder);
    searches_release(&core->searches);
    questions_release(&core->questions);
    cards_release(&core->cards);
    pages_release(&core->pages);
    picture_release(&core->picture);
    store_release(&core->store);
    context_release(&core->context);
    free(core);
}

static void lose_track(struct core *core, uint32_t interface)
{
    core->cards.wary_until_ms = core->context.now_ms + WARY_MS;
    claims_distrust(&core->claims, interface);
    strangers_review(&core->strangers, interface);
    outlook_start_over(&core->outlook, interface);
    announce_change(&core->announce);
}

static bool set_identity(struct core *core, const char *name, const struct ifaddress *links,
                         size_t count)
{
    const enum identity_change change =
        identity_set(&core->store, &core->announce, name, links, count);

    if (change == IDENTITY_NO_MEMORY)
        return false;

    standing_set_names(&core->store.standing, core->store.own.name);
    /* Even an address that we do not serve is one that nobody else may claim. */
    claims_review(&core->claims);
    /* Our entries hide parts of the hosts file, and our networks order every answer. */
    if (change == IDENTITY_CHANGED) {
        publish_hosts(&core->publish, NULL);
        vetting_begin(&core->vetting);
    }
    if (core->ipv6 != core->context.config.settings->ipv6) {
        core->ipv6 = core->context.config.settings->ipv6;
        publish_all(&core->publish);
    }
    outlook_restate(&core->outlook, change == IDENTITY_CHANGED);
    strangers_review(&core->strangers, STRANGERS_NO_INTERFACE);
    return true;
}

static void review_standing(struct core *core)
{
    struct store *store = &core->store;
    const bool yielded = standing_yields(&store->standing, store->own.name);

    if (!standing_review(&store->standing, &store->learned))
        return;
    store_note_all(store);
    outlook_restate(&core->outlook, true);
    if (yielded && !standing_yields(&store->standing, store->own.name))
        announce_change(&core->announce);
}

static void finish_event(struct core *core)
{
    struct own *own = &core->store.own;

    if (core->store.aliases.outdated && own->name[0] != '\0')
        set_identity(core, own->name, own->links, own->link_count);
    if (core->store.standing.outdated)
        review_standing(core);
    outlook_update(&core->outlook);
    publish_changes(&core->publish);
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

bool core_set_identity(struct core *core, const char *name, const struct ifaddress *links,
                       size_t count, uint64_t now_ms)
{
    uint32_t lost[WIRE_MAX_NETS];
    size_t lost_count = 0;

    core_advance(core, now_ms);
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

void core_leave(struct core *core, uint64_t now_ms)
{
    core_advance(core, now_ms);
    cards_leave(&core->cards);
}

void core_hear_dns(struct core *core, const struct host *question, const struct answer *answer,
                   uint64_t now_ms)
{
    core_advance(core, now_ms);
    vetting_hear_dns(&core->vetting, question, answer);
    dns_fallbacks_hear_dns(&core->dns_fallbacks, question, answer);
    finish_event(core);
}

void core_set_hosts(struct core *core, struct hosts *hosts, uint64_t now_ms)
{
    struct store *store = &core->store;
    struct hosts *before = store->hosts;

    core_advance(core, now_ms);
    store->hosts = hosts;
    store->aliases.outdated = true;
    claims_review(&core->claims);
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
