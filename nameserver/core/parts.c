#include "nameserver/core/parts.h"

/* Each module is handed what it may touch, and only from its own floor or below. */

static void wire_picture(struct core *core)
{
    struct context *context = &core->context;
    struct store *store = &core->store;

    links_init(&core->links, context);
    site_init(&core->site, context, &store->nodes, &store->lines, &core->links);
    core->picture = (struct picture){.context = context,
                                     .links = &core->links,
                                     .site = &core->site,
                                     .lines = &store->lines,
                                     .misses = &store->misses};
}

static void wire_net(struct core *core)
{
    struct context *context = &core->context;
    struct store *store = &core->store;
    struct links *links = &core->links;
    const struct site *site = &core->site;

    proof_init(&core->proof, context);
    core->cards = (struct cards){context, store, links, site, &core->proof};
    core->outsiders = (struct outsiders){store, .cards = &core->cards};
    core->peers =
        (struct peers){context, store, links, &core->site, &core->proof, .cards = &core->cards};
    core->updates = (struct updates){context, store, links, site, &core->proof, &core->cards};
    core->probes = (struct probes){context, &store->own, site, .proof = &core->proof};
    core->sync = (struct sync){context, store, links, site, &core->updates, .cards = &core->cards};
    core->supply = (struct supply){context, store, site, .updates = &core->updates};
    core->fetch =
        (struct fetch){context, &store->own, &store->lines, links, .updates = &core->updates};
    queries_init(&core->queries, &store->own, &core->picture, &core->proof);
    searches_init(&core->searches, context, &core->queries, &store->misses);
    responder_init(&core->responder, store, &core->picture, &core->proof);
    core->announce =
        (struct announce){context, &store->own, &store->identity, &core->queries, .links = links};
}

static void wire_belief(struct core *core)
{
    struct context *context = &core->context;
    struct store *store = &core->store;
    struct links *links = &core->links;
    struct site *site = &core->site;
    struct picture *picture = &core->picture;
    struct reachability *reachability = &core->reachability;

    *reachability = (struct reachability){context, store, &core->proof, &core->probes,
                                          .queries = &core->queries};
    core->lifetime = (struct lifetime){context, store, site, links, picture, reachability};
    core->claims =
        (struct claims){context,        store,           site,         &core->proof,
                        &core->queries, &core->announce, reachability, .lifetime = &core->lifetime};
    core->records = (struct records){context,      store,           site,
                                     links,        picture,         &core->updates,
                                     reachability, &core->lifetime, &core->claims};
    core->own_record =
        (struct own_record){context, store, links, site, picture, .updates = &core->updates};
    core->hubs = (struct hubs){context, store, links, site, .cards = &core->cards};
    core->twins = (struct twins){context,      &store->own,       site,
                                 links,        &core->proof,      &core->probes,
                                 &core->cards, &core->own_record, .hubs = &core->hubs};
    core->watch = (struct watch){
        context, &store->nodes, links, site, &core->hubs, reachability, .records = &core->records};
    core->v3_hosts =
        (struct v3_hosts){context, &store->own, links, &core->cards, .queries = &core->queries};
    v3_hosts_init(&core->v3_hosts);
    core->neighbours = (struct neighbours){
        context,       &store->nodes,  links,       site,           picture,
        &core->proof,  &core->cards,   &core->sync, reachability,   &core->lifetime,
        &core->claims, &core->records, &core->hubs, &core->v3_hosts};
    contests_init(&core->contests, store, &core->queries, reachability, &core->watch);
    core->own_full_name.store = store;
}

static void wire_local(struct core *core)
{
    struct context *context = &core->context;
    struct store *store = &core->store;

    waiters_init(&core->waiters, context);
    dns_fallbacks_init(&core->dns_fallbacks, context, store, &core->waiters);
    core->lookups = (struct lookups){context,
                                     store,
                                     &core->links,
                                     &core->site,
                                     &core->picture,
                                     &core->searches,
                                     &core->reachability,
                                     &core->own_record,
                                     &core->waiters,
                                     &core->dns_fallbacks};
    core->listings =
        (struct listings){context, store, &core->facts, &core->outsiders, &core->picture};
}

static void wire_top(struct core *core)
{
    core->receive = (struct receive){
        .context = &core->context,
        .store = &core->store,
        .facts = &core->facts,
        .links = &core->links,
        .picture = &core->picture,
        .proof = &core->proof,
        .updates = &core->updates,
        .outsiders = &core->outsiders,
        .peers = &core->peers,
        .probes = &core->probes,
        .sync = &core->sync,
        .supply = &core->supply,
        .fetch = &core->fetch,
        .queries = &core->queries,
        .responder = &core->responder,
        .announce = &core->announce,
        .reachability = &core->reachability,
        .claims = &core->claims,
        .records = &core->records,
        .twins = &core->twins,
        .v3_hosts = &core->v3_hosts,
        .neighbours = &core->neighbours,
        .lookups = &core->lookups,
    };
    core->publish = (struct publish){&core->context,           &core->store,        &core->picture,
                                     &core->searches,          &core->reachability, &core->contests,
                                     .waiters = &core->waiters};
}

bool parts_init(struct core *core, const struct core_config *config, uint64_t now_ms)
{
    context_init(&core->context, config, now_ms);
    if (!store_init(&core->store, &core->context))
        return false;
    wire_picture(core);
    wire_net(core);
    wire_belief(core);
    wire_local(core);
    wire_top(core);
    return true;
}

void parts_release(struct core *core)
{
    publish_release(&core->publish);
    dns_fallbacks_release(&core->dns_fallbacks);
    waiters_release(&core->waiters);
    v3_hosts_release(&core->v3_hosts);
    outsiders_forget_all(&core->outsiders);
    responder_release(&core->responder);
    searches_release(&core->searches);
    queries_release(&core->queries);
    site_release(&core->site);
    links_release(&core->links);
    store_release(&core->store);
    context_release(&core->context);
}
