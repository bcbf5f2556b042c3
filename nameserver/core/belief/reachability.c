#include "nameserver/core/belief/reachability.h"

#include "nameserver/core/base/limits.h"
#include "nameserver/core/base/report.h"
#include "nameserver/core/base/times.h"
#include "nameserver/core/store/ways.h"

enum {
    /* After a failure, so that a host is found within 2 s of its return while it is wanted. */
    RETRY_GAP_MS = 1900,
    RETRY_MS = 60000,
    ODD_TRY = 2, /* the one in a round that takes another way */
};

static void on_timer(void *module, struct timer *timer);

static void set_timer(struct reachability *reachability, struct address *address, uint64_t ms)
{
    address->round.due_ms = reachability->context->now_ms + ms;
    context_after(reachability->context, &address->timer, ms, on_timer, reachability);
}

static void report(const struct reachability *reachability, const char *kind,
                   const struct address *address)
{
    nodes_report(&reachability->store->nodes, kind, address);
}

static void set_reachable(struct reachability *reachability, struct address *address)
{
    const uint64_t now_ms = reachability->context->now_ms;

    address->reach = REACH_REACHABLE;
    set_timer(
        reachability, address,
        (address->usable_from_ms > now_ms ? address->usable_from_ms : address->fresh_until_ms) -
            now_ms);
}

static void set_unconfirmed(struct reachability *reachability, struct address *address,
                            enum reach reach)
{
    address->reach = reach;
    address->fresh_until_ms = 0;
    timer_stop(&reachability->context->timers, &address->timer);
    nodes_note_address(&reachability->store->nodes, address);
}

void reachability_confirm(struct reachability *reachability, struct address *address,
                          struct addr via, const struct ifaddress *net, enum origin origin)
{
    struct store *store = reachability->store;
    const uint64_t now_ms = reachability->context->now_ms;
    const uint64_t until_ms = now_ms + (origin == ORIGIN_ANNOUNCED ? LAPSE_MS : ANSWER_FRESH_MS);
    const bool near =
        own_is_on(&store->own, net, address->addr) && own_is_on(&store->own, net, via);
    const bool is_renewal = ways_is_usable(store, address) && near == address->near &&
                            network_equal(net->net, address->net);
    const char *news = address->origin == ORIGIN_UNHEARD ? "added" : NULL;

    if (!news && address->reach == REACH_DOWN)
        news = "answers";
    if (origin > address->origin || !own_is_on(&store->own, net, via))
        address->origin = origin;
    address->via = via;
    address->net = net->net;
    address->interface = net->index;
    address->near = near;
    address->heard_ms = now_ms;
    if (until_ms > address->fresh_until_ms)
        address->fresh_until_ms = until_ms;
    set_reachable(reachability, address);
    if (news)
        report(reachability, news, address);
    (is_renewal ? nodes_note_renewal : nodes_note_address)(&store->nodes, address);
}

static bool has_a_route_to(const struct own *own, struct addr addr)
{
    const struct ifaddress *home = own_home_of(own, addr);

    if (home)
        return home->is_tunnel || own_serves_addr(own, home->addr) || own_net_of(own, addr);
    for (size_t i = 0; i < own->entry_count; i++)
        if (addr_family(own->entries[i].host.addr) == addr_family(addr) &&
            !addr_is_link_local(own->entries[i].host.addr))
            return true;
    return false;
}

void reachability_open(struct reachability *reachability, struct address *address)
{
    const struct own *own = &reachability->store->own;
    const bool is_barred = addr_is_link_local(address->addr) || own_has_addr(own, address->addr) ||
                           !own_sees_as_host(own, address->addr) ||
                           !has_a_route_to(own, address->addr);

    if (address->heard_ms == 0 && is_barred != (address->reach == REACH_BARRED))
        set_unconfirmed(reachability, address, is_barred ? REACH_BARRED : REACH_STALE);
}

void reachability_make_stale(struct reachability *reachability, struct address *address)
{
    if (address->reach != REACH_BARRED && address->reach != REACH_STALE)
        set_unconfirmed(reachability, address, REACH_STALE);
}

/* Probing. */

static bool is_wanted_by_name(const struct address *address)
{
    return term_is_name(&address->round.wanted);
}

static bool ask(const struct reachability *reachability, const struct address *address,
                bool by_name, struct addr neighbour)
{
    struct query query = {0};

    if (by_name)
        host_add_name(&query.about, text_span(address->round.wanted.name));
    else
        query.about.addr = address->addr;
    return queries_ask(reachability->queries, &query, neighbour);
}

/*
 * Asking by name finds a host that has moved, or the owner of a name that we have on hearsay;
 * asking by address tests this very one. A neighbour is first asked alone, which spares the others
 * a broadcast.
 */
static bool ask_older_host(const struct reachability *reachability, const struct address *address)
{
    const unsigned sent = address->round.sent;
    const bool is_neighbour =
        address->node->kind != NODE_LINE && own_net_of(&reachability->store->own, address->via);
    const bool by_name = is_wanted_by_name(address) && sent % 2 == is_neighbour;

    return ask(reachability, address, by_name, sent == 0 && !by_name ? address->via : ADDR_NONE);
}

/*
 * A neighbour may share its address with a host that gets all unicasts. A far node may be behind a
 * firewall that lets in only what its gateway forwards.
 */
static bool send_probe(const struct reachability *reachability, const struct address *address)
{
    const bool is_odd = address->round.sent == ODD_TRY;
    const bool is_near = own_net_of(&reachability->store->own, address->addr);

    if (address->node->kind != NODE_CURRENT)
        return ask_older_host(reachability, address);
    probes_send(reachability->probes, address->node->id, address->addr, is_odd && is_near);
    if (is_odd && !is_near && address->distance != DISTANCE_ISOLATED &&
        !address->node->is_beyond_peer)
        ask(reachability, address, is_wanted_by_name(address), ADDR_NONE);
    return true;
}

static bool could_matter(const struct reachability *reachability, const struct address *address)
{
    struct selection selection;

    selection_select(reachability->store, &address->round.wanted, &selection);
    for (size_t i = 0; i < selection.address_count; i++)
        if (selection.addresses[i] == address)
            return true;
    return false;
}

static void retry(struct reachability *reachability, struct address *address)
{
    if (reachability->context->now_ms >= address->round.retry_until_ms ||
        !could_matter(reachability, address))
        return;
    probes_send(reachability->probes, address->node->id, address->addr, false);
    set_timer(reachability, address, RETRY_GAP_MS);
}

static bool is_heard_elsewhere(const struct store *store, const struct address *lost)
{
    NODES_EACH_ADDRESS (address, lost->node)
        if (ways_is_usable(store, address))
            return true;
    return false;
}

/* No check of a node tries these, so they would keep one that is gone, and its tenure, for ever. */
static void drop_secondaries_told_by(struct store *store, const struct address *lost)
{
    for (struct address *address = lost->node->addresses, *next; address; address = next) {
        next = address->next;
        if (address != lost && !address->primary && !address->declared &&
            addr_equal(address->via, lost->addr))
            nodes_remove_address(&store->nodes, address);
    }
}

/* The lookup has waited a round, so its terms become misses. A record's address stays, as down. */
static void fail(struct reachability *reachability, struct address *address)
{
    struct store *store = reachability->store;
    const struct host entry = nodes_entry(address);
    struct term terms[TERM_MAX_PER_HOST];

    set_unconfirmed(reachability, address, REACH_DOWN);
    reachability->has_lost_one = true;
    for (size_t i = 0, count = term_list(terms, &entry); i < count; i++)
        misses_remember(&store->misses, &terms[i]);
    if (address->round.retry_until_ms != 0)
        misses_remember(&store->misses, &address->round.wanted);

    drop_secondaries_told_by(store, address);
    if (!address->declared && is_heard_elsewhere(store, address)) {
        nodes_remove_address(&store->nodes, address);
        return;
    }
    report(reachability, "silent", address);
    if (address->node->kind == NODE_CURRENT && address->round.retry_until_ms != 0)
        set_timer(reachability, address, RETRY_GAP_MS - TRY_GAP_MS);
}

static bool may_begin(struct reachability *reachability, const struct address *address)
{
    struct context *context = reachability->context;

    if (rate_allows_party(&reachability->rates,
                          rate_party(addr_is_none(address->via) ? address->addr : address->via),
                          RATE_CHECKS, RATE_PARTIES, context->now_ms))
        return true;
    context_count(context, COUNTER_LIMIT_CHECKS);
    return false;
}

/* Silence proves nothing when we could not ask. */
static void give_up(struct reachability *reachability, struct address *address)
{
    if (reachability->context->now_ms < address->fresh_until_ms) {
        set_reachable(reachability, address);
    } else {
        address->reach = REACH_STALE;
        address->fresh_until_ms = 0;
    }
}

/* A probe counts only if we were there to hear its answer, and have read all that has come. */
static void continue_round(struct reachability *reachability, struct address *address)
{
    struct round *round = &address->round;

    if (round->sent > 0 && reachability->context->now_ms > round->due_ms + TRY_GAP_MS)
        round->sent--;
    if (round->sent == TRIES && context_has_unread(reachability->context) &&
        round->delays++ < MAX_DELAYS) {
        set_timer(reachability, address, TRY_GAP_MS);
    } else if (round->sent == TRIES) {
        fail(reachability, address);
    } else if ((round->sent > 0 || may_begin(reachability, address)) &&
               send_probe(reachability, address)) {
        round->sent++;
        if (ways_is_overdue(address))
            nodes_note_address(&reachability->store->nodes, address);
        set_timer(reachability, address, TRY_GAP_MS);
    } else {
        give_up(reachability, address);
    }
}

static void on_timer(void *module, struct timer *timer)
{
    struct reachability *reachability = module;
    struct address *address = OWNER_OF(timer, struct address, timer);

    if (address->reach == REACH_PROBING) {
        continue_round(reachability, address);
    } else if (address->reach == REACH_DOWN) {
        retry(reachability, address);
    } else if (reachability->context->now_ms >= address->fresh_until_ms) {
        set_unconfirmed(reachability, address, REACH_STALE);
    } else {
        /* A better answer has had its chance. */
        set_reachable(reachability, address);
        nodes_note_address(&reachability->store->nodes, address);
    }
}

void reachability_check(struct reachability *reachability, struct address *address,
                        uint64_t delay_ms)
{
    const uint64_t due_ms = reachability->context->now_ms + delay_ms;

    if (address->reach == REACH_BARRED || address->node->state != NODE_UP)
        return;
    if (address->reach == REACH_PROBING) {
        if (address->round.sent == 0 && due_ms < address->round.due_ms)
            set_timer(reachability, address, delay_ms);
        return;
    }
    if (address->reach == REACH_DOWN)
        nodes_note_address(&reachability->store->nodes, address);
    address->reach = REACH_PROBING;
    address->round = (struct round){0};
    set_timer(reachability, address, delay_ms);
}

void reachability_check_node(struct reachability *reachability, const struct node *node,
                             uint64_t delay_ms)
{
    NODES_EACH_ADDRESS (address, node)
        if (address->primary && address->reach != REACH_DOWN)
            reachability_check(reachability, address, delay_ms);
}

void reachability_ping(struct reachability *reachability, struct address *address)
{
    const uint64_t now_ms = reachability->context->now_ms;

    if (address->reach != REACH_DOWN) {
        if (address->reach == REACH_STALE || now_ms >= address->heard_ms + TRY_GAP_MS)
            reachability_check(reachability, address, 0);
    } else if (now_ms >= address->round.due_ms + ROUND_MS) {
        /* With no round, since lookups would wait for that. */
        address->round.due_ms = now_ms;
        send_probe(reachability, address);
    }
}

static void want(struct reachability *reachability, struct address *address,
                 const struct term *term)
{
    if (!is_wanted_by_name(address) || address->reach == REACH_DOWN)
        address->round.wanted = *term;
    address->round.retry_until_ms = reachability->context->now_ms + RETRY_MS;
}

/* Returns when it will be known whether the address may be given. */
static uint64_t use(struct reachability *reachability, struct address *address,
                    const struct term *term)
{
    const uint64_t now_ms = reachability->context->now_ms;

    /* If it comes back, a far node has yet to be probed. */
    if (address->node->state == NODE_LEAVING)
        return address->node->timer.due_ms + ROUND_MS;
    if (address->reach == REACH_DOWN) {
        want(reachability, address, term);
        if (address->node->kind == NODE_CURRENT && !timer_is_set(&address->timer))
            set_timer(reachability, address, 0);
        return now_ms;
    }
    if (address->reach == REACH_REACHABLE && now_ms + ANSWER_FRESH_MS / 2 < address->fresh_until_ms)
        return address->usable_from_ms;
    if (address->reach != REACH_PROBING)
        nodes_note_renewal(&reachability->store->nodes, address);
    reachability_check(reachability, address, 0);
    want(reachability, address, term);
    return address->round.due_ms + (uint64_t)(TRIES - address->round.sent) * TRY_GAP_MS;
}

uint64_t reachability_for_use(struct reachability *reachability, const struct selection *selection)
{
    uint64_t settled_ms = reachability->context->now_ms;

    for (size_t i = 0; i < selection->address_count; i++) {
        const uint64_t end_ms = use(reachability, selection->addresses[i], &selection->term);

        if (end_ms > settled_ms)
            settled_ms = end_ms;
    }
    return settled_ms;
}

bool reachability_try_again(struct reachability *reachability, const struct selection *selection)
{
    bool has_begun = false;

    for (size_t i = 0; i < selection->address_count; i++) {
        struct address *address = selection->addresses[i];

        if (address->reach == REACH_DOWN && address->node->kind == NODE_CURRENT &&
            !timer_is_set(&address->timer)) {
            reachability_check(reachability, address, 0);
            has_begun = true;
        }
    }
    return has_begun;
}

/* The network of ours that an echo from the address has come in by; NULL if it could not have. */
static const struct ifaddress *net_of_echo(const struct own *own, struct addr addr,
                                           uint32_t interface)
{
    const struct ifaddress *net = own_net_of(own, addr);

    if (net)
        return net->index == interface || own_net_of_arrival(own, interface, addr) ? net : NULL;
    return own_link_towards(own, addr_family(addr), interface);
}

void reachability_hear_echo(struct reachability *reachability, const struct probe *echo,
                            const struct datagram *datagram)
{
    const struct store *store = reachability->store;
    struct node *node = nodes_find(&store->nodes, echo->id);
    struct address *address = node ? nodes_find_address(node, datagram->peer) : NULL;
    const struct ifaddress *net = net_of_echo(&store->own, datagram->peer, datagram->interface);
    const struct evidence evidence =
        proof_weigh(reachability->proof, datagram, echo->clock_ms, &echo->challenge, 1);

    if (!address || !net || address->reach == REACH_BARRED || evidence.asked_ms == 0 ||
        !proof_holds(reachability->proof, node, &evidence)) {
        report_drop(reachability->context, COUNTER_DROPPED_UNSOLICITED, datagram->peer);
        return;
    }
    proof_note(reachability->proof, node, &evidence);
    if (probes_is_as_known(reachability->probes, node, echo) && node->state == NODE_UP)
        reachability_confirm(reachability, address, address->near ? address->via : datagram->peer,
                             net, ORIGIN_ASKED);
}

void reachability_after_contact(struct reachability *reachability, struct addr source)
{
    const struct term term = term_of_addr(source);
    struct use use;

    NODES_EACH_USE (use, &reachability->store->nodes, &term) {
        struct address *address = use.address;

        if (address->reach == REACH_DOWN && use.node->kind == NODE_VERSION_3 &&
            reachability->context->now_ms >= address->round.due_ms + ANSWER_FRESH_MS) {
            address->round = (struct round){.due_ms = reachability->context->now_ms};
            ask(reachability, address, false, source);
        }
    }
}

static void review_address(struct reachability *reachability, struct address *address)
{
    struct store *store = reachability->store;
    const struct own *own = &store->own;
    const struct ifaddress *net = own_link_on(own, address->net);

    if (address->heard_ms != 0 && net && own_is_in_place(own, address->addr, address->via, net)) {
        address->near = own_is_on(own, net, address->addr) && own_is_on(own, net, address->via);
        /* The same numbers on another interface need not be the same LAN. */
        if (net->index != address->interface)
            reachability_make_stale(reachability, address);
    } else if (address->heard_ms != 0 && !address->declared) {
        nodes_remove_address(&store->nodes, address);
    } else if (address->node->kind == NODE_CURRENT) {
        if (address->heard_ms != 0)
            reachability_forget(reachability, address);
        reachability_open(reachability, address);
    }
}

void reachability_forget(struct reachability *reachability, struct address *address)
{
    report(reachability, "removed", address);
    reachability_make_stale(reachability, address);
    nodes_note_address(&reachability->store->nodes, address);
    address->origin = ORIGIN_UNHEARD;
    if (!address->declared)
        return;
    address->heard_ms = 0;
    address->via = ADDR_NONE;
    address->near = false;
}

void reachability_review(struct reachability *reachability)
{
    const struct ids *all = &reachability->store->nodes.by_id;

    for (size_t i = 0; i < all->count; i++) {
        const struct node *node = all->slots[i].item;

        for (struct address *address = node->addresses, *next; address; address = next) {
            next = address->next;
            review_address(reachability, address);
        }
    }
}

void reachability_distrust(struct reachability *reachability, uint32_t interface)
{
    const struct ids *all = &reachability->store->nodes.by_id;

    for (size_t i = 0; i < all->count; i++)
        NODES_EACH_ADDRESS (address, (const struct node *)all->slots[i].item)
            if (interface == 0 || address->interface == interface) {
                reachability_make_stale(reachability, address);
                /* What was heard on the last LAN must not count in a contest on this one. */
                address->contest.claimed_ms = reachability->context->now_ms;
            }
}
